//! Columns with nothing to teach.

use super::*;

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
