//! The former names in `metrics`.

use std::ops::Range;

use tablab_format::metric::Metric;
use tablab_format::report::Metrics;

use super::predict::Predictions;
use crate::metrics::Evaluator;
use crate::model_selection::best_threshold;

#[deprecated(note = "use `Evaluator`")]
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Judge {
    pub classes: usize,
    pub positive: Option<usize>,
    pub threshold: Option<f64>,
}

impl Judge {
    fn evaluator(&self) -> Evaluator {
        Evaluator {
            n_classes: self.classes,
            positive: self.positive,
            threshold: self.threshold,
        }
    }

    pub fn decide(&self, probabilities: &[f64]) -> usize {
        self.evaluator().predict_class(probabilities)
    }

    pub fn judged_classes(&self) -> Range<usize> {
        self.evaluator().scored_classes()
    }

    pub fn confusion(&self, truth: &[f64], predictions: &Predictions) -> Vec<Vec<usize>> {
        self.evaluator()
            .confusion_matrix(truth, &predictions.to_matrix())
    }

    pub fn score(&self, metric: Metric, truth: &[f64], predictions: &Predictions) -> Option<f64> {
        self.evaluator()
            .score(metric, truth, &predictions.to_matrix())
    }

    pub fn score_all(&self, truth: &[f64], predictions: &Predictions) -> Metrics {
        self.evaluator().score_all(truth, &predictions.to_matrix())
    }

    pub fn score_counts(&self, metric: Metric, confusion: &[impl AsRef<[usize]>]) -> Option<f64> {
        self.evaluator().score_confusion(metric, confusion)
    }

    pub fn best_threshold(
        &self,
        metric: Metric,
        truth: &[f64],
        predictions: &Predictions,
    ) -> Option<f64> {
        best_threshold(&self.evaluator(), metric, truth, &predictions.to_matrix())
    }
}
