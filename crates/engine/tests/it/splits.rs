//! Test rows that the user names, leave-one-out, and a row's number.

use serde_json::{Value, json};
use tablab_format::metric::Metric;

use crate::{FinishedRun, csv, prepare, recipe, records, run};

/// `y` is twice `x` but for noise, and far higher in the last ten rows.
fn line(n_rows: usize) -> Vec<u8> {
    csv(&records(n_rows, |index, [x, noise, ..]| {
        let jump = if index + 10 >= n_rows { 100.0 } else { 0.0 };
        json!({"x": x, "year": 2000 + index / 10, "y": 2.0 * x + 0.1 * noise + jump})
    }))
}

fn run_linear(file: &[u8], split: Value, steps: Value) -> FinishedRun {
    let experiments = json!([{"learner": "linear", "features": ["x"]}]);
    run(
        file,
        &recipe(json!({"split": split, "steps": steps, "experiments": experiments})),
    )
}

fn mistake(n_rows: usize, keys: Value) -> String {
    let recipe = recipe(keys);
    let prepared = prepare(&line(n_rows), &recipe);
    let plan = tablab_engine::plan(&prepared, &recipe, &recipe.experiments[0]);
    plan.unwrap_err().message
}

#[test]
fn a_condition_picks_the_test_rows_and_the_rest_train() {
    for condition in ["year = 2005", "row_number() > 50"] {
        let ran = run_linear(&line(60), json!({"test": condition}), json!([]));
        let report = ran.first();
        assert_eq!((report.train_rows, report.test_rows), (50, 10));
        assert!(report.train[&Metric::Rmse] < 0.1);
        assert!((report.test[&Metric::Rmse] - 100.0).abs() < 0.1);
    }
}

#[test]
fn a_test_file_keeps_its_rows_through_the_steps() {
    let recipe = recipe(json!({
        "split": {"test_file": "test.csv"},
        "steps": [{"filter": "row_number() % 2 = 0"}],
        "experiments": [{"learner": "linear", "features": ["x"]}],
    }));
    let prepared = prepare(&line(60), &recipe).with_test_file(10);
    let run = |control: &tablab_engine::Control| tablab_engine::run(&prepared, &recipe, control);
    let report = &crate::with_control(|_, _| {}, run).unwrap().experiments[0];
    assert_eq!((report.train_rows, report.test_rows), (25, 5));
    assert!((report.test[&Metric::Rmse] - 100.0).abs() < 0.1);
}

#[test]
fn a_split_that_cannot_be_made_says_why() {
    for (split, words) in [
        (json!({"test": "year = 1066"}), "gives no test rows"),
        (json!({"test": "year > 0"}), "leaves none to train on"),
        (json!({"test": "yaer = 2005"}), "In `split.test`"),
        (json!({"test_file": "b.csv"}), "`b.csv` has not been given"),
        (json!({"test": "x > 0.5", "test_file": "b.csv"}), "not both"),
        (json!({"folds": "loo", "group": "year"}), "single rows"),
        (json!({"repeats": 0}), "`split.repeats` is from 1"),
        (json!({"bootstrap": 3}), "`split.bootstrap` is from 10"),
    ] {
        let message = mistake(
            60,
            json!({"split": split, "experiments": [{"learner": "linear"}]}),
        );
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn leave_one_out_scores_each_row_by_a_model_of_the_others() {
    let file = b"x,y\n0,1\n1,3\n2,2\n3,6\n4,5\n";
    let ran = run_linear(file, json!({"train": 1, "folds": "loo"}), json!([]));
    let report = ran.first();
    // The residuals of the whole fit, each over one less its leverage.
    let errors: [f64; 5] = [-0.2 / 0.4, 0.7 / 0.7, -1.4 / 0.8, 1.5 / 0.7, -0.6 / 0.4];
    let rmse = (errors.iter().map(|error| error * error).sum::<f64>() / 5.0).sqrt();
    assert!((report.cv.as_ref().unwrap().score() - rmse).abs() < 1e-6);
    let baseline = report.baseline.cv.as_ref().unwrap().score();
    assert!((baseline - 1.25 * 3.44_f64.sqrt()).abs() < 1e-12);
}

#[test]
fn leave_one_out_names_its_limit() {
    let split = json!({"train": 1, "folds": "loo"});
    let message = mistake(
        10_001,
        json!({"split": split, "experiments": [{"learner": "tree"}]}),
    );
    assert!(message.contains("limit of 10000 fits"), "{message}");
}

#[test]
fn least_squares_leaves_out_any_number_of_rows_in_one_fit() {
    let ran = run_linear(
        &line(30_000),
        json!({"train": 1, "folds": "loo"}),
        json!([]),
    );
    let plan = tablab_engine::plan(&ran.prepared, &ran.recipe, &ran.recipe.experiments[0]);
    assert_eq!(plan.unwrap().fits, 2);
    let report = ran.first();
    let ratio = report.cv.as_ref().unwrap().score() / report.train[&Metric::Rmse];
    assert!(ratio > 1.0 && ratio < 1.001, "{ratio}");
}

#[test]
fn a_filter_on_the_row_number_does_not_touch_new_rows() {
    let steps = json!([{"filter": "row_number() between 2 and 50"}]);
    let ran = run_linear(&line(60), json!({"train": 1}), steps);
    assert_eq!(ran.first().train_rows, 49);
    let case = json!({"x": 0.5}).as_object().unwrap().clone();
    let scored = ran.scorer().score_records(&[case]).unwrap();
    assert!((scored[0].prediction.as_f64().unwrap() - 1.05).abs() < 0.05);
    assert_eq!(scored[0].note, "");
}

#[test]
fn a_feature_cannot_come_from_the_row_number() {
    let steps = json!([{"derive": "turn", "as": "row_number() % 3"}]);
    let message = mistake(
        60,
        json!({"steps": steps, "experiments": [{"learner": "linear"}]}),
    );
    assert!(
        message.contains("`turn` comes from `ROW_NUMBER()`"),
        "{message}"
    );
}
