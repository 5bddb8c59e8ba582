//! Each guard fires on the mistake that it is for, and is silent without it. Its fix silences it
//! too.

use tablab_format::note::Severity;

use super::*;

/// `rows` gives the table with the mistake if told to, and else one that is as like it as can be.
#[track_caller]
fn check(code: &str, says: &str, recipe: &Recipe, rows: impl Fn(bool, usize, [f64; 4]) -> Value) {
    let [mistaken, sound] = [true, false].map(|has_mistake| {
        csv(&records(400, |index, draws| {
            rows(has_mistake, index, draws)
        }))
    });
    assert_eq!(note(&sound, recipe, code), None);
    assert_fires_until_fixed(&mistaken, recipe, code, says);
}

#[track_caller]
fn assert_fires_until_fixed(file: &[u8], recipe: &Recipe, code: &str, says: &str) {
    let fired = note(file, recipe, code).unwrap();
    assert!(fired.message.contains(says), "{fired}");
    let mut fixed = recipe.clone();
    fired.fix.unwrap().apply(&mut fixed, &["m".to_owned()]);
    assert_eq!(note(file, &fixed, code), None);
}

fn logistic() -> Recipe {
    one(json!({ "learner": "logistic" }))
}

fn with_x() -> Recipe {
    one(json!({ "learner": "logistic", "features": ["a", "x"] }))
}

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
fn columns_with_nothing_to_teach() {
    let with_issue = |code, says, x: &dyn Fn(usize, f64) -> Value| {
        check(code, says, &with_x(), |has_mistake, index, [a, b, c, _]| {
            let sound = json!(format!("kind {}", index % 40));
            let x = if has_mistake { x(index, c) } else { sound };
            json!({ "a": a, "x": x, "y": a + b > 1.0 })
        });
    };
    with_issue("id_like", "looks like an ID", &|index, _| {
        json!(format!("customer-{index}"))
    });
    with_issue("id_like", "counts the rows", &|index, _| json!(index + 1));
    with_issue("free_text", "free text", &|index, _| {
        json!(format!("the parcel came {index} days late"))
    });
    with_issue("constant_column", "the same", &|_, _| json!(3));
    with_issue("empty_column", "missing in every", &|_, _| Value::Null);
    with_issue("mostly_empty", "%", &|_, c| json!((c < 0.2).then_some(c)));
}

