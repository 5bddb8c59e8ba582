//! Held-out predictions as a table.

use std::sync::atomic::Ordering::Relaxed;

use tablab_engine::{EngineError, HeldOutTable, explain_held_out_row, held_out_predictions};
use tablab_format::explain::ExplanationResult;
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

#[test]
fn a_rows_explanation_adds_up_to_its_held_out_prediction() {
    for (folds, learner, refit_all) in [
        (json!(3), "boosting", false),
        (json!(3), "knn", true),
        (json!("loo"), "linear", false),
    ] {
        let experiment = json!({ "target": "amount", "learner": learner, "refit_all": refit_all });
        let ran = trained(json!({ "folds": folds }), experiment);
        let table = predictions(&ran).unwrap();
        for kind in ["fold = '2'", "fold = 'test'"] {
            let first = |name| numbers(&table, &format!("SELECT {name} FROM data WHERE {kind}"))[0];
            let row = first("`row`") as usize - 1;
            let experiment = &ran.recipe.experiments[0];
            let scorer = ran.scorer();
            let explanation = with_control(
                |_, _| {},
                |control| {
                    explain_held_out_row(
                        &ran.prepared,
                        &ran.recipe,
                        experiment,
                        &scorer,
                        row,
                        control,
                    )
                },
            );
            let ExplanationResult::Why(shap) = explanation.unwrap().answer else {
                panic!()
            };
            let gap = shap.output - first("predicted");
            assert!(gap.abs() < 1e-5, "{learner}, {kind}: {gap}");
        }
    }
}

#[test]
fn the_tables_test_rows_score_as_the_report_says() {
    let ran = trained(
        json!({}),
        json!({ "learner": "logistic", "threshold": 0.3 }),
    );
    let report = ran.first();
    let all = predictions(&ran).unwrap();
    let (table, _) = tablab_sql::query(&all, "SELECT * FROM data WHERE fold = 'test'").unwrap();
    let held_out = HeldOutTable::new(&table, &report.classes, report.positive.as_deref()).unwrap();
    let metrics = Metric::of_task(report.task);
    assert_eq!(held_out.scores(&held_out.all_rows(), metrics), report.test);
    let curves = &report.diagnostics.as_ref().unwrap().curves;
    assert_eq!(held_out.curves().unwrap(), curves[0]);
}
