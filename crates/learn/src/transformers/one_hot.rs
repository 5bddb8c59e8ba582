//! Turning categories into indicators.

use std::sync::Arc;

use tablab_format::model::Encoding;

use crate::base::{FittedTransformer, TrainingRows, Transformer};
use crate::dataset::{FeatureBlock, SparseFeatures};
use crate::error::FitError;
use crate::progress::Progress;

/// Gives an indicator for each level and one for a missing value, and drops none. The levels are
/// those that an [`OrdinalEncoder`](super::ordinal::OrdinalEncoder) before it has kept.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OneHotEncoder;

impl Transformer for OneHotEncoder {
    fn fit(&self, _: TrainingRows, _: &Progress) -> Result<Arc<dyn FittedTransformer>, FitError> {
        Ok(Arc::new(*self))
    }
}

impl FittedTransformer for OneHotEncoder {
    fn transform(&self, features: &[FeatureBlock]) -> Vec<FeatureBlock> {
        let encode = |block: &FeatureBlock| match block {
            FeatureBlock::Categorical(feature) => {
                FeatureBlock::Sparse(SparseFeatures::OneHot(feature.clone()))
            }
            other => other.clone(),
        };
        features.iter().map(encode).collect()
    }

    /// It learns nothing of its own.
    fn store(&self, _: &mut [Encoding]) -> Result<(), FitError> {
        Ok(())
    }
}
