//! Rounds that grow a tree for each output, best leaf first.

use rayon::prelude::*;
use tablab_format::model::{BoostedTrees, Predictor};

use super::Rounds;
use super::booster::Booster;
use super::params::{GradientBoosting, Growth};
use crate::error::FitError;
use crate::progress::Progress;
use crate::random::derive_seed;
use crate::tree::binning::BinnedData;
use crate::tree::busy_wait::with_helpers;
use crate::tree::fixed_point::GradientPair;
use crate::tree::grower::{GrowerParams, TreeGrower};
use crate::tree::histogram::FeatureGroup;
use crate::tree::nodes::{StoredTree, collect_trees};
use crate::tree::split::SplitConstraints;

/// A level with fewer rows in a node is too noisy to place.
const MIN_SAMPLES_LEVEL: usize = 10;

/// What one thread needs to grow trees.
struct Worker<'a> {
    grower: TreeGrower<'a>,
    gradients: Vec<GradientPair>,
}

pub struct LeafWiseRounds<'a> {
    params: &'a GradientBoosting,
    binned: &'a BinnedData,
    /// One for each thread that the outputs can keep busy.
    workers: Vec<Worker<'a>>,
    stored: Vec<StoredTree>,
}

impl<'a> LeafWiseRounds<'a> {
    pub fn new(
        booster: &Booster<'a>,
        growth: &Growth,
        binned: &'a BinnedData,
        groups: &'a [FeatureGroup],
    ) -> Self {
        let params = booster.params;
        let default_leaf = (binned.n_rows / 10).clamp(1, 20);
        let min_samples_leaf = params.min_samples_leaf.unwrap_or(default_leaf);
        let grower_params = GrowerParams {
            max_depth: params.max_depth,
            max_leaves: params.max_leaves,
            constraints: SplitConstraints {
                min_samples_leaf: min_samples_leaf as u32,
                min_samples_level: min_samples_leaf.min(MIN_SAMPLES_LEVEL) as u32,
                threshold_seed: growth.random_thresholds.then_some(0),
            },
            l2: booster.l2,
            feature_fraction: growth.feature_fraction,
        };
        let n_threads = rayon::current_num_threads();
        let n_workers = n_threads.min(booster.baseline.len());
        let new_worker = |_| Worker {
            grower: TreeGrower::new(binned, groups, grower_params, n_threads / n_workers),
            gradients: vec![GradientPair::default(); binned.n_rows],
        };
        Self {
            params,
            binned,
            workers: (0..n_workers).map(new_worker).collect(),
            stored: Vec::new(),
        }
    }
}

impl Rounds for LeafWiseRounds<'_> {
    fn boost(&mut self, booster: &mut Booster, progress: &Progress) -> Result<usize, FitError> {
        let n_before = self.stored.len();
        let (round, raw_predictions) = booster.start_round();
        let grow = |worker: &mut Worker, output: usize, raw: &mut Vec<f64>| {
            let seed = derive_seed(round.seed, (n_before + output) as u64);
            let leaf_value = |sums| round.leaf_value(sums);
            with_helpers(worker.grower.n_helpers(), || {
                round.gradient_hessian(output, raw, &mut worker.gradients);
                (worker.grower).grow(&worker.gradients, leaf_value, seed, progress)?;
                worker.grower.update_raw_predictions(raw);
                Ok::<_, FitError>(())
            })?;
            let mut stored = worker.grower.tree.store(self.binned, self.params.max_depth);
            round.to_target_units(&mut stored.tree.values);
            Ok(stored)
        };
        let outputs_per_worker = raw_predictions.len().div_ceil(self.workers.len());
        let grow_outputs = |(index, (worker, outputs)): (usize, (&mut Worker, &mut [Vec<f64>]))| {
            let numbered = (index * outputs_per_worker..).zip(outputs);
            numbered
                .map(|(output, raw)| grow(worker, output, raw))
                .collect()
        };
        let outputs = raw_predictions.par_chunks_mut(outputs_per_worker);
        let tasks = self.workers.par_iter_mut().zip(outputs).enumerate();
        let by_worker: Result<Vec<Vec<StoredTree>>, FitError> = tasks.map(grow_outputs).collect();
        self.stored.extend(by_worker?.into_iter().flatten());
        Ok(self.stored[n_before..]
            .iter()
            .map(StoredTree::n_numbers)
            .sum())
    }

    fn model(&self, base: Vec<f64>, n_rounds: usize) -> (Predictor, Vec<f64>) {
        let kept = self.stored[..n_rounds * base.len()].iter().cloned();
        let (trees, gains) = collect_trees(kept, self.binned.features.len());
        (Predictor::Boosting(BoostedTrees { base, trees }), gains)
    }
}
