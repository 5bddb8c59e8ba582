//! Tuning the decision threshold of a classifier of two classes.

use tablab_format::metric::Metric;

use crate::dataset::Predictions;
use crate::metrics::{Evaluator, RankedScores};

/// The threshold that does best by `metric`: halfway between two scores, and of equals the nearest
/// to a half. `None` unless there are two classes.
pub fn best_threshold(
    evaluator: &Evaluator,
    metric: Metric,
    y_true: &[f64],
    predictions: &Predictions,
) -> Option<f64> {
    let positive = evaluator.positive?;
    let negative = 1 - positive;
    let ranking = RankedScores::new(y_true, predictions, positive);
    let thresholds: Vec<_> = ranking.thresholds().collect();
    let scored = thresholds.iter().enumerate().filter_map(|(index, counts)| {
        let mut confusion = [[0; 2]; 2];
        confusion[positive][positive] = counts.true_positives;
        confusion[positive][negative] = ranking.n_positives() - counts.true_positives;
        confusion[negative][positive] = counts.false_positives;
        confusion[negative][negative] = ranking.n_negatives() - counts.false_positives;
        let score = evaluator.score_confusion(metric, &confusion)?;
        let below = thresholds.get(index + 1).map_or(0.0, |next| next.threshold);
        let halfway = below.midpoint(counts.threshold);
        // Between neighbouring floats there is no halfway.
        let threshold = if halfway > below {
            halfway
        } else {
            counts.threshold
        };
        Some((score, threshold))
    });
    let from_half = |threshold: &f64| (threshold - 0.5).abs();
    let (_, threshold) = scored.max_by(|(a_score, a), (b_score, b)| {
        let nearer_half = from_half(b).total_cmp(&from_half(a));
        a_score.total_cmp(b_score).then(nearer_half)
    })?;
    Some(threshold)
}
