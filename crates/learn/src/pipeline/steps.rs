//! A pipeline that has yet to be fitted.

use std::sync::Arc;

use tablab_format::learner::Learner;
use tablab_format::recipe::options::{self, Selection};
use tablab_format::recipe::{Params, preprocess};

use super::log_target::LogTargetRegressor;
use crate::base::{Estimator, Transformer};
use crate::estimators::glm::{GeneralisedLinearModel, QrLeastSquares};
use crate::registry;
use crate::transformers::ordinal::{OrdinalEncoder, OrdinalEncoderWithTexts};
use crate::transformers::preprocess::{Preprocessor, Scaling};
use crate::transformers::scale::{RangeScaler, StandardScaler};

/// One candidate of a sweep. A clone shares its steps.
#[derive(Debug, Clone)]
pub struct Pipeline {
    pub(super) transformers: Vec<Arc<dyn Transformer>>,
    pub(super) estimator: Arc<dyn Estimator>,
    /// It is among the transformers too.
    pub(super) preprocessor: Option<Arc<Preprocessor>>,
}

impl Pipeline {
    /// `params` holds single values that have passed `Param::check`.
    pub fn new(learner: Learner, params: &Params) -> Self {
        Self::for_columns(learner, params, &[])
    }

    /// `params` may also hold `preprocess` and `inference`, which speak of columns by name.
    /// `columns` has the name of each feature's column. An estimator that chooses its features gets
    /// them in all their forms, so store its fit with [`PipelineFit::store`](super::PipelineFit).
    pub fn for_columns(learner: Learner, params: &Params, columns: &[String]) -> Self {
        let mut estimator = registry::estimator(learner, params);
        let family = registry::family(learner).filter(|_| options::has_inference(params));
        if let Some(family) = family {
            estimator = Arc::new(GeneralisedLinearModel {
                family,
                references: Preprocessor::references(params, columns),
                selection: Selection::from_params(params),
            });
        }
        let preprocessor = Preprocessor::for_estimator(params, columns, &*estimator).map(Arc::new);
        let expands =
            (preprocessor.as_ref()).is_some_and(|own| own.expands() && !own.gives_terms());
        if expands && family.is_none() && estimator.is_least_squares() {
            estimator = Arc::new(QrLeastSquares {
                fallback: estimator,
            });
        }
        let transformers = match &preprocessor {
            Some(preprocessor) => behind_preprocessor(preprocessor, estimator.as_ref()),
            None => registry::transformers(estimator.tags()),
        };
        if preprocess::get(params, preprocess::LOG_TARGET).is_some_and(|is_on| is_on == true) {
            estimator = Arc::new(LogTargetRegressor(estimator));
        }
        Self {
            transformers,
            estimator,
            preprocessor,
        }
    }

    /// The estimator, behind the transformers that its tags ask for.
    pub fn from_estimator(estimator: Arc<dyn Estimator>) -> Self {
        Self {
            transformers: registry::transformers(estimator.tags()),
            estimator,
            preprocessor: None,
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

/// The steps up to and including a preprocessor.
pub(super) fn preprocessing(preprocessor: &Arc<Preprocessor>) -> [Arc<dyn Transformer>; 2] {
    let encoder: Arc<dyn Transformer> = match preprocessor.text_features() {
        texts if texts.is_empty() => Arc::new(OrdinalEncoder),
        texts => Arc::new(OrdinalEncoderWithTexts(texts)),
    };
    [encoder, preprocessor.clone()]
}

fn behind_preprocessor(
    preprocessor: &Arc<Preprocessor>,
    estimator: &dyn Estimator,
) -> Vec<Arc<dyn Transformer>> {
    let scaler: Arc<dyn Transformer> = match preprocessor.remaining_scaling() {
        Scaling::Standard => Arc::new(StandardScaler),
        scaling => Arc::new(RangeScaler {
            divides: scaling == Scaling::MinMax,
            centres: !estimator.depends_on_origin(),
        }),
    };
    let mut steps = preprocessing(preprocessor).to_vec();
    let mut tags = estimator.tags();
    tags.allows_sparse |= preprocessor.gives_terms();
    steps.extend(registry::transformers_with_scaler(tags, scaler));
    steps
}

impl PartialEq for Pipeline {
    fn eq(&self, other: &Self) -> bool {
        self.estimator() == other.estimator() && self.transformers == other.transformers
    }
}
