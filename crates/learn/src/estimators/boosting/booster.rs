//! The state of one boosting run, and what each round starts from.

use super::loss::{Loss, softmax_columns};
use super::params::GradientBoosting;
use crate::base::FoldData;
use crate::math::MeanStd;
use crate::random::{Purpose, Random};
use crate::tree::fixed_point::{GradientPair, HistogramBin};

pub struct Booster<'a> {
    /// Each output's raw prediction before any tree, in the target's units.
    pub baseline: Vec<f64>,
    pub params: &'a GradientBoosting,
    pub seed: u64,
    loss: Loss,
    /// In the loss's fixed point.
    pub l2: f64,
    /// A regression target is standardised for training; its leaves are stored times this.
    target_std: f64,
    /// For each output, every training row's. Each output's is a vector of its own, for one thread
    /// to update.
    raw_predictions: Vec<Vec<f64>>,
    /// Past two classes, the softmax of `raw_predictions`. Else empty.
    probabilities: Vec<Vec<f64>>,
    /// Each row's weight, which is 0 for a validation row. Empty if all are 1.
    sample_weights: Vec<f64>,
    /// Room for a number for each row.
    buffer: Vec<f64>,
    /// With their weights. They pass through each tree without shaping it.
    validation_rows: Vec<(usize, f64)>,
    random: Random,
}

/// The loss so far, over the rows that one round sees.
pub struct Round<'a> {
    pub loss: &'a Loss,
    pub seed: u64,
    learning_rate: f64,
    l2: f64,
    target_std: f64,
    probabilities: &'a [Vec<f64>],
    weights: &'a [f64],
}

impl Round<'_> {
    /// `raw` are the raw predictions of `output`.
    pub fn gradient_hessian(&self, output: usize, raw: &[f64], into: &mut [GradientPair]) {
        let predictions = self.probabilities.get(output).map_or(raw, Vec::as_slice);
        self.loss
            .gradient_hessian(output, predictions, self.weights, into);
    }

    pub fn leaf_value(&self, total: HistogramBin) -> f64 {
        self.learning_rate * self.loss.newton_step(total, self.l2)
    }

    pub fn to_target_units(&self, leaf_values: &mut [f64]) {
        for value in leaf_values {
            // Adding 0 turns -0 into 0.
            *value = *value * self.target_std + 0.0;
        }
    }
}

impl<'a> Booster<'a> {
    pub fn new(params: &'a GradientBoosting, data: &FoldData) -> Self {
        let n_rows = data.rows.len();
        let n_classes = data.target.n_classes();
        let stops_early = params.early_stopping_rounds > 0;
        let mut y = data.target.gather(data.rows);

        let mut sample_weights: Vec<f64> = match data.target.compute_class_weights(data.rows) {
            Some(weights) => y.iter().map(|&class| weights[class as usize]).collect(),
            None if stops_early || params.subsample < 1.0 => vec![1.0; n_rows],
            None => Vec::new(),
        };
        let max_weight = sample_weights.iter().copied().fold(1.0, f64::max);
        let mut validation_rows = Vec::new();
        if stops_early {
            for row in data.validation_positions() {
                validation_rows.push((row, std::mem::take(&mut sample_weights[row])));
            }
        }

        let baseline;
        let raw_predictions;
        let mut target_std = 1.0;
        if n_classes == 0 {
            let scaling = MeanStd::of(&y);
            y.iter_mut()
                .for_each(|value| *value = scaling.standardise(*value));
            baseline = vec![scaling.mean];
            raw_predictions = vec![vec![0.0; n_rows]];
            target_std = scaling.std;
        } else {
            baseline = data.target.prior_log_odds(data.rows);
            raw_predictions = baseline.iter().map(|&start| vec![start; n_rows]).collect();
        }

        let loss = Loss::new(y, n_classes, max_weight);
        let l2 = loss.fixed_point_l2(params.l2);
        Self {
            baseline,
            params,
            seed: data.seed,
            loss,
            l2,
            target_std,
            probabilities: if n_classes > 2 {
                raw_predictions.clone()
            } else {
                Vec::new()
            },
            raw_predictions,
            sample_weights,
            buffer: Vec::new(),
            validation_rows,
            random: Random::new(data.seed, Purpose::Subsample),
        }
    }

    /// Also gives the raw predictions, for the round to add its leaves to.
    pub fn start_round(&mut self) -> (Round<'_>, &mut [Vec<f64>]) {
        let params = self.params;
        if !self.probabilities.is_empty() {
            softmax_columns(
                &self.raw_predictions,
                &mut self.probabilities,
                &mut self.buffer,
            );
        }
        let weights = if params.subsample < 1.0 {
            let subsample =
                |weight: &f64| weight * f64::from(self.random.unit() < params.subsample);
            self.buffer.clear();
            self.buffer
                .extend(self.sample_weights.iter().map(subsample));
            &self.buffer
        } else {
            &self.sample_weights
        };
        let round = Round {
            loss: &self.loss,
            seed: self.seed,
            learning_rate: params.learning_rate,
            l2: self.l2,
            target_std: self.target_std,
            probabilities: &self.probabilities,
            weights,
        };
        (round, &mut self.raw_predictions)
    }

    /// For each output, every training row's raw prediction so far, in the target's units.
    pub fn raw_predictions(&self, is_regression: bool) -> Vec<Vec<f64>> {
        let mut raw = self.raw_predictions.clone();
        for value in raw.iter_mut().flatten().filter(|_| is_regression) {
            *value = self.baseline[0] + *value * self.target_std;
        }
        raw
    }

    /// `None` without early stopping, or with too few rows for it.
    pub fn validation_loss(&self) -> Option<f64> {
        let rows = &self.validation_rows;
        (!rows.is_empty()).then(|| self.loss.total(&self.raw_predictions, rows))
    }
}
