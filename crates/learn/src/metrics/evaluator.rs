//! Scoring predictions against the true values.

use std::ops::Range;

use tablab_format::metric::Metric;
use tablab_format::recipe::Task;
use tablab_format::report::Metrics;

use super::ranking::RankedScores;
use crate::dataset::Predictions;
use crate::math::MeanStd;

/// How predictions are turned into classes and scored.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Evaluator {
    /// 0 for regression.
    pub n_classes: usize,
    /// Set when there are two classes.
    pub positive: Option<usize>,
    pub threshold: Option<f64>,
}

impl Evaluator {
    /// By the threshold if there is one, and else the first likeliest class.
    pub fn predict_class(&self, probabilities: &[f64]) -> usize {
        match (self.positive, self.threshold) {
            (Some(positive), Some(threshold)) if probabilities[positive] >= threshold => positive,
            (Some(positive), Some(_)) => 1 - positive,
            _ => argmax(probabilities),
        }
    }

    /// The classes that precision, recall and the curves speak of.
    pub fn scored_classes(&self) -> Range<usize> {
        match self.positive {
            Some(positive) => positive..positive + 1,
            None => 0..self.n_classes,
        }
    }

    /// Counts by actual class, then by predicted class.
    pub fn confusion_matrix(&self, y_true: &[f64], predictions: &Predictions) -> Vec<Vec<usize>> {
        let mut counts = vec![vec![0; self.n_classes]; self.n_classes];
        if self.n_classes > 0 {
            for (&y, probabilities) in y_true.iter().zip(predictions.rows()) {
                counts[y as usize][self.predict_class(probabilities)] += 1;
            }
        }
        counts
    }

    /// `None` where the metric has no value, such as AUC on rows of one class.
    pub fn score(&self, metric: Metric, y_true: &[f64], predictions: &Predictions) -> Option<f64> {
        let y_pred = predictions.as_slice();
        let score = match metric {
            Metric::Auc | Metric::PrAuc => {
                score_rankings(metric, &self.rankings(y_true, predictions))
            }
            Metric::LogLoss => log_loss(y_true, predictions),
            Metric::Rmse => Some(root_mean_squared_error(y_true, y_pred)),
            Metric::Mae => mean_absolute_error(y_true, y_pred),
            Metric::R2 => Some(r2_score(y_true, y_pred)),
            Metric::Brier => brier_score(y_true, predictions),
            Metric::Mape => mean_absolute_percentage_error(y_true, y_pred),
            _ => self.score_confusion(metric, &self.confusion_matrix(y_true, predictions)),
        };
        score.filter(|score| score.is_finite() && !y_true.is_empty())
    }

    /// Every metric of the task that has a value.
    pub fn score_all(&self, y_true: &[f64], predictions: &Predictions) -> Metrics {
        let task = if self.n_classes == 0 {
            Task::Regression
        } else {
            Task::Classification
        };
        let rankings = self.rankings(y_true, predictions);
        let confusion = self.confusion_matrix(y_true, predictions);
        let score = |metric| match metric {
            Metric::Auc | Metric::PrAuc => score_rankings(metric, &rankings),
            _ if uses_threshold(metric) => self.score_confusion(metric, &confusion),
            _ => self.score(metric, y_true, predictions),
        };
        let with_score = |&metric: &Metric| Some((metric, score(metric)?));
        Metric::of_task(task)
            .iter()
            .filter_map(with_score)
            .collect()
    }

    /// A metric for which [`uses_threshold`] holds, from a confusion matrix. Past two classes,
    /// precision, recall, F1 and specificity are macro averages over the classes that occur.
    pub fn score_confusion(
        &self,
        metric: Metric,
        confusion: &[impl AsRef<[usize]>],
    ) -> Option<f64> {
        let true_positives = |class: usize| confusion[class].as_ref()[class] as f64;
        let support = |class: usize| confusion[class].as_ref().iter().sum::<usize>() as f64;
        let predicted = |class: usize| {
            let column = confusion.iter().map(|row| row.as_ref()[class]);
            column.sum::<usize>() as f64
        };
        let precision = |class| true_positives(class) / predicted(class).max(1.0);
        let recall = |class| true_positives(class) / support(class).max(1.0);
        let f1 = |class| 2.0 * true_positives(class) / (support(class) + predicted(class)).max(1.0);
        let all = 0..self.n_classes;
        let total: f64 = all.clone().map(support).sum();
        let specificity = |class| {
            let negatives = total - support(class);
            let false_positives = predicted(class) - true_positives(class);
            (negatives - false_positives) / negatives.max(1.0)
        };
        let occurs =
            |&class: &usize| self.n_classes == 2 || support(class) + predicted(class) > 0.0;
        let scored = self.scored_classes().filter(occurs);
        match metric {
            _ if total == 0.0 => None,
            Metric::Accuracy => Some(all.map(true_positives).sum::<f64>() / total),
            Metric::BalancedAccuracy => mean(all.filter(|&class| support(class) > 0.0).map(recall)),
            Metric::Precision => mean(scored.map(precision)),
            Metric::Recall => mean(scored.map(recall)),
            Metric::Specificity => mean(scored.map(specificity)),
            _ => mean(scored.map(f1)),
        }
    }

