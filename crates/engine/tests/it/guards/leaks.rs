//! Columns and rows that give the target away.

use super::*;

#[test]
fn a_column_that_gives_the_target_away() {
    check("leak", "`x`", &logistic(), |has_mistake, _, [a, b, ..]| {
        json!({
            "a": a,
            "x": if has_mistake { (a + b - 1.0).max(0.0) } else { b },
            "y": a + b > 1.0,
        })
    });
    check(
        "leak",
        "`x`",
        &one(json!({ "learner": "linear" })),
        |has_mistake, _, [a, b, c, _]| {
            json!({
                "a": a,
                "x": if has_mistake { 3.0 * (a + b) + c / 50.0 } else { b },
                "y": a + b,
            })
        },
    );
    check(
        "dominant_column",
        "`x`",
        &logistic(),
        |has_mistake, _, [a, b, c, _]| {
            json!({
                "a": a,
                "x": (b < 0.5) != (c < if has_mistake { 0.03 } else { 0.3 }),
                "y": b < 0.5,
            })
        },
    );
}

#[test]
fn a_column_derived_from_the_target() {
    let file = csv(&records(
        200,
        |_, [a, b, c, _]| json!({ "a": a, "b": b, "y": a + c }),
    ));
    let deriving = |sql| {
        recipe(json!({
            "steps": [{ "derive": "x", "as": sql }],
            "experiments": [{ "learner": "linear" }],
        }))
    };
    assert_fires_until_fixed(
        &file,
        &deriving("y / b"),
        "leak",
        "`x` is derived from the target",
    );
    assert_eq!(note(&file, &deriving("a / b"), "leak"), None);
}

#[test]
fn the_taxi_tip_gives_tipped_away_and_much_rests_on_the_payment() {
    let mut recipe =
        Recipe::from_json(&String::from_utf8(sample("taxi.recipe.json")).unwrap()).unwrap();
    recipe
        .experiments
        .retain(|experiment| experiment.name == "tipped-boosting");
    recipe
        .features
        .as_mut()
        .unwrap()
        .push("tip_amount".to_owned());
    let ran = run(&sample("taxi-2020.tsv.gz"), &recipe);
    let about = |code: &str| {
        Vec::from_iter(
            ran.first()
                .notes
                .iter()
                .filter(|note| note.code == code)
                .map(|note| note.message.split('`').nth(1).unwrap()),
        )
    };
    assert_eq!(
        (about("leak"), about("dominant_column")),
        (vec!["tip_amount"], vec!["payment_type"])
    );
}

#[test]
fn a_leak_through_two_columns() {
    let rows = |has_mistake, [fare, tip, other, _]: [f64; 4], y: Value| {
        let total = 30.0 * fare + if has_mistake { tip } else { other };
        json!({ "fare": 30.0 * fare, "total": total, "y": y })
    };
    // A forest alone would not reach a perfect score.
    for learner in ["linear", "forest"] {
        let recipe = one(json!({ "learner": learner }));
        check("too_good", "`total`", &recipe, |has_mistake, _, draws| {
            rows(has_mistake, draws, json!(draws[1]))
        });
    }
    // A charge that no column holds spoils the sum in some rows.
    let linear = one(json!({ "learner": "linear" }));
    check(
        "too_good",
        "`total`",
        &linear,
        |has_mistake, index, draws| {
            rows(
                has_mistake,
                draws,
                json!(draws[1] - 0.2 * f64::from(index % 10 == 0)),
            )
        },
    );
    check(
        "too_good",
        "logarithms",
        &linear,
        |has_mistake, index, [price, count, other, _]| {
            let total =
                (1.0 + 99.0 * price) * (1.0 + 9.0 * if has_mistake { count } else { other });
            let price = (index % 10 > 0).then_some(1.0 + 99.0 * price);
            json!({ "price": price, "total": total, "y": 1.0 + 9.0 * count })
        },
    );
    let unpenalised = one(json!({ "learner": "logistic", "params": { "penalty": 1e-9 } }));
    check(
        "too_good",
        "`total`",
        &unpenalised,
        |has_mistake, _, draws| rows(has_mistake, draws, json!(draws[1] > 0.5)),
    );
}

#[test]
fn many_strong_columns_are_no_leaks_but_one_among_them_is() {
    let rows = |has_leak: bool| {
        csv(&records(600, |index, draws| {
            let y = index % 2;
            let strong = |at: usize| (format!("m{at}"), json!(0.87 * y as f64 + draws[at]));
            let mut row = Map::from_iter((0..4).map(strong));
            row.extend(has_leak.then(|| ("treated".to_owned(), json!(y))));
            row.insert("y".to_owned(), json!(y));
            row.into()
        }))
    };
    assert_eq!(run(&rows(false), &logistic()).first().notes, []);
    let leak = note(&rows(true), &logistic(), "leak").unwrap();
    assert!(
        leak.message.starts_with("`treated`") && !leak.message.contains("`m"),
        "{leak}"
    );
}