#[test]
fn an_id_is_left_out_unless_asked_for_but_an_amount_is_kept() {
    let rows = records(200, |index, [a, b, ..]| {
        json!({
            "user_id": index * 7,
            "price": (a * 1e9) as u64,
            "y": a + b > 1.0,
        })
    });
    let ran = run(&csv(&rows), &logistic());
    assert_eq!(ran.first().features, ["price"]);
    let mut recipe = logistic();
    ran.first().notes[0]
        .fix
        .as_ref()
        .unwrap()
        .apply(&mut recipe, &["m".to_owned()]);
    assert_eq!(
        run(&csv(&rows), &recipe).first().features,
        ["price", "user_id"]
    );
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
fn rows_without_a_target() {
    check(
        "missing_target",
        "40 rows",
        &logistic(),
        |has_mistake, index, [a, b, ..]| {
            json!({
                "a": a,
                "y": (!has_mistake || index % 10 > 0).then_some(a + b > 1.0),
            })
        },
    );
}

#[test]
fn a_class_too_rare_for_the_folds() {
    for rare in [1, 4] {
        check(
            "rare_class",
            "`rare` has",
            &logistic(),
            |has_mistake, index, [a, b, ..]| {
                let n_rare = if has_mistake { rare } else { 8 };
                let common = if a > b { "high" } else { "low" };
                json!({ "a": a, "y": if index < n_rare { "rare" } else { common } })
            },
        );
    }
}

#[test]
fn an_imbalanced_target() {
    let rows = |has_mistake, _, [a, b, ..]: [f64; 4]| {
        json!({
            "a": a,
            "y": a + b > if has_mistake { 1.65 } else { 1.2 },
        })
    };
    check("lopsided", "always predicting that", &logistic(), rows);
    let by_accuracy =
        one(json!({ "learner": "logistic", "metric": "accuracy", "class_weight": "balanced" }));
    check("lopsided", "Ranking models by accuracy", &by_accuracy, rows);
}

#[test]
fn a_model_that_overfits() {
    let rows = |has_mistake, _, [a, b, c, noise]: [f64; 4]| json!({ "a": a, "b": b, "c": c, "y": a + noise * if has_mistake { 1.2 } else { 0.2 } });
    let deep_tree = one(json!({ "learner": "tree", "params": { "min_leaf": 1 } }));
    check("overfit", "overfitting", &deep_tree, rows);

    // Both fit their training rows far better than others, but only the hasty one is harmed by it.
    let noisy = csv(&records(400, |index, draws| rows(true, index, draws)));
    assert_eq!(
        note(&noisy, &one(json!({ "learner": "forest" })), "overfit"),
        None
    );
    let boosting =
        |rate| one(json!({ "learner": "boosting", "params": { "learning_rate": rate } }));
    assert_eq!(note(&noisy, &boosting(0.1), "overfit"), None);
    assert!(note(&noisy, &boosting(1.0), "overfit").is_some());
}

#[test]
fn poor_probabilities_are_no_lack_of_skill() {
    let rows = records(
        900,
        |_, [a, b, c, _]| json!({ "a": (a * 300.0) as u16, "y": format!("c{}", ((a + b + c) * 1.3) as u8) }),
    );
    let ran = run(&csv(&rows), &one(json!({ "learner": "forest" })));
    let codes = Vec::from_iter(ran.first().notes.iter().map(|note| note.code.as_str()));
    assert_eq!(codes, ["overconfident"]);
}

#[test]
fn a_few_whole_numbers_may_be_classes() {
    let linear = one(json!({ "learner": "linear" }));
    check(
        "maybe_classes",
        "only 3 different whole numbers, from 1 to 3",
        &linear,
        |has_mistake, index, [a, ..]| json!({ "a": a + (index % 3) as f64, "y": 1 + index % if has_mistake { 3 } else { 30 } }),
    );
    let file = csv(&records(
        99,
        |index, [a, ..]| json!({ "a": a, "y": index % 3 }),
    ));
    let told = one(json!({ "learner": "linear", "task": "regression" }));
    assert_eq!(note(&file, &told, "maybe_classes"), None);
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
            json!({ "at": hour(index), "a": a, "y": if has_mistake { wave(index) } else { a } + b / 5.0 })
        },
    );
    check(
        "time_order",
        "kappa",
        &forest,
        |has_mistake, index, [a, b, ..]| json!({ "at": hour(index), "a": a, "y": if has_mistake { wave(index) > 0.0 } else { a > b } }),
    );
    let linear = one(json!({ "learner": "linear" }));
    check(
        "time_order",
        "close in `at` ",
        &linear,
        |has_mistake, index, [a, ..]| json!({ "at": hour(index), "y": a + if has_mistake { wave(index) } else { 0.0 } }),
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
fn a_row_number_is_left_out_but_a_time_or_a_lone_x_is_kept() {
    let features = |name: &str, step: usize, others: &str| {
        let line = |index: usize| {
            let other = if others.is_empty() {
                String::new()
            } else {
                format!("{},", index * 7 % 11)
            };
            format!("{},{other}{}\n", index * step % 100 + 1, index >= 50)
        };
        let file = format!(
            "{name},{others}y\n{}",
            String::from_iter((0..100).map(line))
        );
        let filtered = recipe(json!({
            "steps": [{ "filter": "y OR NOT y" }],
            "experiments": [{ "learner": "logistic" }],
        }));
        run(file.as_bytes(), &filtered).first().features.clone()
    };
    for name in ["", "Unnamed: 0", "X", "Sr. No.", "Obs", "Zeile"] {
        assert_eq!(features(name, 1, "a,"), ["a"], "{name}");
    }
    // pandas keeps its row labels when it shuffles.
    assert_eq!(features("", 37, "a,"), ["a"]);
    assert_eq!(features("Obs", 37, "a,"), ["a"]);
    assert_eq!(features("days", 1, "a,"), ["days", "a"]);
    assert_eq!(features("n", 1, ""), ["n"]);
}

#[test]
fn a_dose_that_counts_the_rows_is_kept_with_a_warning() {
    let rows = records(
        100,
        |index, [a, b, ..]| json!({ "dose": index, "a": a, "y": 100.0 * b < index as f64 }),
    );
    let ran = run(&csv(&rows), &logistic());
    assert_eq!(ran.first().features, ["dose", "a"]);
    assert_eq!(
        note(&csv(&rows), &logistic(), "id_like").unwrap().level,
        Severity::Warning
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

#[test]
fn classes_that_are_one_number() {
    let recipe = one(json!({ "learner": "tree", "task": "classification" }));
    check(
        "merged_classes",
        "`1.1` and `1.10`",
        &recipe,
        |has_mistake, index, [a, ..]| {
            let last = if has_mistake { "1.10" } else { "1.11" };
            json!({ "a": a, "y": (["1.1", "1.2", last][index % 3]) })
        },
    );
}

#[test]
fn rows_without_a_group() {
    let recipe =
        recipe(json!({ "split": { "group": "g" }, "experiments": [{ "learner": "logistic" }] }));
    check(
        "missing_group",
        "`g` is missing in 40 rows",
        &recipe,
        |has_mistake, index, [a, b, ..]| json!({ "g": (!has_mistake || index % 10 > 0).then_some(index / 4), "a": a, "y": a > b }),
    );
}

#[test]
fn a_model_no_better_than_the_baseline() {
    check(
        "no_skill",
        "the most frequent class",
        &logistic(),
        |has_mistake, _, [a, b, ..]| {
            json!({
                "a": a,
                "b": b,
                "y": (a > 0.5) == (!has_mistake || b > 0.5),
            })
        },
    );
}

#[test]
fn an_optimiser_that_did_not_converge() {
    let file = csv(&records(
        400,
        |_, [a, b, c, _]| json!({ "a": a, "b": a + b, "y": a + c > 1.0 }),
    ));
    let hasty = one(json!({ "learner": "logistic", "params": { "max_iter": 1 } }));
    assert_fires_until_fixed(&file, &hasty, "not_converged", "`max_iter` of 1");
}

#[test]
fn a_winner_within_the_noise() {
    let file = csv(&records(
        400,
        |_, [a, b, c, _]| json!({ "a": a, "b": b, "y": a + c }),
    ));
    let linear = |name, penalty: Value| {
        json!({
            "name": name,
            "learner": "linear",
            "params": { "penalty": penalty },
        })
    };
    for (rival, is_close) in [(0.001, true), (10.0, false)] {
        let swept = json!([linear("m", json!([0, rival]))]);
        let apart = json!([linear("m", json!(0)), linear("n", json!(rival))]);
        for experiments in [swept, apart] {
            assert_eq!(
                note(
                    &file,
                    &recipe(json!({ "experiments": experiments })),
                    "close_winner"
                )
                .is_some(),
                is_close
            );
        }
    }
}

#[test]
fn a_model_that_holds_its_rows() {
    let file = csv(&records(100, |_, [a, b, ..]| json!({ "a": a, "y": a + b })));
    assert!(
        note(&file, &one(json!({ "learner": "knn" })), "holds_rows")
            .unwrap()
            .message
            .contains("75 training rows")
    );
    assert_eq!(
        note(&file, &one(json!({ "learner": "tree" })), "holds_rows"),
        None
    );
}

#[test]
fn the_samples_cry_no_wolf() {
    for name in ["penguins", "diamonds"] {
        let recipe =
            Recipe::from_json(&String::from_utf8(sample(&format!("{name}.recipe.json"))).unwrap())
                .unwrap();
        let report = run(&sample(recipe.data.source.as_ref().unwrap()), &recipe).report;
        assert_eq!(report.experiments.len(), 3);
        assert_eq!(
            Vec::from_iter(report.experiments.iter().flat_map(|own| &own.notes)),
            [] as [&Note; 0]
        );
        assert!(
            report.notes.iter().all(|note| note.level == Severity::Info),
            "{:?}",
            report.notes
        );
    }
}
