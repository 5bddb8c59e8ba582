//! Poisson regression: the logarithm of the target's mean is linear in the features.

use std::sync::Arc;

use tablab_format::model::Predictor;

use super::design::CategoryLayout;
use super::problem::LinearProblem;
use super::{ElasticNetParams, LBFGS_COPIES, TAGS, fit_by_lbfgs};
use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, Tags, TextForm};
use crate::dataset::n_columns;
use crate::error::FitError;
use crate::limits;
use crate::progress::Progress;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PoissonRegression(ElasticNetParams);

/// The key of its problem in a sweep's cache.
#[derive(PartialEq)]
struct LogLink;

impl PoissonRegression {
    pub fn new(params: &Hyperparameters) -> Self {
        Self(ElasticNetParams::new(params))
    }

    fn problem(data: &FoldData) -> Result<Arc<LinearProblem>, FitError> {
        if n_columns(data.features()) > limits::MODEL_NUMBERS / LBFGS_COPIES {
            return Err(FitError::TooLarge);
        }
        let compute = || LinearProblem::poisson(data, CategoryLayout::Fused);
        data.sweep_cache().get_or_compute(LogLink, compute)
    }
}

impl Estimator for PoissonRegression {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn text_form(&self) -> TextForm {
        TextForm::Terms
    }

    fn cost(&self) -> f64 {
        self.0.max_iter.min(60) as f64
    }

    fn precompute(&self, data: &FoldData, _: &Progress) -> Result<(), FitError> {
        Self::problem(data).map(drop)
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let problem = Self::problem(data)?;
        let mut result = fit_by_lbfgs(&problem, &[self.0], progress)?.swap_remove(0);
        result.predictor = Predictor::Exp(Box::new(result.predictor));
        Ok(result)
    }
}
