//! The result of fitting a pipeline, and its form in a model file.

use std::sync::Arc;

use rayon::prelude::*;
use tablab_format::model::{Encoding, Predictor, Preprocessed};

use super::fitted::FittedPipeline;
use super::steps::preprocessing;
use crate::base::{BATCH_ROWS, FitResult, FittedTransformer, FoldData, inverse_link};
use crate::dataset::{FeatureBlock, Predictions};
use crate::error::FitError;
use crate::progress::Progress;
use crate::registry;
use crate::transformers::preprocess::Preprocessor;

/// A pipeline that has just been fitted on a fold.
#[derive(Clone)]
pub struct PipelineFit<'a> {
    pub result: FitResult,
    /// Before any transformer.
    pub(super) input: FoldData<'a>,
    pub(super) preprocessor: Option<Arc<Preprocessor>>,
    /// The target's classes, or a clustering's clusters.
    pub(super) n_classes: usize,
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

    /// The training rows' predictions, if they can be had without predicting.
    pub fn training_predictions(&self) -> Option<Predictions> {
        let outputs = &self.result.raw_predictions;
        let n_classes = self.input.target.n_classes();
        // They are of fewer rows if some were left out.
        let n_rows = Some(outputs.first()?.len()).filter(|&n| n == self.input.rows.len())?;
        let mut predictions = Predictions::zeros(n_rows, n_classes.max(1));
        let batches = predictions
            .as_mut_slice()
            .par_chunks_mut(BATCH_ROWS * n_classes.max(1));
        batches.enumerate().for_each(|(batch, into)| {
            let mut raw = vec![0.0; BATCH_ROWS * outputs.len()];
            for (of_batch, output) in raw.chunks_exact_mut(BATCH_ROWS).zip(outputs) {
                let rows = output[batch * BATCH_ROWS..].iter();
                of_batch
                    .iter_mut()
                    .zip(rows)
                    .for_each(|(into, value)| *into = *value);
            }
            inverse_link(&raw, n_classes, into);
        });
        Some(predictions)
    }

    /// Lays it out for fast prediction.
    pub fn compile(&self) -> FittedPipeline {
        let is_categorical: Vec<bool> = self
            .features()
            .iter()
            .map(FeatureBlock::is_stored_as_category)
            .collect();
        FittedPipeline::new(
            self.transformed.transformers().to_vec(),
            &self.result.predictor,
            &is_categorical,
            self.n_classes,
        )
    }

    /// Fails if any of it has no form in a model file.
    pub fn store(self) -> Result<StoredPipeline, FitError> {
        let transformers = self.transformed.transformers();
        let predictor = self.result.predictor;
        let Some(preprocessor) = &self.preprocessor else {
            return Ok(StoredPipeline {
                encodings: store_encodings(fit_encodings(&self.input)?, transformers)?,
                predictor,
            });
        };
        let steps = preprocessing(preprocessor);
        let input_encodings = store_encodings(fit_encodings(&self.input)?, &transformers[..1])?;
        let derived = transformers[steps.len() - 1].derived();
        let derived = derived.ok_or(FitError::NoStoredForm)?.clone();
        let preprocessed = self.input.fit_transform(&steps, &Progress::silent())?;
        let stored = Preprocessed {
            derived: derived.derived,
            outputs: derived.outputs,
            encodings: store_encodings(
                encodings_with_texts(&preprocessed)?,
                &transformers[steps.len()..],
            )?,
            means: derived.means,
            stds: derived.stds,
            predictor,
        };
        Ok(StoredPipeline {
            encodings: input_encodings,
            predictor: Predictor::Pipeline(Box::new(stored)),
        })
    }
}

/// `encodings`, with what `transformers` have learned.
fn store_encodings(
    mut encodings: Vec<Encoding>,
    transformers: &[Arc<dyn FittedTransformer>],
) -> Result<Vec<Encoding>, FitError> {
    for transformer in transformers {
        transformer.store(&mut encodings)?;
    }
    Ok(encodings)
}

/// Each feature's levels, or its mean and scale, among the training rows.
pub fn fit_encodings(data: &FoldData) -> Result<Vec<Encoding>, FitError> {
    let is_sparse = |block: &FeatureBlock| matches!(block, FeatureBlock::Sparse(_));
    if data.features().iter().any(is_sparse) {
        return Err(FitError::NoStoredForm);
    }
    encodings_with_texts(data)
}

/// The same, where a sparse block holds a text's terms. It stays a category with no levels.
fn encodings_with_texts(data: &FoldData) -> Result<Vec<Encoding>, FitError> {
    let unfitted = Encoding::Category {
        levels: Vec::new(),
        counts: Vec::new(),
        blanks: 0,
    };
    let mut encodings = vec![unfitted; data.features().len()];
    let fitted = data.fit_transform(&registry::stored_transformers(), &Progress::silent())?;
    for transformer in &fitted.transformers()[data.transformers().len()..] {
        transformer.store(&mut encodings)?;
    }
    Ok(encodings)
}
