//! The automatic ensemble. It passes the checks of every learner too.

use tablab_format::metric::Metric;
use tablab_format::model::Predictor;

use super::*;

/// A curve, a step and a category, which no one family fits best.
fn mixed(count: usize) -> Vec<u8> {
    csv(&records(count, |index, [a, b, c, noise]| {
        let kind = index % 7;
        let y = (6.0 * a).sin() + f64::from(b > 0.6) + 2.0 * c + f64::from(kind == 3) + 0.3 * noise;
        json!({ "x": a, "b": b, "c": c, "kind": format!("k{kind}"), "y": y })
    }))
}

fn auto(split: Value, more: Value) -> Recipe {
    let mut experiment = json!({ "learner": "auto" });
    let keys = more.as_object().unwrap().clone();
    experiment.as_object_mut().unwrap().extend(keys);
    recipe(json!({ "split": split, "experiments": [experiment] }))
}

#[test]
fn it_beats_each_default_learner_and_says_what_it_kept() {
    let experiments = ["auto", "linear", "forest", "boosting"];
    let experiments = experiments.map(|learner| json!({ "name": learner, "learner": learner }));
    let recipe = recipe(json!({ "split": { "folds": 0 }, "experiments": experiments }));
    let ran = run(&mixed(1200), &recipe);
    let rmse = |report: &ExperimentReport| report.test[&Metric::Rmse];
    let others = &ran.report.experiments[1..];
    assert!(
        others
            .iter()
            .all(|other| rmse(ran.first()) < 0.9 * rmse(other))
    );

    let tried = ran.first().details().members;
    for family in [
        "Linear",
        "Leaf-wise",
        "Symmetric",
        "Extremely randomised",
        "Neural",
    ] {
        assert!(
            tried.iter().any(|own| own.title.starts_with(family)),
            "{family}"
        );
    }
    assert!(tried.iter().all(|own| own.loss.is_some()));
    assert!((tried.iter().map(|own| own.weight).sum::<f64>() - 1.0).abs() < 1e-12);
    assert!(tried.iter().filter(|own| own.weight > 0.0).count() > 1);
}

/// Levels, pairs of them and words all let a leak of the target in, if there is one.
#[test]
fn on_random_labels_it_reports_chance() {
    let file = csv(&records(900, |_, [a, b, c, label]| {
        let word = |draw: f64| format!("w{}", (draw * 150.0) as u32);
        json!({
            "a": a,
            "shop": format!("s{}", (b * 200.0) as u32),
            "item": format!("i{}", (c * 60.0) as u32),
            "said": format!("{} {} {}", word(a), word(b), word(c)),
            "y": if label < 0.5 { "no" } else { "yes" },
        })
    }));
    let ran = run(&file, &auto(json!({ "train": 1, "folds": 3 }), json!({})));
    let auc = ran.first().cv.as_ref().unwrap().mean;
    assert!((auc - 0.5).abs() < 0.06, "{auc}");
    let losses = ran.first().details().members.into_iter();
    assert!(losses.filter_map(|own| own.loss).all(|loss| loss > 0.67));
}

/// If a row saw its own group's targets, the inner folds would take the group's name for a signal.
#[test]
fn target_statistics_keep_groups_whole() {
    let file = csv(&records(1000, |index, [a, ..]| {
        let patient = index / 10;
        let label = (patient * patient * 7919 + patient / 3) % 11 < 5;
        json!({ "patient": patient, "name": format!("p{patient}"), "a": a, "y": label })
    }));
    let split = json!({ "train": 1, "folds": 0, "group": "patient" });
    let ran = run(&file, &auto(split, json!({ "params": { "effort": 1 } })));
    let losses = ran.first().details().members.into_iter();
    assert!(losses.map(|own| own.loss.unwrap()).all(|loss| loss > 0.6));
}

#[test]
fn each_checkpoint_is_the_model_of_that_effort() {
    let file = mixed(300);
    let at = |effort: u32| {
        auto(
            json!({ "folds": 2 }),
            json!({ "params": { "effort": effort } }),
        )
    };
    let finished = Mutex::new(Vec::new());
    let keep = |event, _: &AtomicBool| {
        if let Event::Finished(result) = event {
            finished.lock().unwrap().push(result);
        }
    };
    let prepared = prepare(&file, &at(3));
    let report = with_control(keep, |control| {
        tablab_engine::run_with_checkpoints(&prepared, &at(3), control)
    });
    assert_eq!(report.unwrap().experiments.len(), 1);
    let finished = finished.into_inner().unwrap();
    assert_eq!(finished.len(), 3);
    for (effort, checkpoint) in (1..).zip(finished) {
        let alone = run(&file, &at(effort));
        assert!(checkpoint.model_json == alone.models[0], "{effort}");
        assert_eq!(checkpoint.report.cv, alone.first().cv);
    }
}

#[test]
fn a_sweep_of_the_logarithm_shares_no_member_with_the_plain_target() {
    let file = csv(&records(
        200,
        |_, [a, b, ..]| json!({ "a": a, "y": (3.0 * a + 0.1 * b).exp() }),
    ));
    let with = |log_target: Value| {
        let more = json!({ "params": { "effort": 1 }, "preprocess": { "log_target": log_target } });
        run(&file, &auto(json!({ "folds": 2 }), more))
    };
    let both = with(json!([false, true]));
    for (candidate, is_on) in both.first().candidates.iter().zip([false, true]) {
        assert_eq!(candidate.cv, with(json!(is_on)).first().cv);
    }
    assert!(!with(json!(true)).first().details().members.is_empty());
}

#[test]
fn the_highest_effort_tries_more() {
    let n_tried = |effort: u32| {
        let more = json!({ "params": { "effort": effort } });
        let ran = run(&mixed(120), &auto(json!({ "folds": 0 }), more));
        let scorer = ran.scorer();
        let Predictor::Combination(blend) = scorer.model().final_predictor() else {
            panic!("It is no blend.");
        };
        blend.trials.len()
    };
    assert!([1, 2, 3, 4, 5].map(n_tried).is_sorted_by(|a, b| a < b));
}

#[test]
fn it_is_explained_as_any_model_is() {
    let ran = run(&mixed(500), &auto(json!({ "folds": 0 }), json!({})));
    let ExplanationResult::Importance { columns, .. } =
        explained(&ran, &ExplanationRequest::Importance)
    else {
        panic!("It is no importance.");
    };
    assert_eq!(columns[0].column, "x");
    let (grid, means) = dependence_on_x(&ran);
    let offset = means[0] - (6.0 * grid[0]).sin();
    for (x, mean) in grid.iter().zip(means) {
        assert!((mean - offset - (6.0 * x).sin()).abs() < 0.35, "{x}");
    }
    let request = ExplanationRequest::Why {
        row: 3,
        class: None,
    };
    let ExplanationResult::Why(why) = explained(&ran, &request) else {
        panic!("They are no SHAP values.");
    };
    let of_kind = why.contributions.iter().find(|own| own.column == "kind");
    assert!((of_kind.unwrap().effect - 6.0 / 7.0).abs() < 0.3);
}
