//! From each fold's predictions to a candidate's scores: fold by fold, and pooled.

use tablab_format::metric::Metric;
use tablab_format::report::CrossValidation;

use super::folds::Partition;
use super::threshold::best_threshold;
use crate::dataset::{Predictions, Target};
use crate::math::MeanStd;
use crate::metrics::{Evaluator, uses_threshold};

/// How the held-out rows of a partition's folds are scored.
#[derive(Clone, Copy)]
pub struct FoldScorer<'a> {
    pub target: &'a Target,
    pub partition: &'a Partition,
    pub evaluator: Evaluator,
    pub metric: Metric,
    /// The metric by which a threshold is chosen, if one is.
    pub threshold_metric: Option<Metric>,
}

impl FoldScorer<'_> {
    /// Whether the score that ranks a candidate takes all its predictions at once.
    pub fn ranks_by_all_predictions(&self) -> bool {
        self.tunes_threshold() || self.partition.has_small_folds()
    }

    /// Whether the pooled score follows from the folds' scores alone.
    pub fn pools_from_scores(&self) -> bool {
        use Metric::{Accuracy, Brier, LogLoss, Mae, Mape, Rmse};
        matches!(self.metric, Accuracy | Brier | LogLoss | Mae | Mape | Rmse)
    }

    fn tunes_threshold(&self) -> bool {
        self.threshold_metric.is_some() && uses_threshold(self.metric)
    }

    fn y_true(&self, fold: usize) -> Vec<f64> {
        self.target.gather(&self.partition.folds[fold].held_out)
    }

    /// With the threshold that is fixed, if any.
    pub fn score_fold(&self, fold: usize, predictions: &Predictions) -> Option<f64> {
        self.evaluator
            .score(self.metric, &self.y_true(fold), predictions)
    }

    /// The evaluator for one fold. Its threshold is chosen on the other folds' predictions, so that
    /// the rows that are scored have no say in it.
    pub fn evaluator_for(&self, fold: usize, by_fold: &[Predictions]) -> Evaluator {
        let Some(metric) = self.threshold_metric else {
            return self.evaluator;
        };
        let mut y_true = Vec::new();
        let mut scores = Vec::new();
        for other in (0..by_fold.len()).filter(|&other| other != fold) {
            y_true.extend(self.y_true(other));
            scores.extend_from_slice(by_fold[other].as_slice());
        }
        let predictions = Predictions::from_rows(by_fold[fold].n_columns(), scores);
        Evaluator {
            threshold: best_threshold(&self.evaluator, metric, &y_true, &predictions),
            ..self.evaluator
        }
    }

    /// From each fold's score alone.
    pub fn summarise(&self, scores: &[Option<f64>]) -> Option<CrossValidation> {
        self.with_pooled(scores, self.pool_scores(scores))
    }

    /// From each fold's predictions.
    pub fn score(&self, by_fold: &[Predictions]) -> Option<CrossValidation> {
        if self.tunes_threshold() {
            return self.score_at_tuned_thresholds(by_fold);
        }
        if self.partition.is_leave_one_out() {
            // One row's score means nothing.
            return self.with_pooled(&[], self.pooled(by_fold));
        }
        let score = |(fold, predictions)| self.score_fold(fold, predictions);
        let scores: Vec<_> = by_fold.iter().enumerate().map(score).collect();
        self.with_pooled(&scores, self.pooled(by_fold))
    }

    /// The metric over all the predictions together, with the threshold that is fixed, if any.
    pub fn pooled(&self, by_fold: &[Predictions]) -> Option<f64> {
        let y_true = self.target.gather(&self.partition.out_of_fold_rows());
        self.evaluator
            .score(self.metric, &y_true, &Predictions::concat(by_fold)?)
    }

    fn score_at_tuned_thresholds(&self, by_fold: &[Predictions]) -> Option<CrossValidation> {
        let mut scores = Vec::new();
        let mut total = [[0; 2]; 2];
        for (fold, predictions) in by_fold.iter().enumerate() {
            let evaluator = self.evaluator_for(fold, by_fold);
            let confusion = evaluator.confusion_matrix(&self.y_true(fold), predictions);
            scores.push(evaluator.score_confusion(self.metric, &confusion));
            for (sum, count) in total.iter_mut().flatten().zip(confusion.concat()) {
                *sum += count;
            }
        }
        self.with_pooled(&scores, self.evaluator.score_confusion(self.metric, &total))
    }

    /// These metrics are a mean over rows, or the root of one.
    fn pool_scores(&self, scores: &[Option<f64>]) -> Option<f64> {
        let is_root = self.metric == Metric::Rmse;
        let mut sum = 0.0;
        let mut n_rows = 0.0;
        for (score, fold) in scores.iter().zip(&self.partition.folds) {
            let score = score.filter(|_| self.pools_from_scores())?;
            let size = fold.held_out.len() as f64;
            sum += size * if is_root { score * score } else { score };
            n_rows += size;
        }
        let mean = sum / n_rows;
        Some(if is_root { mean.sqrt() } else { mean }).filter(|pooled| pooled.is_finite())
    }

    /// A fold on which the metric has no value is left out. If all are, the pooled score stands in
    /// for their mean.
    fn with_pooled(&self, scores: &[Option<f64>], pooled: Option<f64>) -> Option<CrossValidation> {
        let folds: Vec<f64> = scores.iter().flatten().copied().collect();
        let MeanStd { mean, std } = MeanStd::of(&folds);
        let small_folds = self.partition.has_small_folds() || folds.is_empty();
        Some(CrossValidation {
            metric: self.metric,
            mean: if folds.is_empty() { pooled? } else { mean },
            spread: if folds.is_empty() { 0.0 } else { std },
            folds,
            pooled,
            small_folds: small_folds && pooled.is_some(),
        })
    }
}
