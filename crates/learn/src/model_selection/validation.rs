//! Cross-validation.

use rayon::prelude::*;
use tablab_format::metric::Metric;
use tablab_format::report::CrossValidation;

use super::folds::Partition;
use super::scoring::FoldScorer;
use crate::base::FoldData;
use crate::dataset::{Dataset, Predictions};
use crate::error::FitError;
use crate::metrics::Evaluator;
use crate::pipeline::{Pipeline, PipelineFit};
use crate::progress::Progress;

/// The folds of a dataset, each keeping its fitted transformers and bins from learner to learner.
pub struct FoldCache<'a> {
    pub dataset: &'a Dataset,
    pub partition: &'a Partition,
    /// One for each fold, and last one for all the training rows. Empty if none are kept.
    kept: Vec<FoldData<'a>>,
}

impl<'a> FoldCache<'a> {
    /// Without `fits_in_memory`, nothing is kept and the folds are fitted one at a time. Each fit
    /// then has rows enough to keep the threads busy.
    pub fn new(dataset: &'a Dataset, partition: &'a Partition, fits_in_memory: bool) -> Self {
        let mut kept = Vec::new();
        if fits_in_memory && !partition.is_leave_one_out() {
            let of_folds = partition.folds.iter().map(|fold| &fold.train);
            let row_sets = of_folds.chain([&partition.train]);
            kept.extend(row_sets.map(|rows| FoldData::new(dataset, rows)));
        }
        Self {
            dataset,
            partition,
            kept,
        }
    }

    /// Not for leave-one-out, whose folds list no training rows.
    pub fn fold(&self, index: usize) -> FoldData<'a> {
        self.kept_or_new(index, &self.partition.folds[index].train)
    }

    /// The data for the final fit.
    pub fn all_training_rows(&self) -> FoldData<'a> {
        self.kept_or_new(self.partition.folds.len(), &self.partition.train)
    }

    fn kept_or_new(&self, index: usize, rows: &'a [u32]) -> FoldData<'a> {
        match self.kept.get(index) {
            Some(kept) => kept.clone(),
            None => FoldData::new(self.dataset, rows),
        }
    }

    fn map_folds<T: Send>(&self, work: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
        let indices = 0..self.partition.folds.len();
        if self.kept.is_empty() {
            indices.map(work).collect()
        } else {
            indices.into_par_iter().with_max_len(1).map(work).collect()
        }
    }
}

/// One candidate's scores over the folds.
#[derive(Debug, Clone)]
pub struct ValidationResult {
    /// `None` if the metric has a value in no fold.
    pub cv: Option<CrossValidation>,
    /// Each fold's predictions for its held-out rows, if they were kept.
    pub predictions: Vec<Predictions>,
}

#[derive(Clone, Copy)]
pub struct CrossValidator<'a> {
    pub folds: &'a FoldCache<'a>,
    pub evaluator: Evaluator,
    pub metric: Metric,
    /// The metric by which a threshold is chosen, if one is.
    pub threshold_metric: Option<Metric>,
}

impl<'a> CrossValidator<'a> {
    pub fn scorer(&self) -> FoldScorer<'a> {
        FoldScorer {
            target: &self.folds.dataset.target,
            partition: self.folds.partition,
            evaluator: self.evaluator,
            metric: self.metric,
            threshold_metric: self.threshold_metric,
        }
    }

    /// A candidate that fails in any fold gives that error, and does not stop the others.
    pub fn cross_validate(
        &self,
        candidates: &[Pipeline],
        keep_predictions: bool,
        progress: &Progress,
    ) -> Vec<Result<ValidationResult, FitError>> {
        if self.folds.partition.is_leave_one_out() {
            return self.leave_one_out(candidates, keep_predictions, progress);
        }
        let scorer = self.scorer();
        let needs_all = scorer.ranks_by_all_predictions();
        let folds = &self.folds.partition.folds;
        let share = 1.0 / folds.len() as f64;
        let by_fold = self.folds.map_folds(|index| {
            let score = |fit: PipelineFit, progress: &Progress| {
                let held_out = &folds[index].held_out;
                let predictions = fit.compile().predict(fit.features(), held_out, progress)?;
                // Those that need all the predictions are scored once every fold has given its own.
                let score = if needs_all {
                    None
                } else {
                    scorer.score_fold(index, &predictions)
                };
                Ok((
                    score,
                    (keep_predictions || needs_all).then_some(predictions),
                ))
            };
            Pipeline::fit_many(
                candidates,
                &self.folds.fold(index),
                &progress.subtask(share),
                score,
            )
        });
        let mut by_fold: Vec<_> = by_fold.into_iter().map(Vec::into_iter).collect();
        let next_candidate = |_| {
            let results: Vec<_> = by_fold.iter_mut().filter_map(Iterator::next).collect();
            let (scores, predictions): (Vec<_>, Vec<_>) =
                results.into_iter().collect::<Result<_, _>>()?;
            let mut predictions: Vec<Predictions> = predictions.into_iter().flatten().collect();
            let cv = if needs_all {
                scorer.score(&predictions)
            } else {
                scorer.summarise(&scores)
            };
            predictions.retain(|_| keep_predictions);
            Ok(ValidationResult { cv, predictions })
        };
        candidates.iter().map(next_candidate).collect()
    }

    /// Each fold's predictions for its held-out rows.
    pub fn cross_val_predict(
        &self,
        pipeline: &Pipeline,
        progress: &Progress,
    ) -> Result<Vec<Predictions>, FitError> {
        let alone = std::slice::from_ref(pipeline);
        let result = self.cross_validate(alone, true, progress).swap_remove(0)?;
        Ok(result.predictions)
    }
}
