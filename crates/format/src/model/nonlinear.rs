//! The fitted numbers of QDA, a support vector machine and a neural network.
//!
//! A row's terms are those of a linear model: a standard score for each number, and for each
//! category an indicator for each level and one for a missing value.

use serde::{Deserialize, Serialize};

/// The most classes of a support vector machine, which has a machine for each pair.
pub const MAX_SVM_CLASSES: usize = 100;

/// The probabilities are the softmax of each class's score.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Quadratic {
    /// The indices of the terms that it reads.
    pub terms: Vec<u32>,
    pub classes: Vec<QuadraticScore>,
}

/// For the terms x, the score is `intercept` - ‖`whitening` (x - `mean`)‖² / 2.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct QuadraticScore {
    pub intercept: f64,
    pub mean: Vec<f64>,
    /// A lower triangle: row `i` has `i + 1` numbers.
    pub whitening: Vec<Vec<f64>>,
}

/// Let S(i, j) be the sum over group i's vectors of the kernel times their coefficient j. For
/// numbers there is one group, and the prediction is the intercept plus S(0, 0). Else class i's
/// log-odds against class j are s(i, j) = `intercepts[i][j]` + S(i, j) - S(j, i), and its
/// probability is in proportion to 1 / Σⱼ exp(-s(i, j)).
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct SupportVectors {
    pub kernel: Kernel,
    /// One for each class.
    pub groups: Vec<SupportGroup>,
    pub intercepts: Vec<Vec<f64>>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct SupportGroup {
    /// Training rows one after another, each with a standard score or a level's index for every
    /// feature.
    pub vectors: Vec<f64>,
    /// For each group, a coefficient for each of these vectors.
    pub coefficients: Vec<Vec<f64>>,
}

/// A category adds 1 to the product a·b if the rows share its level, and else 2 to ‖a - b‖².
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Kernel {
    /// a·b.
    #[default]
    Linear,
    /// (`gamma` a·b + `coef0`)^`degree`. The base is cut at ±1e20.
    Poly { gamma: f64, coef0: f64, degree: u32 },
    /// exp(-`gamma` ‖a - b‖²).
    Rbf { gamma: f64 },
}

impl Kernel {
    /// The bound on a polynomial's base, which keeps its power finite.
    pub const MAX_BASE: f64 = 1e20;
    pub const MAX_DEGREE: u32 = 10;
}

/// The first layer takes the terms. Each later one takes the outputs of the one before, with
/// negative ones as 0. The last gives raw scores, as a linear model does.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Network {
    pub layers: Vec<super::Linear>,
}
