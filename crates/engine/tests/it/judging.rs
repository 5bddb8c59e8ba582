//! Repeats, the bootstrap and MAPE.

use std::sync::atomic::Ordering::Relaxed;

use serde_json::{Value, json};
use tablab_engine::{EngineError, Event};
use tablab_format::metric::Metric;

use crate::{FinishedRun, csv, prepare, recipe, records, run, with_control};

/// The noise is uniform, with a variance of 1/12.
fn line() -> Vec<u8> {
    csv(&records(
        400,
        |_, [x, noise, ..]| json!({"x": x, "y": 2.0 * x + noise}),
    ))
}

fn run_linear(split: Value) -> FinishedRun {
    let keys = json!({"split": split, "experiments": [{"learner": "linear"}]});
    run(&line(), &recipe(keys))
}

#[test]
fn repeats_give_each_seeds_own_score_and_the_first_seeds_model() {
    let repeated = run_linear(json!({"seed": 7, "repeats": 3}));
    let alone = [7, 8, 9].map(|seed| run_linear(json!({"seed": seed})));
    assert_eq!(repeated.models, alone[0].models);
    let repeats = repeated.first().details().repeats.unwrap();
    let scores = alone.map(|ran| ran.first().test[&Metric::Rmse]);
    let test = repeats.test.unwrap();
    assert_eq!(repeats.seeds, [7, 8, 9]);
    assert_eq!(test.scores, scores.map(Some));
    let mean = scores.iter().sum::<f64>() / 3.0;
    let variance = scores
        .iter()
        .map(|score| (score - mean).powi(2))
        .sum::<f64>()
        / 2.0;
    assert!((test.mean - mean).abs() < 1e-12 && (test.std - variance.sqrt()).abs() < 1e-12);
}

#[test]
fn the_bootstrap_finds_the_slopes_standard_error_and_changes_no_model() {
    let ran = run_linear(json!({"bootstrap": 500}));
    assert_eq!(ran.models, run_linear(json!({})).models);
    let bootstrap = ran.first().details().bootstrap.unwrap();
    let slope = &bootstrap.coefficients[1];
    // `x` and the noise have one variance, which leaves one over the root of the rows.
    assert!(
        (slope.std_error * 300_f64.sqrt() - 1.0).abs() < 0.15,
        "{slope:?}"
    );
    let score = bootstrap.score.unwrap();
    assert_eq!(score.estimate, ran.first().test[&Metric::Rmse]);
    assert!(score.low < score.estimate && score.estimate < score.high);
}

#[test]
fn repeats_and_resamples_can_be_cancelled() {
    for split in [
        json!({"repeats": 100}),
        json!({"bootstrap": 10_000, "folds": 0}),
    ] {
        let recipe = recipe(json!({"split": split, "experiments": [{"learner": "linear"}]}));
        let prepared = prepare(&line(), &recipe);
        let cancel_late = |event, cancel: &std::sync::atomic::AtomicBool| match event {
            Event::Progress { done, total } if done > 0.97 * total => cancel.store(true, Relaxed),
            Event::Progress { .. } => {}
            other => panic!("{other:?}"),
        };
        let result = with_control(cancel_late, |control| {
            tablab_engine::run(&prepared, &recipe, control)
        });
        assert!(matches!(result, Err(EngineError::Cancelled)));
    }
}

#[test]
fn mape_has_no_value_where_the_target_is_zero() {
    let file = csv(&records(
        100,
        |index, [x, ..]| json!({"x": x, "y": index % 4}),
    ));
    let experiments = json!([
        {"learner": "linear"},
        {"learner": "linear", "name": "by-mape", "metric": "mape"},
    ]);
    let report = run(&file, &recipe(json!({"experiments": experiments}))).report;
    assert!(!report.experiments[0].train.contains_key(&Metric::Mape));
    assert!(report.failures[0].message.contains("is 0 in some rows"));
}
