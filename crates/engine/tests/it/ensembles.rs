//! Learners that are made of others, and out-of-bag scores.

use tablab_format::metric::Metric;
use tablab_format::protocol::ExportTarget;

use super::*;

fn noisy_line() -> Vec<u8> {
    csv(&records(
        400,
        |index, [x, noise, ..]| json!({ "x": (index % 100 > 0).then_some(x), "y": 1.0 + x + noise / 2.0 }),
    ))
}

#[test]
fn a_list_of_members_is_not_swept_but_the_other_parameters_are() {
    let params = json!({ "estimators": ["linear", "tree", "knn"], "folds": [2, 3] });
    let ran = run(
        &noisy_line(),
        &one(json!({ "learner": "stacking", "params": params })),
    );
    assert_eq!(ran.first().candidates.len(), 2);
    assert!(
        ran.first()
            .notes
            .iter()
            .any(|note| note.code == "holds_rows")
    );
    let onnx = tablab_engine::export_model(ran.scorer().model(), ExportTarget::Onnx);
    assert!(onnx.unwrap_err().to_string().contains("`knn`"));
}

#[test]
fn a_wrong_member_fails_its_experiment_by_name() {
    for (params, cause) in [
        (
            json!({ "estimator": "qda" }),
            "`qda` does not predict numbers",
        ),
        (json!({ "estimators": ["tree"] }), "`estimator`"),
    ] {
        let ran = run(
            &noisy_line(),
            &one(json!({ "learner": "bagging", "params": params })),
        );
        let failures = format!("{:?}", ran.report.failures);
        assert!(failures.contains(cause), "{failures}");
    }
}

/// Deep trees fit their own rows almost exactly, so a score that saw them would be far higher.
#[test]
fn an_out_of_bag_score_is_like_a_held_out_one() {
    let deep = json!({ "estimator": { "learner": "tree", "params": { "min_leaf": 1 } } });
    for experiment in [
        json!({ "learner": "forest" }),
        json!({ "learner": "forest", "preprocess": { "log_target": true, "impute": "drop_rows" } }),
        json!({ "learner": "bagging", "params": deep }),
    ] {
        let ran = run(&noisy_line(), &one(experiment));
        let report = ran.first();
        let out_of_bag = report.details().out_of_bag[&Metric::Rmse];
        assert!((out_of_bag / report.cv.as_ref().unwrap().mean - 1.0).abs() < 0.06);
        assert!(out_of_bag > 1.5 * report.train[&Metric::Rmse]);
    }
    let tree = run(&noisy_line(), &one(json!({ "learner": "tree" })));
    assert!(tree.first().details().out_of_bag.is_empty());
}
