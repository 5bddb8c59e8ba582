//! A pipeline that has yet to be fitted.

use std::sync::Arc;

use tablab_format::learner::Learner;
use tablab_format::recipe::Params;

use crate::base::{Estimator, Transformer};
use crate::registry;

/// One candidate of a sweep. A clone shares its steps.
#[derive(Debug, Clone)]
pub struct Pipeline {
    pub(super) transformers: Vec<Arc<dyn Transformer>>,
    pub(super) estimator: Arc<dyn Estimator>,
}

impl Pipeline {
    /// `params` holds single values that have passed `Param::check`.
    pub fn new(learner: Learner, params: &Params) -> Self {
        Self::from_estimator(registry::estimator(learner, params))
    }

    /// The estimator, behind the transformers that its tags ask for.
    pub fn from_estimator(estimator: Arc<dyn Estimator>) -> Self {
        Self {
            transformers: registry::transformers(estimator.tags()),
            estimator,
        }
    }

    /// Puts a transformer in front of all the steps.
    pub fn prepend(mut self, transformer: impl Transformer) -> Self {
        self.transformers.insert(0, Arc::new(transformer));
        self
    }

    pub fn estimator(&self) -> &dyn Estimator {
        self.estimator.as_ref()
    }

    /// As [`Estimator::cost`].
    pub fn cost(&self) -> f64 {
        self.estimator.cost()
    }

    pub(super) fn shares_fit_with(&self, other: &Self) -> bool {
        let estimators_share = self.estimator() == other.estimator()
            || self.estimator.shares_fit_with(other.estimator());
        estimators_share && self.transformers == other.transformers
    }
}

impl PartialEq for Pipeline {
    fn eq(&self, other: &Self) -> bool {
        self.estimator() == other.estimator() && self.transformers == other.transformers
    }
}
