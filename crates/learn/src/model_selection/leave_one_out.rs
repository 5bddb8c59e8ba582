//! Cross-validation in which each training row is a fold.

use rayon::prelude::*;

use super::validation::{CrossValidator, ValidationResult};
use crate::base::FoldData;
use crate::dataset::Predictions;
use crate::error::FitError;
use crate::pipeline::{Pipeline, PipelineFit};
use crate::progress::Progress;

impl CrossValidator<'_> {
    /// A fold's rows are listed only while it is fitted, so memory grows with the rows alone.
    pub(super) fn leave_one_out(
        &self,
        candidates: &[Pipeline],
        keep_predictions: bool,
        progress: &Progress,
    ) -> Vec<Result<ValidationResult, FitError>> {
        let conclude = |predictions: Result<Vec<Predictions>, FitError>| {
            let mut predictions = predictions?;
            let cv = self.scorer().score(&predictions);
            predictions.retain(|_| keep_predictions);
            Ok(ValidationResult { cv, predictions })
        };
        let by_candidate = self.refit_every_fold(candidates, progress);
        by_candidate.into_iter().map(conclude).collect()
    }

    /// For each candidate, each fold's prediction.
    fn refit_every_fold(
        &self,
        candidates: &[Pipeline],
        progress: &Progress,
    ) -> Vec<Result<Vec<Predictions>, FitError>> {
        let n_folds = self.folds.partition.folds.len();
        let refit = |fold| self.refit(candidates, fold, &progress.subtask(1.0 / n_folds as f64));
        let by_fold: Vec<_> = (0..n_folds).into_par_iter().map(refit).collect();
        let of_candidate = |at: usize| by_fold.iter().map(|fold| fold[at].clone()).collect();
        (0..candidates.len()).map(of_candidate).collect()
    }

    /// Each candidate's prediction for one row, from a fit on all the others.
    fn refit(
        &self,
        candidates: &[Pipeline],
        fold: usize,
        progress: &Progress,
    ) -> Vec<Result<Predictions, FitError>> {
        let partition = self.folds.partition;
        let rows = partition.training_rows_of(fold);
        let held_out = &partition.folds[fold].held_out;
        let predict = |fit: PipelineFit, progress: &Progress| {
            fit.compile().predict(fit.features(), held_out, progress)
        };
        let data = FoldData::new(self.folds.dataset, &rows);
        Pipeline::fit_many(candidates, &data, progress, predict)
    }
}
