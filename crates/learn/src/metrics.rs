//! The metrics, defined as scikit-learn defines them.

use tablab_format::metric::Metric;
use tablab_format::recipe::Task;
use tablab_format::report::Metrics;

use crate::math::{Moments, from_sort_key, sort_key};
use crate::predict::Predictions;

/// How predictions are turned into classes and judged.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Judge {
    /// 0 for regression.
    pub classes: usize,
    /// Set when there are two classes.
    pub positive: Option<usize>,
    pub threshold: Option<f64>,
}

impl Judge {
    pub fn decide(&self, probabilities: &[f64]) -> usize {
        match (self.positive, self.threshold) {
            (Some(positive), Some(threshold)) if probabilities[positive] >= threshold => positive,
            (Some(positive), Some(_)) => 1 - positive,
            _ => (0..probabilities.len()).fold(0, |best, class| {
                if probabilities[class] > probabilities[best] {
                    class
                } else {
                    best
                }
            }),
        }
    }

    /// The classes that precision, recall and the curves speak of.
    pub fn judged_classes(&self) -> std::ops::Range<usize> {
        self.positive
            .map_or(0..self.classes, |positive| positive..positive + 1)
    }

    /// Counts by actual class, then by predicted class.
    pub fn confusion(&self, truth: &[f64], predictions: &Predictions) -> Vec<Vec<usize>> {
        let mut counts = vec![vec![0; self.classes]; self.classes];
        truth
            .iter()
            .zip(predictions.rows())
            .for_each(|(&actual, row)| counts[actual as usize][self.decide(row)] += 1);
        counts
    }

    /// `None` where the metric has no value, such as AUC on rows of one class.
    pub fn score(&self, metric: Metric, truth: &[f64], predictions: &Predictions) -> Option<f64> {
        let score = match metric {
            Metric::Auc | Metric::PrAuc => {
                from_rankings(metric, &self.rankings(truth, predictions))
            }
            Metric::LogLoss => mean(truth.iter().zip(predictions.rows()).map(|(&actual, row)| {
                -libm::log(row[actual as usize].clamp(f64::EPSILON, 1.0 - f64::EPSILON))
            })),
            Metric::Rmse => Some(rmse(truth, &predictions.values)),
            Metric::Mae => mean(
                truth
                    .iter()
                    .zip(&predictions.values)
                    .map(|(actual, said)| (actual - said).abs()),
            ),
            Metric::R2 => {
                let ratio = rmse(truth, &predictions.values) / Moments::of(truth).spread;
                Some(1.0 - ratio * ratio)
            }
            _ => self.score_counts(metric, &self.confusion(truth, predictions)),
        };
        score.filter(|score| score.is_finite() && !truth.is_empty())
    }

    /// Every metric of the task that has a value.
    pub fn score_all(&self, truth: &[f64], predictions: &Predictions) -> Metrics {
        let task = if self.classes == 0 {
            Task::Regression
        } else {
            Task::Classification
        };
        let rankings = self.rankings(truth, predictions);
        let confusion = if self.classes == 0 {
            Vec::new()
        } else {
            self.confusion(truth, predictions)
        };
        let score = |metric| match metric {
            Metric::Auc | Metric::PrAuc => from_rankings(metric, &rankings),
            _ if uses_threshold(metric) => self.score_counts(metric, &confusion),
            _ => self.score(metric, truth, predictions),
        };
        Metric::of_task(task)
            .iter()
            .filter_map(|&metric| Some((metric, score(metric)?)))
            .collect()
    }

    /// A metric for which [`uses_threshold`] holds, from a confusion matrix.
    pub fn score_counts(&self, metric: Metric, confusion: &[impl AsRef<[usize]>]) -> Option<f64> {
        let right = |class: usize| confusion[class].as_ref()[class] as f64;
        let actual = |class: usize| confusion[class].as_ref().iter().sum::<usize>() as f64;
        let called = |class: usize| {
            confusion
                .iter()
                .map(|row| row.as_ref()[class])
                .sum::<usize>() as f64
        };
        let all = 0..self.classes;
        let total: f64 = all.clone().map(actual).sum();
        let judged = self
            .judged_classes()
            .filter(|&class| self.classes == 2 || actual(class) + called(class) > 0.0);
        match metric {
            _ if total == 0.0 => None,
            Metric::Accuracy => Some(all.map(right).sum::<f64>() / total),
            Metric::BalancedAccuracy => mean(
                all.filter(|&class| actual(class) > 0.0)
                    .map(|class| right(class) / actual(class)),
            ),
            Metric::Precision => mean(judged.map(|class| right(class) / called(class).max(1.0))),
            Metric::Recall => mean(judged.map(|class| right(class) / actual(class).max(1.0))),
            _ => mean(
                judged.map(|class| 2.0 * right(class) / (actual(class) + called(class)).max(1.0)),
            ),
        }
    }

