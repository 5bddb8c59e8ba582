//! One fold's training rows, as they pass through a pipeline.

use std::sync::Arc;

use super::cache::Cache;
use super::transformer::{FittedTransformer, TrainingRows, Transformer};
use crate::dataset::{Dataset, FeatureBlock, RowKeys, Target};
use crate::error::FitError;
use crate::progress::Progress;
use crate::random::{Purpose, Random};

/// The training rows of one fold, with the transformers fitted on them so far. Pipelines that start
/// with the same transformers share those fits, as with scikit-learn's `Pipeline(memory=...)`.
#[derive(Clone)]
pub struct FoldData<'a> {
    /// The only rows that may be learned from. It is not empty.
    pub rows: &'a [u32],
    pub target: &'a Target,
    pub keys: &'a RowKeys,
    pub seed: u64,
    /// The positions in `rows` of those that early stopping must use, if they are given.
    validation: &'a [usize],
    transformed: Arc<Transformed>,
    sweep_cache: Arc<Cache>,
}

struct Transformed {
    features: Vec<FeatureBlock>,
    transformers: Vec<Arc<dyn FittedTransformer>>,
    cache: Cache,
}

impl<'a> FoldData<'a> {
    pub fn new(dataset: &'a Dataset, rows: &'a [u32]) -> Self {
        let untransformed = Transformed {
            features: dataset.features.clone(),
            transformers: Vec::new(),
            cache: Cache::default(),
        };
        Self {
            rows,
            target: &dataset.target,
            keys: &dataset.keys,
            seed: dataset.seed,
            validation: &[],
            transformed: Arc::new(untransformed),
            sweep_cache: Arc::default(),
        }
    }

    /// A fold of some of these rows, which may repeat. It starts from the features as they are.
    pub fn with_rows<'b>(&'b self, rows: &'b [u32]) -> FoldData<'b> {
        self.with_features(self.features().to_vec(), rows, &[])
    }

    /// As [`Self::with_rows`], with other features, and with the ascending positions in `rows` of
    /// those to stop early by.
    pub(crate) fn with_features<'b>(
        &'b self,
        features: Vec<FeatureBlock>,
        rows: &'b [u32],
        validation: &'b [usize],
    ) -> FoldData<'b> {
        let transformed = Transformed {
            features,
            transformers: Vec::new(),
            cache: Cache::default(),
        };
        FoldData {
            rows,
            validation,
            transformed: Arc::new(transformed),
            ..self.without_sweep_cache()
        }
    }

    /// The ascending positions in `rows` of those to stop early by: a tenth, unless they are given.
    pub(crate) fn validation_positions(&self) -> Vec<usize> {
        if !self.validation.is_empty() {
            return self.validation.to_vec();
        }
        let mut random = Random::new(self.seed, Purpose::EarlyStopping);
        let count = self.rows.len() / 10;
        self.keys
            .hold_out(self.rows, self.target, count, &mut random)
    }

    pub(crate) fn training_rows(&self) -> TrainingRows<'_> {
        TrainingRows {
            features: self.features(),
            target: self.target,
            rows: self.rows,
            seed: self.seed,
        }
    }

    /// Every row of the dataset, as the transformers so far have made it.
    pub fn features(&self) -> &[FeatureBlock] {
        &self.transformed.features
    }

    pub fn transformers(&self) -> &[Arc<dyn FittedTransformer>] {
        &self.transformed.transformers
    }

    /// For what several learners use, such as binned features. It lasts as long as the fold.
    pub fn fold_cache(&self) -> &Cache {
        &self.transformed.cache
    }

    /// For what is too large to outlast one sweep, such as a design matrix.
    pub fn sweep_cache(&self) -> &Cache {
        &self.sweep_cache
    }

    /// The same data, with an empty [`Self::sweep_cache`].
    pub fn without_sweep_cache(&self) -> Self {
        Self {
            sweep_cache: Arc::default(),
            ..self.clone()
        }
    }

    /// The same data, less any rows that its transformers have left out.
    pub fn with_kept_rows(&self) -> FoldData<'_> {
        let kept = self.transformers().iter().find_map(|own| own.kept_rows());
        FoldData {
            rows: kept.unwrap_or(self.rows),
            ..self.clone()
        }
    }

    /// The same features with another target, and so another [`Self::sweep_cache`].
    pub fn with_target(&self, target: &'a Target, sweep_cache: Arc<Cache>) -> Self {
        Self {
            target,
            sweep_cache,
            ..self.clone()
        }
    }

    /// Fits each of `transformers` in turn. The result has an empty [`Self::sweep_cache`].
    pub fn fit_transform(
        &self,
        transformers: &[Arc<dyn Transformer>],
        progress: &Progress,
    ) -> Result<Self, FitError> {
        let mut data = self.without_sweep_cache();
        for transformer in transformers {
            let fit = || data.fit_one(transformer.as_ref(), progress);
            data.transformed = data
                .fold_cache()
                .get_or_compute(Arc::clone(transformer), fit)?;
        }
        Ok(data)
    }

    fn fit_one(
        &self,
        transformer: &dyn Transformer,
        progress: &Progress,
    ) -> Result<Transformed, FitError> {
        let training = TrainingRows {
            rows: self.with_kept_rows().rows,
            ..self.training_rows()
        };
        let progress = progress.subtask(0.0);
        let (fitted, features) =
            transformer.fit_transform_by_keys(training, self.keys, &progress)?;
        Ok(Transformed {
            features,
            transformers: [self.transformers(), &[fitted]].concat(),
            cache: Cache::default(),
        })
    }
}
