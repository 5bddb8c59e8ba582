//! The state of one boosting run, and the work of one round.

use rayon::prelude::*;

use super::loss::{Loss, softmax_columns};
use super::params::GradientBoosting;
use crate::base::FoldData;
use crate::error::FitError;
use crate::math::MeanStd;
use crate::progress::Progress;
use crate::random::{Purpose, Random};
use crate::tree::binning::BinnedData;
use crate::tree::fixed_point::GradientPair;
use crate::tree::grower::{GrowerParams, TreeGrower};
use crate::tree::histogram::FeatureGroup;
use crate::tree::nodes::StoredTree;
use crate::tree::split::SplitConstraints;

/// A level with fewer rows in a node is too noisy to place.
const MIN_SAMPLES_LEVEL: usize = 10;
/// One in this many training rows is a validation row for early stopping.
const VALIDATION_ONE_IN: usize = 10;

/// What one thread needs to grow trees.
struct Worker<'a> {
    grower: TreeGrower<'a>,
    gradients: Vec<GradientPair>,
}

pub struct Booster<'a> {
    /// Each output's raw prediction before any tree, in the target's units.
    pub baseline: Vec<f64>,
    params: &'a GradientBoosting,
    binned: &'a BinnedData,
    loss: Loss,
    /// In the loss's fixed point.
    l2: f64,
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
    /// One for each thread that the outputs can keep busy.
    workers: Vec<Worker<'a>>,
}

impl<'a> Booster<'a> {
    pub fn new(
        params: &'a GradientBoosting,
        data: &FoldData,
        binned: &'a BinnedData,
        groups: &'a [FeatureGroup],
    ) -> Self {
        let n_rows = binned.n_rows;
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
            let mut random = Random::new(data.seed, Purpose::EarlyStopping);
            let count = n_rows / VALIDATION_ONE_IN;
            for row in data
                .keys
                .hold_out(data.rows, data.target, count, &mut random)
            {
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
        let default_leaf = (n_rows / 10).clamp(1, 20);
        let min_samples_leaf = params.min_samples_leaf.unwrap_or(default_leaf);
        let grower_params = GrowerParams {
            max_depth: params.max_depth,
            max_leaves: params.max_leaves,
            constraints: SplitConstraints {
                min_samples_leaf: min_samples_leaf as u32,
                min_samples_level: min_samples_leaf.min(MIN_SAMPLES_LEVEL) as u32,
            },
            l2,
        };
        let n_threads = rayon::current_num_threads();
        let n_workers = n_threads.min(baseline.len());
        let new_worker = |_| Worker {
            grower: TreeGrower::new(binned, groups, grower_params, n_threads / n_workers),
            gradients: vec![GradientPair::default(); n_rows],
        };
        Self {
            baseline,
            params,
            binned,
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
            workers: (0..n_workers).map(new_worker).collect(),
        }
    }

    /// Grows a tree for each output, on the gradients and hessians of the loss so far.
    pub fn boost_one_round(&mut self, progress: &Progress) -> Result<Vec<StoredTree>, FitError> {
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
        let leaf_value = |sums| params.learning_rate * self.loss.newton_step(sums, self.l2);
        let grow = |worker: &mut Worker, output: usize, raw: &mut Vec<f64>| {
            let predictions = self.probabilities.get(output).unwrap_or(raw);
            self.loss
                .gradient_hessian(output, predictions, weights, &mut worker.gradients);
            worker
                .grower
                .grow(&worker.gradients, leaf_value, progress)?;
            worker.grower.update_raw_predictions(raw);
            let mut stored = worker.grower.tree.store(self.binned, params.max_depth);
            for value in &mut stored.tree.values {
                // Adding 0 turns -0 into 0.
                *value = *value * self.target_std + 0.0;
            }
            Ok(stored)
        };
        let outputs_per_worker = self.raw_predictions.len().div_ceil(self.workers.len());
        let grow_outputs = |(index, (worker, outputs)): (usize, (&mut Worker, &mut [Vec<f64>]))| {
            let numbered = (index * outputs_per_worker..).zip(outputs);
            numbered
                .map(|(output, raw)| grow(worker, output, raw))
                .collect()
        };
        let outputs = self.raw_predictions.par_chunks_mut(outputs_per_worker);
        let tasks = self.workers.par_iter_mut().zip(outputs).enumerate();
        let by_worker: Result<Vec<Vec<StoredTree>>, FitError> = tasks.map(grow_outputs).collect();
        Ok(by_worker?.into_iter().flatten().collect())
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
