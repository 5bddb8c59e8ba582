//! Sweeps, an experiment's options, failures, limits, progress and cancelling.

use std::sync::atomic::Ordering::Relaxed;

use tablab_engine::EngineError;
use tablab_format::learner::Learner;
use tablab_format::metric::Metric;
use tablab_format::recipe::Task;

use super::*;

/// About one row in eight is `yes`.
fn file() -> Vec<u8> {
    csv(&records(1200, |index, [a, b, c, _]| {
        let when = format!("2024-{:02}-{:02}", 1 + index % 12, 1 + index % 28);
        json!({
            "a": a,
            "b": b,
            "when": when,
            "y": if a + c > 1.5 { "yes" } else { "no" },
            "amount": a + c,
        })
    }))
}

fn with(experiments: Value) -> Recipe {
    recipe(json!({ "features": ["a", "b"], "experiments": experiments }))
}

#[test]
fn the_winner_of_a_sweep_is_the_model_that_it_gives_alone() {
    let params = json!({ "trees": [3, 12], "max_depth": [1, 3, 12] });
    let other = json!({ "name": "n", "learner": "forest", "params": { "trees": 20 } });
    let swept = run(
        &file(),
        &with(json!([{ "learner": "forest", "params": params }, other])),
    );
    let best = swept
        .first()
        .candidates
        .iter()
        .map(|each| each.cv.as_ref().unwrap().mean)
        .fold(0.0, f64::max);
    assert_eq!(
        (
            swept.first().candidates.len(),
            swept.first().cv.as_ref().unwrap().mean
        ),
        (6, best)
    );
    let alone = run(
        &file(),
        &with(json!([{ "learner": "forest", "params": swept.first().params }])),
    );
    assert!(alone.models[0] == swept.models[0] && alone.first().cv == swept.first().cv);
}

#[test]
fn random_search_draws_its_budget_from_the_grid() {
    let params = json!({ "max_depth": [1, 2, 3, 4, 5], "min_leaf": [1, 5, 9, 30] });
    let ran = run(
        &file(),
        &with(json!([{ "learner": "tree", "params": params, "search": { "budget": 6 } }])),
    );
    let drawn = std::collections::BTreeSet::from_iter(
        ran.first()
            .candidates
            .iter()
            .map(|each| json!(each.params).to_string()),
    );
    assert_eq!((ran.first().candidates.len(), drawn.len()), (6, 6));
}

#[test]
fn class_weights_raise_the_recall_of_every_classifier() {
    let classifies = |learner: &Learner| learner.suits(Task::Classification);
    for learner in Learner::ALL
        .into_iter()
        .filter(classifies)
        .map(Learner::name)
    {
        let params = if learner == "forest" {
            json!({ "min_leaf": 10 })
        } else {
            json!({})
        };
        let weighted = |name, weight: Value| {
            json!({
                "name": name,
                "learner": learner,
                "params": params,
                "class_weight": weight,
            })
        };
        let experiments = [
            ("m", json!(null)),
            ("n", json!("balanced")),
            ("o", json!({ "yes": 9 })),
        ];
        let report = run(
            &file(),
            &with(json!(
                experiments.map(|(name, weight)| weighted(name, weight))
            )),
        )
        .report;
        let recalls: Vec<f64> = report
            .experiments
            .iter()
            .map(|own| own.test[&Metric::Recall])
            .collect();
        assert!(
            recalls[1].min(recalls[2]) > recalls[0] + 0.1,
            "{learner}: {recalls:?}"
        );
    }
}

#[test]
fn a_chosen_threshold_is_saved_and_used() {
    let ran = run(
        &file(),
        &with(json!([{ "learner": "logistic", "threshold": "balanced_accuracy" }])),
    );
    let threshold = ran.first().threshold.unwrap();
    assert!((0.03..0.3).contains(&threshold), "{threshold}");
    let predicted = ran
        .scorer()
        .score_records(&records(200, |_, [a, b, ..]| json!({ "a": a, "b": b })))
        .unwrap();
    assert!(
        predicted
            .iter()
            .all(|predicted| (predicted.prediction == "yes")
                == (predicted.probabilities[1] >= threshold))
    );
}

#[test]
fn a_refitted_model_has_all_rows_and_its_earlier_scores() {
    let ran = run(
        &file(),
        &with(json!([
            { "learner": "logistic", "refit_all": true },
            { "name": "n", "learner": "logistic" },
        ])),
    );
    assert_eq!(
        (ran.scorer().model().train_rows, &ran.first().test),
        (1200, &ran.report.experiments[1].test)
    );
    assert!(
        ran.scorer().info().notes[0]
            .message
            .contains("scores are from before")
    );
}

#[test]
fn a_datetime_becomes_the_parts_that_vary_and_its_trend() {
    let ran = run(
        &file(),
        &one(json!({ "learner": "logistic", "features": ["a", "when"] })),
    );
    assert!(ran.first().notes.iter().any(|note| {
        note.message
            .ends_with("`when` is used as its weekday and trend over time.")
    }));
    assert_eq!(ran.scorer().model().features.len(), 3);
}

#[test]
fn a_failing_experiment_or_candidate_stops_no_other() {
    let ran = run(
        &file(),
        &with(json!([
            { "name": "misspelt", "target": "yy", "learner": "tree" },
            {
                "name": "diverges",
                "target": "amount",
                "learner": "linear_sgd",
                "params": { "step": 1000 },
            },
            {
                "name": "swept",
                "target": "amount",
                "learner": "linear_sgd",
                "params": { "step": [1000, 0.1] },
            },
            { "name": "unsuited", "learner": "linear" },
            { "name": "sound", "learner": "tree" },
        ])),
    );
    assert_eq!(
        Vec::from_iter(ran.report.failures.iter().map(|each| &each.name)),
        ["misspelt", "diverges", "unsuited"]
    );
    assert_eq!(
        Vec::from_iter(ran.report.experiments.iter().map(|each| &each.name)),
        ["swept", "sound"]
    );
    assert!(ran.report.failures[1].message.contains("Lower `step`"));
    assert!(
        ran.report.experiments[0].winner == 1
            && ran.report.experiments[0].candidates[0].failure.is_some()
    );
}

#[test]
fn progress_reaches_its_end_and_cancel_stops_the_run() {
    let recipe = with(json!([{ "learner": "boosting" }, { "name": "n", "learner": "forest" }]));
    let prepared = prepare(&file(), &recipe);
    for cancel_at in [2.0, 0.05] {
        let shares = Mutex::new(Vec::new());
        let follow = |event, cancel: &AtomicBool| {
            if let Event::Progress { done, total } = event {
                shares.lock().unwrap().push(done / total);
                cancel.fetch_or(done / total >= cancel_at, Relaxed);
            }
        };
        let result = with_control(follow, |control| {
            tablab_engine::run(&prepared, &recipe, control)
        });
        let shares = shares.into_inner().unwrap();
        match result {
            Ok(_) => assert!(cancel_at > 1.0 && shares.len() > 50 && shares.last() == Some(&1.0)),
            Err(error) => assert!(
                cancel_at < 1.0
                    && matches!(error, EngineError::Cancelled)
                    && !shares.contains(&1.0)
            ),
        }
    }
}
