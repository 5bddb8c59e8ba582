//! How far a score can be trusted: by class, over seeds, and over resamples.

use serde::{Deserialize, Serialize};

use super::Diagnostics;

/// One class against the rest, on the rows of the report's `diagnostics`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClassScores {
    pub class: String,
    /// 0 if the class is never predicted, as in scikit-learn.
    pub precision: f64,
    pub recall: f64,
    pub f1: f64,
    /// The rows that really are of the class.
    pub support: usize,
}

impl Diagnostics {
    /// `classes` are the report's.
    pub fn class_scores(&self, classes: &[String]) -> Vec<ClassScores> {
        let count = |row: &Vec<usize>, class: usize| row.get(class).copied().unwrap_or(0);
        let share = |part: usize, whole: usize| part as f64 / whole.max(1) as f64;
        let scores = |(class, (name, row)): (usize, (&String, &Vec<usize>))| {
            let true_positives = count(row, class);
            let support = row.iter().sum();
            let predicted = self.confusion.iter().map(|row| count(row, class)).sum();
            ClassScores {
                class: name.clone(),
                precision: share(true_positives, predicted),
                recall: share(true_positives, support),
                f1: share(2 * true_positives, support + predicted),
                support,
            }
        };
        classes
            .iter()
            .zip(&self.confusion)
            .enumerate()
            .map(scores)
            .collect()
    }
}

/// The experiment's metric, with the whole of it run again for each seed.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Repeats {
    /// The first is the recipe's, which gave the model and the rest of the report.
    pub seeds: Vec<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<RepeatedScore>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cv: Option<RepeatedScore>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RepeatedScore {
    /// One for each seed, or `None` where it gave no score.
    pub scores: Vec<Option<f64>>,
    pub mean: f64,
    /// The sample standard deviation.
    pub std: f64,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Bootstrap {
    pub resamples: u32,
    /// The experiment's metric on the rows of `diagnostics`, which are resampled under one model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub score: Option<BootstrapEstimate>,
    /// Of a linear model, per unit, from a fit on each resample of the training rows.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub coefficients: Vec<BootstrapEstimate>,
}

/// A statistic, with what its values over the resamples say of it.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BootstrapEstimate {
    /// A metric, a coefficient's term or a column.
    pub term: String,
    /// On the rows as they are.
    pub estimate: f64,
    pub std_error: f64,
    /// The 95% percentile interval.
    pub low: f64,
    pub high: f64,
}
