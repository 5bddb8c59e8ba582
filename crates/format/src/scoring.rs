//! What a model asks for and what scoring a file came to.

use serde::{Deserialize, Serialize};

pub use crate::compat::scoring::*;
use crate::learner::Learner;
use crate::note::Note;
use crate::recipe::Task;
use crate::report::Metrics;
use crate::schema::ColumnType;

/// A model seen from outside: enough to list it and to build a form for it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ModelInfo {
    pub name: String,
    pub target: String,
    pub learner: Learner,
    pub task: Task,
    pub classes: Vec<String>,
    pub positive: Option<String>,
    pub threshold: Option<f64>,
    /// The raw columns that its features come from.
    pub inputs: Vec<InputInfo>,
    /// Such as that it holds the training rows, or was refitted after it was evaluated.
    pub notes: Vec<Note>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct InputInfo {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: ColumnType,
    /// A category's most frequent levels in training.
    pub levels: Vec<String>,
    /// The median or the most frequent level, as a user would type it. It is empty if most
    /// training rows had no value.
    pub typical: String,
}

/// The answer for one row.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Prediction {
    /// A class's label as text, or a number.
    pub prediction: serde_json::Value,
    /// In the order of the model's classes.
    pub probabilities: Vec<f64>,
    pub note: String,
}

/// A [`Prediction`], with what only some models give.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FullPrediction {
    /// A class's or a cluster's label as text, a number, or the first component's score.
    pub prediction: serde_json::Value,
    pub probabilities: Vec<f64>,
    pub note: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interval: Option<PredictionIntervals>,
    /// The score of each principal component.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub components: Vec<f64>,
}

impl From<FullPrediction> for Prediction {
    fn from(full: FullPrediction) -> Self {
        Self {
            prediction: full.prediction,
            probabilities: full.probabilities,
            note: full.note,
        }
    }
}

/// A row's 95% intervals, each from its low end to its high end.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PredictionIntervals {
    /// For the mean target of such rows, or the positive class's probability.
    pub confidence: [f64; 2],
    /// For one new row's own target. Only least squares has one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prediction: Option<[f64; 2]>,
}

impl PredictionIntervals {
    pub fn new(confidence: [f64; 2], prediction: Option<[f64; 2]>) -> Self {
        Self {
            confidence,
            prediction,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ScoreSummary {
    pub rows_read: usize,
    pub rows_written: usize,
    /// One for each model whose target the file has.
    pub quality: Vec<ModelEvaluation>,
    pub notes: Vec<Note>,
}

/// How a model did on the rows whose target is known.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ModelEvaluation {
    pub model: String,
    pub all: Evaluation,
    /// The rows that pass the training filters.
    pub filtered: Evaluation,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Evaluation {
    pub rows: usize,
    pub metrics: Metrics,
}
