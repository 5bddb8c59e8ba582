//! What the page and the report say of a leaderboard.

use tablab_charts::{meaning, tables};
use tablab_format::metric::Metric;

use super::*;

fn trained(experiments: Value) -> FinishedRun {
    let rows = records(400, |_, [a, noise, idle, _]| {
        let y = if a + noise / 4.0 > 0.9 {
            "left"
        } else {
            "stayed"
        };
        json!({ "a": a, "idle": idle, "y": y })
    });
    run(&csv(&rows), &recipe(json!({ "experiments": experiments })))
}

fn verdict(ran: &FinishedRun) -> String {
    meaning::verdict(&tables::leaderboards(&ran.report.experiments)[0]).unwrap()
}

#[test]
fn a_winner_is_named_with_its_tie_and_its_threshold() {
    let ran = trained(json!([
        { "name": "first", "learner": "logistic" },
        { "name": "twin", "learner": "logistic", "threshold": 0.3 },
    ]));
    let verdict = verdict(&ran);
    assert!(verdict.starts_with("first is best, with a cross-validated AUC of 0.9"));
    assert!(verdict.ends_with("twin is as good, within the noise between folds."));
    let caption = tables::leaderboards(&ran.report.experiments)[0].caption();
    assert!(caption.ends_with("The threshold is 0.3 for twin, and 0.5 for the rest."));

    let says = |metric, value| meaning::in_data_terms(ran.first(), metric, value);
    let precision = says(Metric::Precision, 0.644);
    assert_eq!(
        precision,
        "Of 100 rows predicted as y = left, 64 really are."
    );
    assert!(says(Metric::Accuracy, 0.997).contains("over 99"));
    assert!(tables::all_params_text(ran.first()).contains("max iter 500"));
}

#[test]
fn a_model_of_noise_is_not_called_the_best() {
    let ran = trained(json!([{ "learner": "logistic", "features": ["idle"] }]));
    assert!(verdict(&ran).starts_with("No model is clearly better than guessing."));
}

#[test]
fn a_test_score_far_worse_than_the_folds_is_in_the_verdict() {
    let rows = records(400, |index, [a, noise, ..]| {
        let shift = if index >= 300 { 5.0 } else { 0.0 };
        json!({ "a": a, "late": index / 300, "y": a + noise / 4.0 + shift })
    });
    let experiments = json!([{ "name": "line", "learner": "linear", "features": ["a"] }]);
    let keys = json!({ "split": { "test": "late = 1" }, "experiments": experiments });
    assert!(verdict(&run(&csv(&rows), &recipe(keys))).contains("on the test rows line gets only"));
}
