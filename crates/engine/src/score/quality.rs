//! How well a model did on a scored file that has the target.

use tablab_format::scoring::{Evaluation, ModelEvaluation};
use tablab_learn::predict::Predictions;
use tablab_learn::random::derive;

use super::Scorer;
use super::answer::Answers;

/// Past this many predicted numbers, half the rows are let go, so that memory does not grow with the file.
const KEPT_NUMBERS: usize = 4_000_000;

#[derive(Default)]
pub struct Marks {
    has_target: bool,
    seen: u64,
    /// A row is kept if its lot has this many trailing zeros.
    halvings: u32,
    /// Each kept row's lot, its target, and whether it passes the training filters.
    rows: Vec<(u32, f64, bool)>,
    predicted: Vec<f64>,
}

impl Marks {
    /// Rows whose target is blank, or a class that the model lacks, cannot be judged.
    pub fn add(&mut self, scorer: &Scorer, answers: &Answers) {
        let (Some(target), classes) = (&answers.target, &scorer.model.target.classes) else {
            return;
        };
        self.has_target = true;
        for (row, predicted) in answers.predictions.rows().enumerate() {
            let class = || {
                target
                    .text_at(row)
                    .and_then(|label| classes.iter().position(|class| *class == label))
                    .map(|class| class as f64)
            };
            self.seen += 1;
            let lot = derive(0, self.seen).trailing_zeros();
            if lot >= self.halvings
                && let Some(truth) = if classes.is_empty() {
                    target.number_at(row)
                } else {
                    class()
                }
            {
                self.rows.push((lot, truth, answers.passes[row]));
                self.predicted.extend(predicted);
            }
        }
        while self.predicted.len() > KEPT_NUMBERS {
            self.halvings += 1;
            self.predicted = self
                .predictions(answers.predictions.width, |lot, _| lot >= self.halvings)
                .values;
            self.rows.retain(|&(lot, ..)| lot >= self.halvings);
        }
    }

    fn predictions(&self, width: usize, wanted: impl Fn(u32, bool) -> bool) -> Predictions {
        let kept = self
            .rows
            .iter()
            .zip(self.predicted.chunks(width))
            .filter(|((lot, _, passes), _)| wanted(*lot, *passes));
        Predictions {
            width,
            values: kept.flat_map(|(_, predicted)| predicted).copied().collect(),
        }
    }

    pub fn quality(&self, scorer: &Scorer) -> Option<ModelEvaluation> {
        let judge = scorer.judge();
        let judged = |all: bool| {
            let truth: Vec<f64> = self
                .rows
                .iter()
                .filter(|row| all || row.2)
                .map(|row| row.1)
                .collect();
            let predictions = self.predictions(judge.classes.max(1), |_, passes| all || passes);
            Evaluation {
                rows: truth.len(),
                metrics: judge.score_all(&truth, &predictions),
            }
        };
        self.has_target.then(|| ModelEvaluation {
            model: scorer.model.name.clone(),
            all: judged(true),
            filtered: judged(false),
        })
    }
}
