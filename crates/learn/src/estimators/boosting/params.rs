//! Boosting's hyperparameters.

use crate::base::Hyperparameters;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GradientBoosting {
    pub n_rounds: usize,
    pub learning_rate: f64,
    pub max_depth: usize,
    pub max_leaves: usize,
    pub max_bins: usize,
    /// `None` depends on the rows of each fit.
    pub min_samples_leaf: Option<usize>,
    pub l2: f64,
    pub subsample: f64,
    /// Rounds without a lower validation loss before stopping; 0 is off.
    pub early_stopping_rounds: usize,
}

impl GradientBoosting {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            n_rounds: params.integer("trees"),
            learning_rate: params.real("learning_rate"),
            max_depth: params.max_depth(),
            max_leaves: params.integer("max_leaves"),
            max_bins: params.integer("max_bins"),
            min_samples_leaf: params.optional_integer("min_leaf"),
            l2: params.real("l2"),
            subsample: params.real("subsample"),
            early_stopping_rounds: params.integer("early_stopping"),
        }
    }
}

/// How the trees are grown.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Growth {
    pub is_symmetric: bool,
    pub feature_fraction: f64,
    pub random_thresholds: bool,
    pub random_strength: f64,
}

impl Growth {
    pub const PLAIN: Self = Self {
        is_symmetric: false,
        feature_fraction: 1.0,
        random_thresholds: false,
        random_strength: 0.0,
    };

    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            is_symmetric: params.choice("grow_policy") == Some("symmetric"),
            feature_fraction: params.real("feature_fraction"),
            random_thresholds: params.choice("splitter") == Some("random"),
            random_strength: params.real("random_strength"),
        }
    }
}
