//! Held-out predictions as a table.

use std::sync::atomic::Ordering::Relaxed;

use tablab_engine::{EngineError, held_out_predictions};
use tablab_format::metric::Metric;
use tablab_table::Table;

use super::*;

pub fn predictions(ran: &FinishedRun) -> Result<Table, EngineError> {
    let experiment = &ran.recipe.experiments[0];
    with_control(
        |_, _| {},
        |control| {
            held_out_predictions(
                &ran.prepared,
                &ran.recipe,
                experiment,
                &ran.scorer(),
                control,
            )
        },
    )
}

/// The first column of a query's result.
pub fn numbers(table: &Table, sql: &str) -> Vec<f64> {
    let (result, _) = tablab_sql::query(table, sql).unwrap();
    let number = |row| result.columns()[0].number_at(row).unwrap();
    (0..result.rows()).map(number).collect()
}

/// Every tenth row has no `y`, and a column has the name of one of the results.
fn file() -> Vec<u8> {
    csv(&records(400, |index, [a, b, noise, _]| {
        let y = (index % 10 > 0).then_some(u8::from(a + noise > 1.2));
        json!({ "a": a, "fold": b, "number": index + 1, "y": y, "amount": a + noise })
    }))
}

fn trained(split: Value, experiment: Value) -> FinishedRun {
    let keys = json!({ "features": ["a", "fold"], "split": split, "experiments": [experiment] });
    run(&file(), &recipe(keys))
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64]) {
    let is_near = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-12;
    assert_eq!(found.len(), expected.len());
    assert!(
        found.iter().zip(expected).all(is_near),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn each_row_with_a_target_comes_once_beside_its_own_columns() {
    let table = predictions(&trained(json!({}), json!({ "learner": "logistic" }))).unwrap();
    assert_eq!(
        table.names().join(" "),
        "row fold actual predicted p_0 p_1 a input_fold number y amount"
    );
    let expected = (1..=400).filter(|row| row % 10 != 1).map(f64::from);
    assert_eq!(
        numbers(&table, "SELECT `row` FROM data"),
        Vec::from_iter(expected)
    );
    let consistent = "`row` = number AND actual = y AND (predicted = 1) = (p_1 > 0.5)";
    let sql = format!("SELECT COUNT(*) FROM data WHERE {consistent}");
    assert_eq!(numbers(&table, &sql), [360.0]);
}

#[test]
fn each_fold_gives_the_winners_score_even_after_a_refit_on_all_rows() {
    let experiment = json!({
        "learner": "forest",
        "target": "amount",
        "metric": "mae",
        "params": { "trees": 5, "max_depth": [1, 3, 9] },
        "refit_all": true,
    });
    let ran = trained(json!({ "folds": 3 }), experiment);
    let sql = "SELECT AVG(ABS(actual - predicted)) FROM data GROUP BY fold ORDER BY fold";
    let mut expected = ran.first().cv.clone().unwrap().folds;
    expected.push(ran.first().test[&Metric::Mae]);
    assert_near(&numbers(&predictions(&ran).unwrap(), sql), &expected);
}

#[test]
fn the_models_threshold_decides_the_class() {
    let ran = trained(
        json!({}),
        json!({ "learner": "logistic", "threshold": 0.2 }),
    );
    let sql = "SELECT AVG(predicted) FROM data WHERE fold = 'test' AND actual = 1";
    assert_near(
        &numbers(&predictions(&ran).unwrap(), sql),
        &[ran.first().test[&Metric::Recall]],
    );
}

#[test]
fn only_rows_that_were_held_out_are_listed() {
    let tree = json!({ "learner": "tree", "target": "amount" });
    let n_rows = |split| predictions(&trained(split, tree.clone())).map(|table| table.rows());
    assert_eq!(n_rows(json!({ "folds": 0 })).unwrap(), 100);
    assert_eq!(n_rows(json!({ "train": 1 })).unwrap(), 400);
    // The earliest of four blocks only trains.
    assert_eq!(
        n_rows(json!({ "time": "number", "folds": 3 })).unwrap(),
        325
    );
    let error = n_rows(json!({ "train": 1, "folds": 0 })).unwrap_err();
    assert!(error.to_string().contains("No row was held out"), "{error}");
}

#[test]
fn it_can_be_cancelled() {
    let ran = trained(json!({}), json!({ "learner": "boosting" }));
    let experiment = &ran.recipe.experiments[0];
    let result = with_control(
        |_, cancel| cancel.store(true, Relaxed),
        |control| {
            held_out_predictions(
                &ran.prepared,
                &ran.recipe,
                experiment,
                &ran.scorer(),
                control,
            )
        },
    );
    assert!(matches!(result, Err(EngineError::Cancelled)));
}
