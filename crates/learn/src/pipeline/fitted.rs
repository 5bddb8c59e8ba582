//! Predicting with a fitted pipeline, a batch of rows at a time. Cross-validation and scoring both
//! come through here.

use std::sync::Arc;

use rayon::prelude::*;
use tablab_format::model::{Encoding, Predictor};

use crate::base::{BATCH_ROWS, BatchPredictor, FittedTransformer};
use crate::dataset::{FeatureBlock, Predictions};
use crate::error::FitError;
use crate::progress::Progress;
use crate::registry;
use crate::transformers::ordinal::FittedOrdinalEncoder;
use crate::transformers::preprocess::FittedPreprocessor;

/// Transforming is a call of its own, so that its result can serve many predictions.
pub struct FittedPipeline {
    transformers: Vec<Arc<dyn FittedTransformer>>,
    predictor: Box<dyn BatchPredictor>,
    n_columns: usize,
}

impl FittedPipeline {
    pub(super) fn new(
        transformers: Vec<Arc<dyn FittedTransformer>>,
        predictor: &Predictor,
        is_categorical: &[bool],
        n_classes: usize,
    ) -> Self {
        let estimator = registry::fitted_estimator(predictor);
        Self {
            transformers,
            predictor: estimator.compile(is_categorical, n_classes),
            n_columns: estimator.n_outputs().unwrap_or(n_classes.max(1)),
        }
    }

    /// `predictor` was stored with `encodings`, or comes from a model that has been checked.
    pub fn load(predictor: &Predictor, encodings: &[Encoding], n_classes: usize) -> Self {
        if let Predictor::Pipeline(stored) = predictor {
            let mut pipeline = Self::load(&stored.predictor, &stored.encodings, n_classes);
            let preprocessing: [Arc<dyn FittedTransformer>; 2] = [
                Arc::new(FittedOrdinalEncoder::load(encodings)),
                Arc::new(FittedPreprocessor::load(stored)),
            ];
            pipeline.transformers.splice(..0, preprocessing);
            return pipeline;
        }
        let tags = registry::fitted_estimator(predictor).tags();
        let transformers = registry::fitted_transformers(tags, encodings);
        let is_categorical: Vec<bool> = encodings.iter().map(Encoding::is_category).collect();
        Self::new(transformers, predictor, &is_categorical, n_classes)
    }

    /// `features` are of the kinds that it was fitted on.
    pub fn transform(&self, features: &[FeatureBlock]) -> Vec<FeatureBlock> {
        let mut features = features.to_vec();
        for transformer in &self.transformers {
            features = transformer.transform(&features);
        }
        features
    }

    /// Predicts `rows` of features that have been transformed, on the thread pool.
    pub fn predict(
        &self,
        transformed: &[FeatureBlock],
        rows: &[u32],
        progress: &Progress,
    ) -> Result<Predictions, FitError> {
        let n_columns = self.n_columns;
        let mut predictions = Predictions::zeros(rows.len(), n_columns);
        let rows_per_task = self.predictor.rows_per_task();
        let batch_rows = rows_per_task.min(BATCH_ROWS);
        let outputs = predictions
            .as_mut_slice()
            .par_chunks_mut(batch_rows * n_columns);
        let batches = rows.par_chunks(batch_rows).zip(outputs);
        batches
            .with_min_len(rows_per_task / batch_rows)
            .try_for_each_init(
                || self.predictor.batch_fn(transformed),
                |predict, (batch, into)| {
                    predict(batch, into);
                    progress.advance(batch.len() as f64 / rows.len() as f64)
                },
            )?;
        Ok(predictions)
    }

    /// As [`Self::predict`], on the calling thread alone.
    pub fn predict_serial(&self, transformed: &[FeatureBlock], rows: &[u32]) -> Predictions {
        let n_columns = self.n_columns;
        let mut predictions = Predictions::zeros(rows.len(), n_columns);
        let mut predict = self.predictor.batch_fn(transformed);
        let outputs = predictions
            .as_mut_slice()
            .chunks_mut(BATCH_ROWS * n_columns);
        for (batch, into) in rows.chunks(BATCH_ROWS).zip(outputs) {
            predict(batch, into);
        }
        predictions
    }

    /// The predictions after each of `rounds`, which ascend. A model without rounds gives none.
    pub fn staged_predict(
        &self,
        transformed: &[FeatureBlock],
        rows: &[u32],
        rounds: &[usize],
    ) -> Vec<Predictions> {
        self.predictor.staged_predict(transformed, rows, rounds)
    }
}
