//! Transformers: whatever learns from the training rows how to change the features.

use std::fmt::Debug;
use std::sync::Arc;

use tablab_format::model::Encoding;

use super::derived::DerivedFeatures;
use super::dyn_eq::DynEq;
use super::feature_kind::FeatureKind;
use crate::dataset::{FeatureBlock, RowKeys, Target};
use crate::error::FitError;
use crate::progress::Progress;

/// The features and target of a whole dataset, and the only rows of them that may be learned from.
#[derive(Clone, Copy)]
pub struct TrainingRows<'a> {
    pub features: &'a [FeatureBlock],
    pub target: &'a Target,
    pub rows: &'a [u32],
    pub seed: u64,
}

/// A transformer's hyperparameters. Equal ones are fitted once for each fold.
pub trait Transformer: DynEq + Debug + Send + Sync {
    fn fit(
        &self,
        training: TrainingRows,
        progress: &Progress,
    ) -> Result<Arc<dyn FittedTransformer>, FitError>;

    /// Also transforms every row of the dataset. One that learns from the target overrides this to
    /// cross-fit, so that no training row's features come from its own target.
    fn fit_transform(
        &self,
        training: TrainingRows,
        progress: &Progress,
    ) -> Result<(Arc<dyn FittedTransformer>, Vec<FeatureBlock>), FitError> {
        let fitted = self.fit(training, progress)?;
        let features = fitted.transform(training.features);
        Ok((fitted, features))
    }

    /// As [`Self::fit_transform`], for one whose cross-fitting follows the rows' groups or times.
    fn fit_transform_by_keys(
        &self,
        training: TrainingRows,
        _keys: &RowKeys,
        progress: &Progress,
    ) -> Result<(Arc<dyn FittedTransformer>, Vec<FeatureBlock>), FitError> {
        self.fit_transform(training, progress)
    }
}

impl PartialEq for dyn Transformer {
    fn eq(&self, other: &Self) -> bool {
        self.dyn_eq(other)
    }
}

pub trait FittedTransformer: Send + Sync {
    /// `features` are of the kinds that it was fitted on. Each row is transformed on its own.
    fn transform(&self, features: &[FeatureBlock]) -> Vec<FeatureBlock>;

    /// Writes what it learned into a model file's `encodings`, one for each feature.
    fn store(&self, _encodings: &mut [Encoding]) -> Result<(), FitError> {
        Err(FitError::NoStoredForm)
    }

    /// The stored form of one that makes other features than it is given.
    fn derived(&self) -> Option<&DerivedFeatures> {
        None
    }

    /// The kind of each feature that it gives, if it was fitted for an estimator that chooses.
    fn feature_kinds(&self) -> Option<&[FeatureKind]> {
        None
    }

    /// The training rows that later steps may learn from, if it has left some out.
    fn kept_rows(&self) -> Option<&[u32]> {
        None
    }
}
