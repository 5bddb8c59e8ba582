//! The hyperparameters of the penalised linear learners.

use crate::base::Hyperparameters;

/// The elastic net's penalty, and when to stop optimising.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ElasticNetParams {
    /// The strength, like scikit-learn's `alpha`. `None` is 1 over the number of training rows.
    pub penalty: Option<f64>,
    pub l1_ratio: f64,
    pub max_iter: usize,
    pub tolerance: f64,
}

impl ElasticNetParams {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            penalty: params.optional_real("penalty"),
            l1_ratio: params.real("l1_ratio"),
            max_iter: params.integer("max_iter"),
            tolerance: params.real("tolerance"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SgdRegressor {
    pub elastic_net: ElasticNetParams,
    /// Update t moves by this over sqrt(t), times the gradient.
    pub step: f64,
    /// `None` depends on the rows of each fit.
    pub batch_size: Option<usize>,
}

impl SgdRegressor {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            elastic_net: ElasticNetParams::new(params),
            step: params.real("step"),
            batch_size: params.optional_integer("batch_size"),
        }
    }
}
