//! The recipe's `split.bootstrap`: intervals for an experiment's score and coefficients.

use tablab_format::note::Note;
use tablab_format::report::{Bootstrap, BootstrapEstimate, Coefficient, ExperimentReport};
use tablab_learn::FitError;
use tablab_learn::base::FoldData;
use tablab_learn::dataset::{Predictions, RowKeys};
use tablab_learn::metrics::Evaluator;
use tablab_learn::model_selection::{Resampler, bootstrap_estimate};
use tablab_learn::progress::Progress;

use super::search::SearchResult;
use super::task_data::TaskData;

/// The coefficients of the winner, fitted on some rows. `None` if that fit fails.
type Refit<'a> = dyn Fn(&FoldData, &Progress) -> Option<Vec<Coefficient>> + Sync + 'a;

pub struct BootstrapPlan<'a> {
    data: &'a TaskData<'a>,
    n_resamples: u32,
    /// The test rows, or without any the out-of-fold rows.
    held_out: Vec<u32>,
    predictions: Option<Predictions>,
}

impl<'a> BootstrapPlan<'a> {
    /// `None` if the recipe asks for no bootstrap.
    pub fn new(data: &'a TaskData<'a>, search: &SearchResult, test: &Predictions) -> Option<Self> {
        let n_resamples = data.recipe.split.keys().bootstrap?;
        let partition = &data.task.partition;
        let (held_out, predictions) = if partition.test.is_empty() {
            (partition.out_of_fold_rows(), search.out_of_fold.clone())
        } else {
            (partition.test.clone(), Some(test.clone()))
        };
        Some(Self {
            data,
            n_resamples,
            held_out,
            predictions,
        })
    }

    /// `rows` are those that gave the report's coefficients.
    pub fn add_to(
        &self,
        report: &mut ExperimentReport,
        rows: &[u32],
        refit: &Refit,
        progress: &Progress,
    ) -> Result<(), FitError> {
        let score_share = if report.coefficients.is_empty() {
            1.0
        } else {
            0.1
        };
        let mut bootstrap = Bootstrap::default();
        bootstrap.resamples = self.n_resamples;
        bootstrap.score = self.score(report, &progress.subtask(score_share))?;
        if !report.coefficients.is_empty() {
            let progress = progress.subtask(1.0 - score_share);
            bootstrap.coefficients = self.coefficients(report, rows, refit, &progress)?;
        }
        report.notes.extend(self.note(&bootstrap));
        report.update_details(|details| details.bootstrap = Some(bootstrap));
        Ok(())
    }

    fn resampler(&self, rows: &[u32]) -> Resampler {
        let dataset = self.data.dataset();
        Resampler::new(rows, &dataset.keys, dataset.seed)
    }

    fn score(
        &self,
        report: &ExperimentReport,
        progress: &Progress,
    ) -> Result<Option<BootstrapEstimate>, FitError> {
        let Some(predictions) = &self.predictions else {
            return Ok(None);
        };
        let evaluator = Evaluator {
            threshold: report.threshold,
            ..self.data.task.target_spec.evaluator()
        };
        let y_true = self.data.dataset().target.gather(&self.held_out);
        let by_row: Vec<&[f64]> = predictions.rows().collect();
        let score = |places: &[u32], _: &Progress| {
            let y_true = Vec::from_iter(places.iter().map(|&place| y_true[place as usize]));
            let values = places.iter().flat_map(|&place| by_row[place as usize]);
            let drawn = Predictions::from_rows(predictions.n_columns(), values.copied().collect());
            vec![evaluator.score(report.metric, &y_true, &drawn)]
        };
        let scores = self
            .resampler(&self.held_out)
            .run(self.n_resamples, progress, &score)?;
        let estimate = evaluator.score(report.metric, &y_true, predictions);
        Ok(estimate
            .and_then(|estimate| bootstrap_estimate(report.metric.name(), estimate, &scores, 0)))
    }

    fn coefficients(
        &self,
        report: &ExperimentReport,
        rows: &[u32],
        refit: &Refit,
        progress: &Progress,
    ) -> Result<Vec<BootstrapEstimate>, FitError> {
        let terms: Vec<String> = report.coefficients.iter().map(full_term).collect();
        let refitted = |places: &[u32], progress: &Progress| {
            let drawn = Vec::from_iter(places.iter().map(|&place| rows[place as usize]));
            let found = refit(&FoldData::new(self.data.dataset(), &drawn), progress);
            // A rare level may be absent from a resample, so terms are matched by name.
            let named = found
                .iter()
                .flatten()
                .map(|own| (full_term(own), own.original));
            let by_term = std::collections::BTreeMap::from_iter(named);
            terms
                .iter()
                .map(|term| by_term.get(term).copied())
                .collect()
        };
        let values = self
            .resampler(rows)
            .run(self.n_resamples, progress, &refitted)?;
        let estimate = |(index, own): (usize, &Coefficient)| {
            let found = bootstrap_estimate(&terms[index], own.original, &values, index);
            // A reference level is 0 by definition.
            found.filter(|found| found.estimate != 0.0 || found.std_error > 0.0)
        };
        Ok(report
            .coefficients
            .iter()
            .enumerate()
            .filter_map(estimate)
            .collect())
    }

    fn note(&self, bootstrap: &Bootstrap) -> Option<Note> {
        let message = match self.data.dataset().keys {
            _ if bootstrap.score.is_none() && bootstrap.coefficients.is_empty() => {
                "The bootstrap has nothing to resample: there is no held-out score, and the model \
                 has no coefficients."
            }
            RowKeys::Times(_) => {
                "The bootstrap takes rows as independent. Neighbours in time seldom are, so its \
                 intervals may be too narrow."
            }
            _ => return None,
        };
        Some(Note::warning("bootstrap", message))
    }
}

fn full_term(coefficient: &Coefficient) -> String {
    match &coefficient.class {
        Some(class) => format!("{class}: {}", coefficient.term),
        None => coefficient.term.clone(),
    }
}
