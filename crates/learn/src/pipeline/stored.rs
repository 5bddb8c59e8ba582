//! The result of fitting a pipeline, and its form in a model file.

use tablab_format::model::{Encoding, Predictor};

use super::fitted::FittedPipeline;
use crate::base::{FitResult, FoldData};
use crate::dataset::FeatureBlock;
use crate::error::FitError;
use crate::progress::Progress;
use crate::registry;

/// A pipeline that has just been fitted on a fold.
#[derive(Clone)]
pub struct PipelineFit<'a> {
    pub result: FitResult,
    /// Before any transformer.
    pub(super) input: FoldData<'a>,
    /// After them all.
    pub(super) transformed: FoldData<'a>,
}

/// What a model file holds of a pipeline.
#[derive(Debug, Clone, PartialEq)]
pub struct StoredPipeline {
    /// One for each feature.
    pub encodings: Vec<Encoding>,
    pub predictor: Predictor,
}

impl PipelineFit<'_> {
    /// Every row of the dataset, as the transformers made it. The training rows may be
    /// cross-fitted.
    pub fn features(&self) -> &[FeatureBlock] {
        self.transformed.features()
    }

    /// Lays it out for fast prediction.
    pub fn compile(&self) -> FittedPipeline {
        let is_categorical: Vec<bool> = self
            .features()
            .iter()
            .map(FeatureBlock::is_categorical)
            .collect();
        FittedPipeline::new(
            self.transformed.transformers().to_vec(),
            &self.result.predictor,
            &is_categorical,
            self.input.target.n_classes(),
        )
    }

    /// Fails if any of it has no form in a model file.
    pub fn store(self) -> Result<StoredPipeline, FitError> {
        let mut encodings = fit_encodings(&self.input)?;
        for transformer in self.transformed.transformers() {
            transformer.store(&mut encodings)?;
        }
        Ok(StoredPipeline {
            encodings,
            predictor: self.result.predictor,
        })
    }
}

/// Each feature's levels, or its mean and scale, among the training rows.
pub fn fit_encodings(data: &FoldData) -> Result<Vec<Encoding>, FitError> {
    let is_sparse = |block: &FeatureBlock| matches!(block, FeatureBlock::Sparse(_));
    if data.features().iter().any(is_sparse) {
        return Err(FitError::NoStoredForm);
    }
    let unfitted = Encoding::Number {
        mean: 0.0,
        scale: 0.0,
        blanks: 0,
    };
    let mut encodings = vec![unfitted; data.features().len()];
    let fitted = data.fit_transform(&registry::stored_transformers(), &Progress::silent())?;
    for transformer in fitted.transformers() {
        transformer.store(&mut encodings)?;
    }
    Ok(encodings)
}
