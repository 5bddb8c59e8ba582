//! The explanations that a trained model can give.

use serde::{Deserialize, Serialize};

pub use crate::compat::explain::*;
use crate::metric::Metric;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ExplanationRequest {
    Importance,
    Dependence {
        column: String,
    },
    /// `row` counts the cleaned table's rows from 0. Without a class, the positive or else the
    /// predicted one.
    Why {
        row: usize,
        class: Option<String>,
    },
    /// The tree at `index`, down to `depth` splits.
    Tree {
        index: usize,
        depth: usize,
    },
    LearningBySize,
    LearningByRound,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Explanation {
    /// A sentence on which rows were used, and whether they are a sample.
    pub basis: String,
    pub answer: ExplanationResult,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ExplanationResult {
    /// Largest first.
    Importance {
        metric: Metric,
        columns: Vec<PermutationImportance>,
    },
    Dependence(PartialDependence),
    Why(ShapValues),
    /// Node 0 is the root.
    Tree {
        trees: usize,
        nodes: Vec<TreeNode>,
    },
    /// `x` counts training rows or boosting rounds.
    Learning {
        metric: Metric,
        x: Vec<f64>,
        train: Vec<f64>,
        held_out: Vec<f64>,
    },
}

/// How much worse the metric gets when the column is shuffled.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PermutationImportance {
    pub column: String,
    pub mean: f64,
    /// The standard deviation over the shuffles.
    pub spread: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct PartialDependence {
    pub column: String,
    pub grid: DependenceGrid,
    /// Each curve's name, and its mean prediction at every grid point.
    pub curves: Vec<(String, Vec<f64>)>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum DependenceGrid {
    Numbers(Vec<f64>),
    /// Seconds since 1970.
    Times(Vec<f64>),
    Levels(Vec<String>),
}

/// SHAP values: `base` and the contributions add up to `output`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ShapValues {
    /// What the numbers measure, such as "log-odds of Yes".
    pub unit: String,
    pub base: f64,
    pub output: f64,
    /// The prediction and the actual value, in a sentence.
    pub outcome: String,
    /// Largest in size first.
    pub contributions: Vec<Contribution>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Contribution {
    pub column: String,
    /// The row's value, as text.
    pub value: String,
    pub effect: f64,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TreeNode {
    /// The split's condition, such as "fare ≤ 12.5" or "island is Dream or Biscoe". `None` for a
    /// leaf.
    pub question: Option<String>,
    /// The nodes for yes and for no. `None` for a leaf, and where the drawing is cut off.
    pub children: Option<(usize, usize)>,
    /// What the node predicts, in a few words.
    pub outcome: String,
    pub rows: f64,
}

/// Rows placed on their first two principal components.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Projection {
    pub points: Vec<(f64, f64)>,
    /// Each component's share of the variance.
    pub explained: (f64, f64),
}

/// The words of one text column that move a model's predictions most.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TellingWords {
    pub column: String,
    /// Sentences on what an effect measures, and on which rows.
    pub basis: String,
    /// One for each class. A number has one that raises it and one that lowers it.
    pub lists: Vec<WordList>,
    pub marked: MarkedText,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WordList {
    pub title: String,
    /// Each word with its effect, the most telling first.
    pub words: Vec<(String, f64)>,
}

/// One row's text, with each word's effect on that row's prediction.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MarkedText {
    /// It counts the cleaned table's rows from 0.
    pub row: usize,
    /// What the effects measure, such as "log-odds of positive".
    pub unit: String,
    /// The prediction and the actual value, in a sentence.
    pub outcome: String,
    /// The pieces of the text in order. What stands between two words has an effect of 0.
    pub pieces: Vec<(String, f64)>,
}
