//! The material for the evaluation charts, thinned to a few hundred points.

use tablab_format::report::{ClassCurves, RegressionFit};

use super::ranking::{RankedScores, ThresholdCounts};
use crate::dataset::Predictions;
use crate::math::MeanStd;
use crate::random::{Purpose, Random};

/// A point is kept once the curve has moved this far, in true and false positive rates together.
const MIN_DISTANCE: f64 = 1.0 / 150.0;
const CALIBRATION_BINS: usize = 10;
const SCATTER_POINTS: usize = 2000;

/// The ROC, precision-recall and calibration curves of one class against the rest.
pub fn class_curves(
    name: &str,
    class: usize,
    y_true: &[f64],
    predictions: &Predictions,
) -> ClassCurves {
    let ranking = RankedScores::new(y_true, predictions, class);
    let positives = ranking.n_positives();
    let negatives = ranking.n_negatives();
    let thresholds: Vec<ThresholdCounts> = ranking.thresholds().collect();
    let fpr = |counts: &ThresholdCounts| counts.false_positives as f64 / negatives.max(1) as f64;
    let tpr = |counts: &ThresholdCounts| counts.true_positives as f64 / positives.max(1) as f64;
    let distance = |counts: &ThresholdCounts| fpr(counts) + tpr(counts);
    let mut roc = vec![(0.0, 0.0)];
    let mut precision_recall = Vec::new();
    let mut last_kept = 0.0;
    for (index, counts) in thresholds.iter().enumerate() {
        // The point before a long jump is a corner of the curve.
        let next = thresholds.get(index + 1).map_or(f64::MAX, distance);
        if index == 0 || next - last_kept > MIN_DISTANCE {
            last_kept = distance(counts);
            let precision = counts.true_positives as f64 / counts.predicted_positives() as f64;
            roc.push((fpr(counts), tpr(counts)));
            precision_recall.push((tpr(counts), precision));
        }
    }
    let at_threshold = |hundredths: u32| {
        let threshold = f64::from(hundredths) / 100.0;
        let n_above = thresholds.partition_point(|counts| counts.threshold >= threshold);
        let counts = thresholds[..n_above].last().copied().unwrap_or_default();
        (counts.true_positives, counts.false_positives)
    };
    ClassCurves {
        class: name.to_owned(),
        positives,
        negatives,
        roc,
        precision_recall,
        calibration: calibration_curve(class, y_true, predictions),
        by_threshold: (0..=100).map(at_threshold).collect(),
    }
}

#[derive(Clone, Copy, Default)]
struct CalibrationBin {
    sum_probabilities: f64,
    n_positives: usize,
    n_rows: usize,
}

fn calibration_curve(
    class: usize,
    y_true: &[f64],
    predictions: &Predictions,
) -> Vec<(f64, f64, usize)> {
    let mut bins = [CalibrationBin::default(); CALIBRATION_BINS];
    for (&y, probability) in y_true.iter().zip(predictions.column(class)) {
        let index = (probability * CALIBRATION_BINS as f64) as usize;
        let bin = &mut bins[index.min(CALIBRATION_BINS - 1)];
        bin.sum_probabilities += probability;
        bin.n_positives += usize::from(y == class as f64);
        bin.n_rows += 1;
    }
    let point = |bin: &CalibrationBin| {
        let mean_probability = bin.sum_probabilities / bin.n_rows as f64;
        let positive_share = bin.n_positives as f64 / bin.n_rows as f64;
        (mean_probability, positive_share, bin.n_rows)
    };
    bins.iter()
        .filter(|bin| bin.n_rows > 0)
        .map(point)
        .collect()
}

/// A sample of the points, and the least-squares line of actual on predicted.
pub fn regression_fit(y_true: &[f64], y_pred: &[f64], seed: u64) -> RegressionFit {
    let pairs: Vec<(f64, f64)> = y_pred.iter().copied().zip(y_true.iter().copied()).collect();
    let predicted = MeanStd::of(y_pred);
    let actual = MeanStd::of(y_true);
    let product = |&(x, y): &(f64, f64)| predicted.standardise(x) * actual.standardise(y);
    let correlation = pairs.iter().map(product).sum::<f64>() / pairs.len() as f64;
    let slope = if predicted.std > 0.0 {
        correlation * actual.std / predicted.std
    } else {
        0.0
    };
    RegressionFit {
        points: Random::new(seed, Purpose::Sample).sample(&pairs, SCATTER_POINTS),
        slope,
        intercept: actual.mean - slope * predicted.mean,
    }
}
