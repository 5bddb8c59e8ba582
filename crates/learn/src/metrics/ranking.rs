//! The metrics that depend only on the order of the scores.
//!
//! Positives and negatives are sorted apart, as integers, and then merged. That is quicker than
//! sorting scores with their labels.

use crate::dataset::Predictions;
use crate::math::{from_sort_key, sort_key};

/// One class's scores, sorted, for its own rows and for the rest.
pub struct RankedScores {
    positives: Vec<u64>,
    negatives: Vec<u64>,
}

/// What predicting the class for every score from `threshold` up comes to.
#[derive(Debug, Clone, Copy, Default)]
pub struct ThresholdCounts {
    pub threshold: f64,
    pub true_positives: usize,
    pub false_positives: usize,
}

impl ThresholdCounts {
    pub fn predicted_positives(&self) -> usize {
        self.true_positives + self.false_positives
    }
}

impl RankedScores {
    pub fn new(y_true: &[f64], predictions: &Predictions, class: usize) -> Self {
        let mut sides = [
            Vec::with_capacity(y_true.len()),
            Vec::with_capacity(y_true.len() / predictions.n_columns() * 2),
        ];
        for (&y, score) in y_true.iter().zip(predictions.column(class)) {
            sides[usize::from(y == class as f64)].push(sort_key(score));
        }
        sides.iter_mut().for_each(|side| side.sort_unstable());
        let [negatives, positives] = sides;
        Self {
            positives,
            negatives,
        }
    }

    pub fn n_positives(&self) -> usize {
        self.positives.len()
    }

    pub fn n_negatives(&self) -> usize {
        self.negatives.len()
    }

    /// One for each distinct score, highest first.
    pub fn thresholds(&self) -> impl Iterator<Item = ThresholdCounts> {
        let mut positives_below = &self.positives[..];
        let mut negatives_below = &self.negatives[..];
        std::iter::from_fn(move || {
            let highest = *positives_below.last().max(negatives_below.last())?;
            for side in [&mut positives_below, &mut negatives_below] {
                while let [rest @ .., last] = side
                    && *last == highest
                {
                    *side = rest;
                }
            }
            Some(ThresholdCounts {
                threshold: from_sort_key(highest),
                true_positives: self.n_positives() - positives_below.len(),
                false_positives: self.n_negatives() - negatives_below.len(),
            })
        })
    }

    /// By the trapezoidal rule, so a tie counts a half.
    pub fn roc_auc(&self) -> f64 {
        let doubled = self.integrate(|before, after| {
            let width = after.false_positives - before.false_positives;
            width as f64 * (before.true_positives + after.true_positives) as f64
        });
        doubled / (2.0 * self.n_positives() as f64 * self.n_negatives() as f64)
    }

    pub fn average_precision(&self) -> f64 {
        let sum = self.integrate(|before, after| {
            let found = after.true_positives - before.true_positives;
            found as f64 * after.true_positives as f64 / after.predicted_positives() as f64
        });
        sum / self.n_positives() as f64
    }

    /// The sum of `term` over each threshold and the one before it.
    fn integrate(&self, term: impl Fn(ThresholdCounts, ThresholdCounts) -> f64) -> f64 {
        let mut before = ThresholdCounts::default();
        let mut sum = 0.0;
        for after in self.thresholds() {
            sum += term(before, after);
            before = after;
        }
        sum
    }
}