    fn rankings(&self, y_true: &[f64], predictions: &Predictions) -> Vec<RankedScores> {
        let rank = |class| RankedScores::new(y_true, predictions, class);
        self.scored_classes().map(rank).collect()
    }
}

/// Whether the metric scores the predicted classes rather than the probabilities.
pub fn uses_threshold(metric: Metric) -> bool {
    matches!(
        metric,
        Metric::Accuracy
            | Metric::BalancedAccuracy
            | Metric::Precision
            | Metric::Recall
            | Metric::F1
            | Metric::Specificity
    )
}

fn argmax(values: &[f64]) -> usize {
    let larger = |best: usize, index: usize| {
        if values[index] > values[best] {
            index
        } else {
            best
        }
    };
    (0..values.len()).fold(0, larger)
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut count = 0usize;
    let mut sum = 0.0;
    for value in values {
        count += 1;
        sum += value;
    }
    (count > 0).then(|| sum / count as f64)
}

fn log_loss(y_true: &[f64], predictions: &Predictions) -> Option<f64> {
    let loss = |(&y, probabilities): (&f64, &[f64])| {
        -libm::log(probabilities[y as usize].clamp(f64::EPSILON, 1.0 - f64::EPSILON))
    };
    mean(y_true.iter().zip(predictions.rows()).map(loss))
}

/// Of two classes the sum is halved, so that it runs from 0 to 1.
fn brier_score(y_true: &[f64], predictions: &Predictions) -> Option<f64> {
    let loss = |(&y, probabilities): (&f64, &[f64])| {
        let miss = |(class, p): (usize, &f64)| p - f64::from(class == y as usize);
        let misses = probabilities.iter().enumerate().map(miss);
        misses.map(|miss| miss * miss).sum::<f64>()
    };
    let scale = if predictions.n_columns() == 2 {
        0.5
    } else {
        1.0
    };
    Some(scale * mean(y_true.iter().zip(predictions.rows()).map(loss))?)
}

/// An actual value of 0 makes it infinite or NaN, and so leaves it out.
fn mean_absolute_percentage_error(y_true: &[f64], y_pred: &[f64]) -> Option<f64> {
    let shares = residuals(y_true, y_pred).zip(y_true);
    mean(shares.map(|(residual, y)| (residual / y).abs()))
}

fn residuals(y_true: &[f64], y_pred: &[f64]) -> impl Iterator<Item = f64> {
    y_true
        .iter()
        .zip(y_pred)
        .map(|(y, prediction)| y - prediction)
}

fn mean_absolute_error(y_true: &[f64], y_pred: &[f64]) -> Option<f64> {
    mean(residuals(y_true, y_pred).map(f64::abs))
}

/// From the residuals' mean and standard deviation, which do not overflow where their squares
/// would.
fn root_mean_squared_error(y_true: &[f64], y_pred: &[f64]) -> f64 {
    let MeanStd { mean, std } = MeanStd::of(&Vec::from_iter(residuals(y_true, y_pred)));
    libm::hypot(mean, std)
}

fn r2_score(y_true: &[f64], y_pred: &[f64]) -> f64 {
    let ratio = root_mean_squared_error(y_true, y_pred) / MeanStd::of(y_true).std;
    1.0 - ratio * ratio
}

/// One class against the rest, averaged over the classes that have both positives and negatives.
fn score_rankings(metric: Metric, rankings: &[RankedScores]) -> Option<f64> {
    let has_both = |ranking: &&RankedScores| ranking.n_positives() > 0 && ranking.n_negatives() > 0;
    let score = match metric {
        Metric::Auc => RankedScores::roc_auc,
        _ => RankedScores::average_precision,
    };
    mean(rankings.iter().filter(has_both).map(score))
}
