//! The report of a run. It holds no NaN: a metric that cannot be computed is left out.

mod details;
mod experiment_json;
mod inference;
mod judging;
mod unsupervised;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::details::{DETAILS_KEY, Details};
pub use self::inference::{Inference, InferenceTerm, SelectionStep};
pub use self::judging::{Bootstrap, BootstrapEstimate, ClassScores, RepeatedScore, Repeats};
pub use self::unsupervised::{ClusteringCandidate, Clusters, Components, LabelComparison};
pub use crate::compat::report::*;
use crate::learner::Learner;
use crate::metric::Metric;
use crate::note::{InputError, Note};
use crate::recipe::{Params, Task};

pub const VERSION: u32 = 1;

pub type Metrics = BTreeMap<Metric, f64>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub format: String,
    pub version: u32,
    pub rows: RowCounts,
    pub steps: Vec<StepReport>,
    pub experiments: Vec<ExperimentReport>,
    /// Experiments that gave no model.
    pub failures: Vec<Failure>,
    pub notes: Vec<Note>,
    pub stages: Vec<StageTime>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct RowCounts {
    pub read: usize,
    pub cleaned: usize,
}

/// What one step of the recipe did. A step that is off or has an error changes nothing.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct StepReport {
    pub rows: usize,
    pub removed: usize,
    pub columns: usize,
    pub notes: Vec<Note>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub problem: Option<InputError>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Failure {
    pub name: String,
    pub message: String,
}

/// Time spent on one stage, summed over threads.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct StageTime {
    pub name: String,
    pub seconds: f64,
}

/// What an experiment comes to once its defaults are settled against the table.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Plan {
    pub task: Task,
    pub classes: Vec<String>,
    pub positive: Option<String>,
    pub metric: Metric,
    pub features: Vec<String>,
    pub candidates: usize,
    /// Candidates times folds, and the refits.
    pub fits: usize,
    /// Columns left out, datetime parts and whatever else is known before training.
    pub notes: Vec<Note>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(remote = "Self")]
pub struct ExperimentReport {
    pub name: String,
    pub target: String,
    pub learner: Learner,
    pub task: Task,
    pub metric: Metric,
    pub classes: Vec<String>,
    pub positive: Option<String>,
    pub threshold: Option<f64>,
    pub features: Vec<String>,
    pub train_rows: usize,
    pub test_rows: usize,
    /// The model was fitted again on all rows after these scores were taken.
    pub refit_all: bool,
    /// The winner's. It also holds the [`Self::details`], which [`Self::winning_params`] leaves out.
    pub params: Params,
    pub cv: Option<CrossValidation>,
    /// Empty without test rows.
    pub test: Metrics,
    pub train: Metrics,
    pub baseline: Baseline,
    pub candidates: Vec<Candidate>,
    /// Index of the winner in `candidates`.
    pub winner: usize,
    pub diagnostics: Option<Diagnostics>,
    /// For linear learners.
    pub coefficients: Vec<Coefficient>,
    /// For tree learners: each column's share of the gain, largest first.
    pub importances: Vec<(String, f64)>,
    pub stages: Vec<StageTime>,
    pub notes: Vec<Note>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct CrossValidation {
    pub metric: Metric,
    pub mean: f64,
    /// The standard deviation over folds.
    pub spread: f64,
    pub folds: Vec<f64>,
    /// The metric over all the out-of-fold predictions together. A candidate that lost may lack it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pooled: Option<f64>,
    /// The folds are too small to score one by one, so `pooled` ranks the models.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub small_folds: bool,
}

impl CrossValidation {
    /// A difference of up to this many standard errors is within the noise.
    pub const STANDARD_ERRORS: f64 = 2.0;

    /// The standard error of the difference from a score on the same folds. `None` where the folds
    /// cannot be paired.
    pub fn paired_std_error(&self, other: &Self) -> Option<f64> {
        let n_folds = self.folds.len();
        if n_folds < 2 || n_folds != other.folds.len() || self.small_folds {
            return None;
        }
        let gaps = || self.folds.iter().zip(&other.folds).map(|(a, b)| a - b);
        let mean = gaps().sum::<f64>() / n_folds as f64;
        // `hypot`, since the squares of errors in a target's units can overflow.
        let norm = gaps().fold(0.0, |norm: f64, gap| norm.hypot(gap - mean));
        Some(norm / ((n_folds * (n_folds - 1)) as f64).sqrt())
    }

    /// Whether two models' scores on the same folds differ by less than the folds disagree.
    pub fn is_within_noise_of(&self, other: &Self) -> bool {
        let gap = (self.mean - other.mean).abs();
        let std_error = self.paired_std_error(other);
        std_error.is_some_and(|std_error| gap <= Self::STANDARD_ERRORS * std_error)
    }

    /// The score that ranks a model.
    pub fn score(&self) -> f64 {
        let pooled = self.pooled.filter(|_| self.small_folds);
        pooled.unwrap_or(self.mean)
    }

    /// [`Self::score`], with the sign that makes lower better.
    pub fn loss(&self) -> f64 {
        if self.metric.higher_is_better() {
            -self.score()
        } else {
            self.score()
        }
    }
}

/// The scores of always predicting the most frequent class or the mean.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Baseline {
    pub cv: Option<CrossValidation>,
    pub test: Metrics,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Candidate {
    /// The parameters that the recipe gave, one value each.
    pub params: Params,
    pub cv: Option<CrossValidation>,
    /// Why it has no score, such as divergence.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub failure: Option<String>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Coefficient {
    /// A column, `column = level`, or `(intercept)`.
    pub term: String,
    /// Past two classes, the class that it speaks for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    /// Per standard deviation of the term.
    pub scaled: f64,
    /// Per unit of the term.
    pub original: f64,
}

/// The material for the evaluation charts, thinned to a few hundred points.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Diagnostics {
    /// The test rows where there are any, else out-of-fold predictions.
    pub on_test_rows: bool,
    pub rows: usize,
    /// Counts by actual class, then by predicted class, in the order of `classes`.
    pub confusion: Vec<Vec<usize>>,
    /// Of two classes, the positive one alone; past two, each against the rest.
    pub curves: Vec<ClassCurves>,
    pub fit: Option<RegressionFit>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ClassCurves {
    pub class: String,
    pub positives: usize,
    pub negatives: usize,
    /// False positive rate, true positive rate.
    pub roc: Vec<(f64, f64)>,
    /// Recall, precision.
    pub precision_recall: Vec<(f64, f64)>,
    /// For each filled bin: mean probability, share of positives, rows.
    pub calibration: Vec<(f64, f64, usize)>,
    /// True and false positives at each threshold 0.00, 0.01, ..., 1.00.
    pub by_threshold: Vec<(usize, usize)>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RegressionFit {
    /// Predicted, actual, for a seeded sample of at most 2,000 rows.
    pub points: Vec<(f64, f64)>,
    /// The least-squares line of actual on predicted, over all rows.
    pub slope: f64,
    pub intercept: f64,
}
