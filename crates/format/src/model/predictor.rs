//! The fitted numbers of each kind of model.
//!
//! Linear models and boosting give raw scores. For regression the score is the prediction. Of two
//! classes, the sigmoid of the one score is the second class's probability; past two, the softmax
//! of the scores gives them all.

use serde::{Deserialize, Serialize};

use super::{
    Combination, Glm, NearestPoint, Network, Preprocessed, PrincipalAxes, Quadratic,
    SupportVectors, SymmetricTrees, Tree, WeightedMedian,
};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Predictor {
    Linear(Linear),
    /// The mean of the trees' leaves. A leaf holds a value for each output: the prediction, the
    /// second of two classes' probability, or every class's probability.
    Forest(Vec<Tree>),
    Boosting(BoostedTrees),
    Knn(Neighbours),
    NaiveBayes(NaiveBayes),
    /// The exponential of the number that another predictor gives.
    Exp(Box<Predictor>),
    /// Preprocessing, and then another predictor. Only the outermost predictor can be one.
    Pipeline(Box<Preprocessed>),
    Quadratic(Quadratic),
    Svm(SupportVectors),
    Network(Network),
    WeightedMedian(WeightedMedian),
    Combination(Combination),
    Inference(Box<Glm>),
    Components(PrincipalAxes),
    NearestPoint(NearestPoint),
    Symmetric(SymmetricTrees),
}

/// An output's score is its intercept, plus weight times standard score for each number, plus the
/// weight of each category's level. An unseen level adds nothing.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Linear {
    pub intercepts: Vec<f64>,
    /// For each output, the weights of every feature's terms in order.
    pub weights: Vec<Vec<f64>>,
}

/// An output's score is its base plus a leaf of each of its trees. Tree `i` belongs to output `i %
/// base.len()`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Ensemble"))]
pub struct BoostedTrees {
    pub base: Vec<f64>,
    pub trees: Vec<Tree>,
}

/// The squared distance between two rows adds the squared difference of standard scores for each
/// number, and 2 for each category that differs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Neighbours {
    pub k: usize,
    /// A neighbour counts by the inverse of its distance; those at distance 0, if any, decide
    /// alone.
    pub by_distance: bool,
    /// The training rows one after another, each with a standard score or a level's index for every
    /// feature.
    pub rows: Vec<f64>,
    /// Each row's value, or the index of its class.
    pub targets: Vec<f64>,
    /// What a vote for each class counts. Empty for regression.
    pub class_weights: Vec<f64>,
}

/// The probabilities are the softmax of each class's log prior plus its log likelihood for every
/// feature.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct NaiveBayes {
    pub log_priors: Vec<f64>,
    /// One for each feature.
    pub evidence: Vec<Likelihood>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Evidence"))]
#[serde(rename_all = "snake_case")]
pub enum Likelihood {
    /// A normal distribution of the standard score for each class. A missing value adds nothing.
    Normal {
        means: Vec<f64>,
        variances: Vec<f64>,
    },
    /// For each level and then for a missing value, its log likelihood in each class. An unseen
    /// level adds nothing.
    Levels(Vec<Vec<f64>>),
}
