//! How well a model did on a scored file that has the target.

use tablab_format::scoring::{Evaluation, ModelEvaluation};
use tablab_learn::dataset::Predictions;
use tablab_learn::random::derive_seed;

use super::batch::ScoredBatch;
use super::scorer::Scorer;

/// Past this many predicted numbers, half the rows are let go, so that memory does not grow with
/// the file.
const MAX_KEPT_NUMBERS: usize = 4_000_000;

/// A uniform sample of the rows so far, by Wegman's adaptive sampling.
#[derive(Default)]
pub struct EvaluationSample {
    has_target: bool,
    n_seen: u64,
    /// A row is kept if its hash has this many trailing zeros.
    n_halvings: u32,
    rows: Vec<SampledRow>,
    /// For one of `rows` after another.
    predictions: Vec<f64>,
}

struct SampledRow {
    trailing_zeros: u32,
    y_true: f64,
    passes_filters: bool,
}

impl EvaluationSample {
    /// Rows whose target is missing, or a class that the model lacks, cannot be evaluated.
    pub fn add(&mut self, scorer: &Scorer, batch: &ScoredBatch) {
        let Some(target) = &batch.target else { return };
        self.has_target = true;
        let classes = &scorer.model.target.classes;
        let y_true = |row: usize| {
            if classes.is_empty() {
                return target.number_at(row);
            }
            let label = target.text_at(row)?;
            Some(classes.iter().position(|class| *class == label)? as f64)
        };
        for (row, prediction) in batch.predictions.rows().enumerate() {
            self.n_seen += 1;
            let trailing_zeros = derive_seed(0, self.n_seen).trailing_zeros();
            if trailing_zeros >= self.n_halvings
                && let Some(y_true) = y_true(row)
            {
                self.rows.push(SampledRow {
                    trailing_zeros,
                    y_true,
                    passes_filters: batch.passes[row],
                });
                self.predictions.extend(prediction);
            }
        }
        while self.predictions.len() > MAX_KEPT_NUMBERS {
            self.n_halvings += 1;
            let n_halvings = self.n_halvings;
            let is_kept = |row: &SampledRow| row.trailing_zeros >= n_halvings;
            self.predictions = self.predictions_of(batch.predictions.n_columns(), is_kept);
            self.rows.retain(is_kept);
        }
    }

    fn predictions_of(
        &self,
        n_columns: usize,
        is_wanted: impl Fn(&SampledRow) -> bool,
    ) -> Vec<f64> {
        let rows = self.rows.iter().zip(self.predictions.chunks(n_columns));
        let wanted = rows.filter(|(row, _)| is_wanted(row));
        wanted
            .flat_map(|(_, prediction)| prediction)
            .copied()
            .collect()
    }

    pub fn evaluate(&self, scorer: &Scorer) -> Option<ModelEvaluation> {
        let evaluator = scorer.evaluator();
        let n_columns = evaluator.n_classes.max(1);
        let evaluate = |is_wanted: fn(&SampledRow) -> bool| {
            let wanted = self.rows.iter().filter(|row| is_wanted(row));
            let y_true: Vec<f64> = wanted.map(|row| row.y_true).collect();
            let predictions =
                Predictions::from_rows(n_columns, self.predictions_of(n_columns, is_wanted));
            Evaluation {
                rows: y_true.len(),
                metrics: evaluator.score_all(&y_true, &predictions),
            }
        };
        self.has_target.then(|| ModelEvaluation {
            model: scorer.model.name.clone(),
            all: evaluate(|_| true),
            filtered: evaluate(|row| row.passes_filters),
        })
    }
}
