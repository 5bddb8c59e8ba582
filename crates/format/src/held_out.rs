//! The charts of a model's held-out predictions.

use serde::{Deserialize, Serialize};

use crate::figure::{AnnotatedFigure, Figure};
use crate::metric::Metric;
use crate::protocol::TableRef;

/// Held-out predictions, or those that a query keeps, with what reading them needs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct HeldOutRef {
    pub table: TableRef,
    pub target: String,
    /// Empty for regression.
    pub classes: Vec<String>,
    pub positive: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum HeldOutChart {
    Confusion,
    /// The pairs of classes that are most often taken for each other.
    ConfusedPairs,
    ActualAgainstPredicted,
    Residuals,
    /// The metric within each of the column's groups.
    ByGroup {
        column: String,
        metric: Metric,
    },
    /// The mean actual and predicted value along a datetime or a number.
    OverTime {
        column: String,
    },
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct HeldOutFigure {
    pub chart: AnnotatedFigure,
    /// More numbers than the chart draws, as a `Plot::Table`.
    pub table: Option<Figure>,
}

/// The metrics that mean something within a group of rows. `n_classes` is 0 for regression.
pub fn group_metrics(n_classes: usize) -> &'static [Metric] {
    use Metric::*;
    match n_classes {
        0 => &[Rmse, Mae, Mape],
        2 => &[Recall, Precision, Specificity, Accuracy, F1, Auc],
        _ => &[Accuracy, LogLoss],
    }
}
