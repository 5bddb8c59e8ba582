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
        let data = self.folds.all_training_rows();
        let from_one_fit = |candidate| {
            self.predict_from_one_fit(candidate, &data, &progress.subtask(0.0))
                .transpose()
        };
        let shortcuts: Vec<_> = candidates.iter().map(from_one_fit).collect();
        let others = candidates
            .iter()
            .zip(&shortcuts)
            .filter(|(_, shortcut)| shortcut.is_none());
        let others = Vec::from_iter(others.map(|(candidate, _)| candidate.clone()));
        let mut refitted = self.refit_every_fold(&others, progress).into_iter();
        let by_candidate = shortcuts
            .into_iter()
            .filter_map(|shortcut| shortcut.or_else(|| refitted.next()));
        by_candidate.map(conclude).collect()
    }

    /// Each fold's prediction, for least squares. `None` for any other candidate.
    fn predict_from_one_fit(
        &self,
        candidate: &Pipeline,
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Option<Vec<Predictions>>, FitError> {
        let Some(by_row) = candidate.leave_one_out(data, progress)? else {
            return Ok(None);
        };
        let of_fold = |(fold, known): (usize, Option<f64>)| match known {
            Some(prediction) => Ok(Predictions::constant(&[prediction], 1)),
            None => self
                .refit(std::slice::from_ref(candidate), fold, progress)
                .swap_remove(0),
        };
        let by_fold: Result<_, _> = by_row.into_iter().enumerate().map(of_fold).collect();
        by_fold.map(Some)
    }

    /// For each candidate, each fold's prediction.
    fn refit_every_fold(
        &self,
        candidates: &[Pipeline],
        progress: &Progress,
    ) -> Vec<Result<Vec<Predictions>, FitError>> {
        let n_folds = self.folds.partition.folds.len();
        if candidates.is_empty() {
            return Vec::new();
        }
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
