//! The held-out rows that are listed under a threshold.

use tablab_format::report::ExperimentReport;

use crate::sql_text::{quote_identifier, quote_string};

/// A cell of the confusion matrix of two classes, each given by its index.
#[derive(Debug, Clone, PartialEq)]
pub struct ConfusionCell {
    pub actual: usize,
    pub predicted: usize,
    pub threshold: f64,
}

/// The cell's rows, or else all of them, from the likeliest to be positive.
pub fn query(report: &ExperimentReport, cell: Option<&ConfusionCell>) -> String {
    let positive = report.positive.as_deref().unwrap_or_default();
    let probability = quote_identifier(&format!("p_{positive}"));
    let condition = cell.map(|cell| {
        let actual = quote_string(&report.classes[cell.actual]);
        let is_flagged = report.classes[cell.predicted] == positive;
        let test = if is_flagged { ">=" } else { "<" };
        // With folds, the matrix counts no test row.
        let rows = report.cv.as_ref().map_or("", |_| " AND fold <> 'test'");
        let threshold = cell.threshold;
        format!(
            "WHERE CAST(actual AS STRING) = {actual} AND {probability} {test} {threshold}{rows}"
        )
    });
    let condition = condition.unwrap_or_default();
    format!("SELECT * FROM data {condition} ORDER BY {probability} DESC")
}

pub fn heading(report: &ExperimentReport, cell: Option<&ConfusionCell>) -> String {
    let positive = report.positive.as_deref().unwrap_or_default();
    let Some(cell) = cell else {
        return format!("The rows likeliest to be {} = {positive}", report.target);
    };
    let actual = &report.classes[cell.actual];
    let predicted = &report.classes[cell.predicted];
    format!(
        "Actually {actual}, and {predicted} at a threshold of {}",
        cell.threshold
    )
}
