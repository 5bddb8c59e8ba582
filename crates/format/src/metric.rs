//! The metrics that a report gives, with what each means.

use serde::{Deserialize, Serialize};

use crate::task::Task;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Metric {
    Auc,
    PrAuc,
    LogLoss,
    Accuracy,
    BalancedAccuracy,
    Precision,
    Recall,
    F1,
    Rmse,
    Mae,
    R2,
    Specificity,
    Brier,
    Mape,
}

impl Metric {
    pub fn of_task(task: Task) -> &'static [Self] {
        use Metric::*;
        match task {
            Task::Classification => &[
                Auc,
                PrAuc,
                LogLoss,
                Accuracy,
                BalancedAccuracy,
                Precision,
                Recall,
                F1,
                Specificity,
                Brier,
            ],
            Task::Regression => &[Rmse, Mae, R2, Mape],
        }
    }

    pub fn higher_is_better(self) -> bool {
        !matches!(
            self,
            Self::LogLoss | Self::Rmse | Self::Mae | Self::Brier | Self::Mape
        )
    }

    /// Its key in a recipe or report.
    pub fn name(self) -> &'static str {
        self.texts().0
    }

    pub fn title(self) -> &'static str {
        self.texts().1
    }

    pub fn meaning(self) -> &'static str {
        self.texts().2
    }

    fn texts(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Auc => (
                "auc",
                "AUC",
                "The chance that a positive row outscores a negative one: 0.5 is random, 1 is \
                 perfect.",
            ),
            Self::PrAuc => (
                "pr_auc",
                "PR AUC",
                "Precision averaged over every level of recall: random scores give the share of \
                 positives.",
            ),
            Self::LogLoss => (
                "log_loss",
                "Log loss",
                "How surprised the model is by the true class: lower is better, 0 is perfect.",
            ),
            Self::Accuracy => (
                "accuracy",
                "Accuracy",
                "The share of rows given the right class.",
            ),
            Self::BalancedAccuracy => (
                "balanced_accuracy",
                "Balanced accuracy",
                "Accuracy with every class counting the same, however rare.",
            ),
            Self::Precision => (
                "precision",
                "Precision",
                "Of the rows predicted positive, the share that really are. The rest are false \
                 positives.",
            ),
            Self::Recall => (
                "recall",
                "Recall",
                "Of the rows that really are positive, the share that were found. The rest are \
                 false negatives.",
            ),
            Self::F1 => (
                "f1",
                "F1",
                "Precision and recall in one number, high only when both are.",
            ),
            Self::Specificity => (
                "specificity",
                "Specificity",
                "Of the rows that really are negative, the share predicted negative. The rest are \
                 false positives.",
            ),
            Self::Brier => (
                "brier",
                "Brier score",
                "The mean squared error of the probabilities: lower is better, 0 is perfect.",
            ),
            Self::Mape => (
                "mape",
                "MAPE",
                "The average error as a share of the actual value: 0.1 is 10%. It has no value if \
                 an actual one is 0.",
            ),
            Self::Rmse => (
                "rmse",
                "RMSE",
                "The typical error in the target's units, with big misses counting extra: lower is \
                 better.",
            ),
            Self::Mae => (
                "mae",
                "MAE",
                "The average error in the target's units: lower is better.",
            ),
            Self::R2 => (
                "r2",
                "R²",
                "The share of the target's variance explained: 0 is no better than the mean, 1 is \
                 perfect.",
            ),
        }
    }
}