    /// The threshold that does best by `metric`: halfway between two scores, and of equals the nearest to a half.
    pub fn best_threshold(
        &self,
        metric: Metric,
        truth: &[f64],
        predictions: &Predictions,
    ) -> Option<f64> {
        let positive = self.positive?;
        let ranking = Ranking::new(truth, predictions, positive);
        let cuts: Vec<Cut> = ranking.cuts().collect();
        let judged = cuts.iter().enumerate().filter_map(|(index, cut)| {
            let below = cuts.get(index + 1).map_or(0.0, |next| next.score);
            let halfway = below.midpoint(cut.score);
            let mut confusion = [[0; 2]; 2];
            confusion[positive][positive] = cut.hits;
            confusion[positive][1 - positive] = ranking.positives() - cut.hits;
            confusion[1 - positive][positive] = cut.false_alarms;
            confusion[1 - positive][1 - positive] = ranking.negatives() - cut.false_alarms;
            Some((
                self.score_counts(metric, &confusion)?,
                if halfway > below { halfway } else { cut.score },
            ))
        });
        let best = judged.max_by(|a, b| {
            a.0.total_cmp(&b.0)
                .then((b.1 - 0.5).abs().total_cmp(&(a.1 - 0.5).abs()))
        });
        best.map(|(_, threshold)| threshold)
    }

    fn rankings(&self, truth: &[f64], predictions: &Predictions) -> Vec<Ranking> {
        self.judged_classes()
            .map(|class| Ranking::new(truth, predictions, class))
            .collect()
    }
}

/// Whether the metric judges the predicted classes rather than the probabilities.
pub fn uses_threshold(metric: Metric) -> bool {
    matches!(
        metric,
        Metric::Accuracy
            | Metric::BalancedAccuracy
            | Metric::Precision
            | Metric::Recall
            | Metric::F1
    )
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0usize, 0.0), |(count, sum), value| {
        (count + 1, sum + value)
    });
    (count > 0).then(|| sum / count as f64)
}

fn rmse(truth: &[f64], predicted: &[f64]) -> f64 {
    let errors: Vec<f64> = truth
        .iter()
        .zip(predicted)
        .map(|(actual, said)| actual - said)
        .collect();
    let Moments { mean, spread } = Moments::of(&errors);
    libm::hypot(mean, spread)
}

fn from_rankings(metric: Metric, rankings: &[Ranking]) -> Option<f64> {
    let mixed = rankings
        .iter()
        .filter(|ranking| ranking.positives() > 0 && ranking.negatives() > 0);
    mean(mixed.map(if metric == Metric::Auc {
        Ranking::auc
    } else {
        Ranking::average_precision
    }))
}

/// One class's scores, sorted, for its own rows and for the rest.
pub(crate) struct Ranking {
    positive: Vec<u64>,
    negative: Vec<u64>,
}

/// What calling every row from `score` up positive comes to.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Cut {
    pub score: f64,
    pub hits: usize,
    pub false_alarms: usize,
}

impl Ranking {
    pub fn new(truth: &[f64], predictions: &Predictions, class: usize) -> Self {
        let mut sides = [
            Vec::with_capacity(truth.len()),
            Vec::with_capacity(truth.len() / predictions.width * 2),
        ];
        for (&actual, score) in truth.iter().zip(predictions.column(class)) {
            sides[usize::from(actual == class as f64)].push(sort_key(score));
        }
        sides.iter_mut().for_each(|side| side.sort_unstable());
        let [negative, positive] = sides;
        Self { positive, negative }
    }

    pub fn positives(&self) -> usize {
        self.positive.len()
    }

    pub fn negatives(&self) -> usize {
        self.negative.len()
    }

    /// One cut for each distinct score, highest first.
    pub fn cuts(&self) -> impl Iterator<Item = Cut> {
        let mut positive = &self.positive[..];
        let mut negative = &self.negative[..];
        std::iter::from_fn(move || {
            let top = *positive.last().max(negative.last())?;
            for side in [&mut positive, &mut negative] {
                while let [rest @ .., last] = side
                    && *last == top
                {
                    *side = rest;
                }
            }
            let hits = self.positives() - positive.len();
            let false_alarms = self.negatives() - negative.len();
            Some(Cut {
                score: from_sort_key(top),
                hits,
                false_alarms,
            })
        })
    }

    /// The sum of `term` over each cut and the one before it.
    fn integrate(&self, term: impl Fn(Cut, Cut) -> f64) -> f64 {
        self.cuts()
            .fold((Cut::default(), 0.0), |(before, sum), cut| {
                (cut, sum + term(before, cut))
            })
            .1
    }

    fn auc(&self) -> f64 {
        let doubled = self
            .integrate(|a, b| (b.false_alarms - a.false_alarms) as f64 * (a.hits + b.hits) as f64);
        doubled / (2.0 * self.positives() as f64 * self.negatives() as f64)
    }

    fn average_precision(&self) -> f64 {
        self.integrate(|a, b| {
            (b.hits - a.hits) as f64 * b.hits as f64 / (b.hits + b.false_alarms) as f64
        }) / self.positives() as f64
    }
}
