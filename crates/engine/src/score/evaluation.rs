//! How well a model did on a scored file that has the target.

use std::collections::BTreeMap;

use tablab_format::model::LevelSpellings;
use tablab_format::note::Note;
use tablab_format::scoring::{Evaluation, ModelEvaluation};
use tablab_learn::dataset::Predictions;
use tablab_learn::random::derive_seed;

use super::batch::ScoredBatch;
use super::scorer::Scorer;
use crate::{columns, text};

/// Past this many predicted numbers, half the rows are let go, so that memory does not grow with
/// the file.
const MAX_KEPT_NUMBERS: usize = 4_000_000;

const MAX_NAMED_LABELS: usize = 5;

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
    /// The first few labels that are not among the model's classes.
    unseen_labels: Vec<String>,
    n_rows_with_unseen_label: usize,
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
        let spellings = LevelSpellings::new(classes);
        let class_of = |label: &str| {
            let exact = classes.iter().position(|class| class == label);
            exact.or_else(|| spellings.find(label))
        };
        // A column has few labels, so each is looked up once.
        let mut known_classes = BTreeMap::new();
        for (row, prediction) in batch.predictions.rows().enumerate() {
            self.n_seen += 1;
            let y_true = if classes.is_empty() {
                target.number_at(row)
            } else {
                columns::key(target, row).and_then(|key| {
                    let label = || target.text_at(row).unwrap_or_default();
                    let known = known_classes.entry(key);
                    let class = *known.or_insert_with(|| class_of(&label()));
                    if class.is_none() {
                        self.count_unseen_label(&label());
                    }
                    Some(class? as f64)
                })
            };
            let trailing_zeros = derive_seed(0, self.n_seen).trailing_zeros();
            if trailing_zeros >= self.n_halvings
                && let Some(y_true) = y_true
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

    fn count_unseen_label(&mut self, label: &str) {
        self.n_rows_with_unseen_label += 1;
        let is_new = !self.unseen_labels.iter().any(|known| known == label);
        if is_new && self.unseen_labels.len() < MAX_NAMED_LABELS {
            self.unseen_labels.push(label.to_owned());
        }
    }

    pub fn unseen_labels_note(&self, target: &str) -> Option<Note> {
        let message = format!(
            "In {}, the target `{target}` has a class that the model never saw, such as {}. It \
             cannot be right on those rows, and its scores leave them out.",
            text::count(self.n_rows_with_unseen_label, "row"),
            text::names(&self.unseen_labels)
        );
        (self.n_rows_with_unseen_label > 0).then(|| Note::warning("unseen_class", message))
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
        let all = self.has_target.then(|| evaluate(|_| true))?;
        let filtered = match self.rows.iter().all(|row| row.passes_filters) {
            true => all.clone(),
            false => evaluate(|row| row.passes_filters),
        };
        Some(ModelEvaluation {
            model: scorer.model.name.clone(),
            all,
            filtered,
        })
    }
}