#[test]
fn a_leak_is_found_among_many_columns() {
    let rows = |has_leak: bool| {
        csv(&records(3000, |index, draws| {
            let y = index % 2;
            let noise = |at: usize| (draws[at % 4] * (1000 + 37 * at) as f64).fract();
            let mut row = Map::from_iter((0..60).map(|at| (format!("m{at}"), json!(noise(at)))));
            // Only a tree can see it: one class lies on both sides of the other.
            let band = (2 * (index / 2 % 2)) as f64 * (1 - y) as f64 + y as f64;
            row.extend(has_leak.then(|| ("band".to_owned(), json!(band + 0.9 * draws[0]))));
            row.insert("y".to_owned(), json!(y));
            row.into()
        }))
    };
    assert_eq!(note(&rows(false), &logistic(), "leak"), None);
    let leak = note(&rows(true), &logistic(), "leak").unwrap();
    assert!(leak.message.starts_with("`band`"), "{leak}");
}

#[test]
fn rows_repeated_across_the_split() {
    // The sound table repeats itself too, but only as few levels must.
    check(
        "repeated_rows",
        "exact copies",
        &logistic(),
        |has_mistake, index, [a, b, c, _]| match has_mistake {
            true => {
                json!({
                    "a": index / 2 * 37 % 101,
                    "b": index / 2 * 13 % 89,
                    "y": index / 2 % 3 == 0,
                })
            }
            false => json!({ "a": (a * 3.0) as u8, "b": (b * 3.0) as u8, "y": a + c > 1.0 }),
        },
    );
}

#[test]
fn copies_that_an_id_tells_apart() {
    let draws = records(400, |_, [a, b, c, _]| json!({ "a": a, "b": b, "y": a > c }));
    for id in [
        |index: usize| json!(format!("R{}", index.max(1))),
        |index| json!(index + 1),
    ] {
        check(
            "repeated_rows",
            "but for `id`",
            &logistic(),
            |has_mistake, index, _| {
                let mut row = draws[if has_mistake { index % 200 } else { index }].clone();
                row.insert("id".to_owned(), id(index));
                row.into()
            },
        );
    }
}

#[test]
fn answers_that_go_together_repeat_by_chance() {
    let rows = records(400, |index, [a, b, c, d]| {
        let answer = |at: usize| {
            let is_odd = [b, c, d][at % 3] * 14.0 % 7.0 < 1.0 && (index + at).is_multiple_of(3);
            (
                format!("q{at}"),
                json!(((a * 3.0) as usize + usize::from(is_odd)) % 3),
            )
        };
        Map::from_iter((0..9).map(answer).chain([("y".to_owned(), json!(a > b))])).into()
    });
    assert_eq!(note(&csv(&rows), &logistic(), "repeated_rows"), None);
}

fn hour(index: usize) -> String {
    tablab_table::format_datetime((1_700_000_000 + 3600 * index as i64) * 1_000_000)
}

#[test]
fn a_series_split_at_random() {
    let wave = |index: usize| (index as f64 / 30.0).sin();
    let forest = one(json!({ "learner": "forest" }));
    // The file need not be in the order of time.
    check(
        "time_order",
        "close in `at`",
        &forest,
        |has_mistake, index, [a, b, ..]| {
            let index = index * 7 % 400;
            let y = if has_mistake { wave(index) } else { a };
            json!({ "at": hour(index), "a": a, "y": y + b / 5.0 })
        },
    );
    check(
        "time_order",
        "kappa",
        &forest,
        |has_mistake, index, [a, b, ..]| {
            let y = if has_mistake { wave(index) } else { a - b };
            json!({ "at": hour(index), "a": a, "y": y > 0.0 })
        },
    );
    let linear = one(json!({ "learner": "linear" }));
    check(
        "time_order",
        "close in `at` ",
        &linear,
        |has_mistake, index, [a, ..]| {
            let y = if has_mistake { wave(index) } else { 0.0 };
            json!({ "at": hour(index), "y": a + y })
        },
    );
    // Each shop has a series of its own.
    check(
        "time_order",
        "close in `at`",
        &forest,
        |has_mistake, index, [a, ..]| {
            let shop = index % 4;
            let y = if has_mistake {
                wave(index / 4 * 3 + 47 * shop)
            } else {
                shop as f64
            };
            json!({ "at": hour(index / 4), "shop": format!("s{shop}"), "y": y + a / 5.0 })
        },
    );
    check(
        "time_order",
        "close in `month`",
        &forest,
        |has_mistake, index, [a, ..]| {
            let month = format!("{}-{:02}", 1949 + index / 12, index % 12 + 1);
            json!({ "month": month, "y": if has_mistake { index as f64 } else { 0.0 } + a })
        },
    );
}

#[test]
fn a_number_is_a_time_only_by_its_name() {
    let fires = |name: &str| {
        let rows = records(
            200,
            |index, [a, ..]| json!({ name: index, "y": index as f64 + 50.0 * a }),
        );
        note(
            &csv(&rows),
            &one(json!({ "learner": "linear" })),
            "time_order",
        )
        .is_some()
    };
    assert!(
        ["t", "TimeStep", "week_no", "fiscal year"]
            .into_iter()
            .all(fires)
    );
    assert!(
        !["study_time", "hours_per_week", "birth_year"]
            .into_iter()
            .any(fires)
    );
}
