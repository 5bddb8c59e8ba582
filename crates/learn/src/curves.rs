//! The material for the evaluation charts, thinned to a few hundred points.

use tablab_format::report::{ClassCurves, RegressionFit};

use crate::math::Moments;
use crate::metrics::{Cut, Ranking};
use crate::predict::Predictions;
use crate::random::{Purpose, Random};

/// A point is kept once the curve has moved this far, in true and false positive rates together.
const STEP: f64 = 1.0 / 150.0;
const CALIBRATION_BINS: usize = 10;
const FIT_POINTS: usize = 2000;

/// One class against the rest.
pub fn class_curves(
    name: &str,
    class: usize,
    truth: &[f64],
    predictions: &Predictions,
) -> ClassCurves {
    let ranking = Ranking::new(truth, predictions, class);
    let positives = ranking.positives();
    let negatives = ranking.negatives();
    let cuts: Vec<Cut> = ranking.cuts().collect();
    let rates = |cut: &Cut| {
        (
            cut.false_alarms as f64 / negatives.max(1) as f64,
            cut.hits as f64 / positives.max(1) as f64,
        )
    };
    let mut roc = vec![(0.0, 0.0)];
    let mut precision_recall = Vec::new();
    let mut reached = 0.0;
    for (index, cut) in cuts.iter().enumerate() {
        let (false_rate, recall) = rates(cut);
        // The point before a long jump is a corner of the curve.
        let next = cuts
            .get(index + 1)
            .map(rates)
            .map_or(f64::MAX, |(false_rate, recall)| false_rate + recall);
        if index == 0 || next - reached > STEP {
            reached = false_rate + recall;
            roc.push((false_rate, recall));
            precision_recall.push((
                recall,
                cut.hits as f64 / (cut.hits + cut.false_alarms) as f64,
            ));
        }
    }
    let at_threshold = |hundredths: u32| {
        let above = cuts.partition_point(|cut| cut.score >= f64::from(hundredths) / 100.0);
        cuts[..above]
            .last()
            .map_or((0, 0), |cut| (cut.hits, cut.false_alarms))
    };
    ClassCurves {
        class: name.to_owned(),
        positives,
        negatives,
        roc,
        precision_recall,
        calibration: calibration(class, truth, predictions),
        by_threshold: (0..=100).map(at_threshold).collect(),
    }
}

fn calibration(class: usize, truth: &[f64], predictions: &Predictions) -> Vec<(f64, f64, usize)> {
    let mut bins = [(0.0, 0.0, 0); CALIBRATION_BINS];
    for (&actual, probability) in truth.iter().zip(predictions.column(class)) {
        let bin =
            &mut bins[((probability * CALIBRATION_BINS as f64) as usize).min(CALIBRATION_BINS - 1)];
        *bin = (
            bin.0 + probability,
            bin.1 + f64::from(actual == class as f64),
            bin.2 + 1,
        );
    }
    let filled = bins.into_iter().filter(|&(.., rows)| rows > 0);
    filled
        .map(|(sum, hits, rows)| (sum / rows as f64, hits / rows as f64, rows))
        .collect()
}

pub fn regression_fit(truth: &[f64], predicted: &[f64], seed: u64) -> RegressionFit {
    let pairs: Vec<(f64, f64)> = predicted
        .iter()
        .copied()
        .zip(truth.iter().copied())
        .collect();
    let x = Moments::of(predicted);
    let y = Moments::of(truth);
    let products: f64 = pairs
        .iter()
        .map(|&(said, actual)| x.standardise(said) * y.standardise(actual))
        .sum();
    let slope = if x.spread > 0.0 {
        products / pairs.len() as f64 * y.spread / x.spread
    } else {
        0.0
    };
    let points = Random::new(seed, Purpose::Sample).sample(&pairs, FIT_POINTS);
    RegressionFit {
        points,
        slope,
        intercept: y.mean - slope * x.mean,
    }
}
