//! Filling in missing numbers.

use std::sync::Arc;

use tablab_format::model::Encoding;

use crate::base::{FittedTransformer, TrainingRows, Transformer};
use crate::dataset::FeatureBlock;
use crate::error::FitError;
use crate::progress::Progress;

/// Fills in 0. After a [`StandardScaler`](super::scale::StandardScaler), that is exactly the
/// training mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ZeroImputer;

impl Transformer for ZeroImputer {
    fn fit(&self, _: TrainingRows, _: &Progress) -> Result<Arc<dyn FittedTransformer>, FitError> {
        Ok(Arc::new(*self))
    }
}

impl FittedTransformer for ZeroImputer {
    fn transform(&self, features: &[FeatureBlock]) -> Vec<FeatureBlock> {
        let impute = |block: &FeatureBlock| match block {
            FeatureBlock::Dense(feature) => FeatureBlock::Dense(feature.imputed(0.0)),
            other => other.clone(),
        };
        features.iter().map(impute).collect()
    }

    /// It learns nothing of its own.
    fn store(&self, _: &mut [Encoding]) -> Result<(), FitError> {
        Ok(())
    }
}
