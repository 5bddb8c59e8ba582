//! Rounds that grow one symmetric tree for all the outputs.

use tablab_format::model::{MAX_SYMMETRIC_DEPTH, Predictor, SymmetricTree, SymmetricTrees};

use super::Rounds;
use super::booster::{Booster, Round};
use super::params::Growth;
use crate::error::FitError;
use crate::progress::Progress;
use crate::random::{Purpose, Random};
use crate::tree::binning::BinnedData;
use crate::tree::fixed_point::{GradientPair, HistogramBin};
use crate::tree::nodes::store_rule;
use crate::tree::symmetric::{LevelSplit, SymmetricGrower, SymmetricParams};

/// The splits are chosen on `D - 1` gradients. If there are more outputs, those are random sums of
/// theirs (Iosipoi and Vakhrushev, 2022).
pub struct SymmetricRounds<'a, const D: usize> {
    binned: &'a BinnedData,
    grower: SymmetricGrower<'a, D>,
    random: Random,
    /// For each output, every row's.
    gradients: Vec<Vec<GradientPair>>,
    sketch: Vec<[f32; D]>,
    grown: Vec<(SymmetricTree, Vec<LevelSplit>)>,
}

impl<'a, const D: usize> SymmetricRounds<'a, D> {
    pub fn new(
        booster: &Booster,
        growth: &Growth,
        binned: &'a BinnedData,
    ) -> Result<Self, FitError> {
        let depth = booster.params.max_depth;
        if depth > MAX_SYMMETRIC_DEPTH {
            return Err(FitError::TooDeep(depth));
        }
        let params = SymmetricParams {
            depth,
            l2: booster.params.l2,
            feature_fraction: growth.feature_fraction,
            random_thresholds: growth.random_thresholds,
            random_strength: growth.random_strength,
        };
        let mut random = Random::new(booster.seed, Purpose::Trees);
        let of_output = vec![GradientPair::default(); binned.n_rows];
        Ok(Self {
            binned,
            grower: SymmetricGrower::new(binned, params, &mut random)?,
            random,
            gradients: vec![of_output; booster.baseline.len()],
            sketch: vec![[0.0; D]; binned.n_rows],
            grown: Vec::new(),
        })
    }

    fn sketch_gradients(&mut self, round: &Round) {
        let n_outputs = self.gradients.len();
        let [gradient_unit, hessian_unit] = round.loss.units();
        self.sketch.fill([0.0; D]);
        for (output, pairs) in self.gradients.iter().enumerate() {
            let mut factors: [f32; D] = std::array::from_fn(|lane| match n_outputs < D {
                true => f32::from(lane == output) * gradient_unit,
                false => (2.0 * self.random.unit() - 1.0) as f32 * gradient_unit,
            });
            factors[D - 1] = hessian_unit / n_outputs as f32;
            for (sums, pair) in self.sketch.iter_mut().zip(pairs) {
                let mut own = [pair.gradient() as f32; D];
                own[D - 1] = pair.hessian() as f32;
                *sums = std::array::from_fn(|lane| sums[lane] + factors[lane] * own[lane]);
            }
        }
    }

    /// Sets the leaves of the tree that was just grown, and adds them to `raw_predictions`.
    fn fit_leaves(&self, round: &Round, raw_predictions: &mut [Vec<f64>]) -> SymmetricTree {
        let SymmetricGrower { slots, leaves, .. } = &self.grower;
        let n_outputs = self.gradients.len();
        let mut tree = SymmetricTree::default();
        tree.values = vec![0.0; leaves.len() * n_outputs];
        tree.rows = vec![0; leaves.len()];
        let mut totals = [HistogramBin::default(); 256];
        let mut values = [0.0; 256];
        for (output, (pairs, raw)) in self.gradients.iter().zip(raw_predictions).enumerate() {
            for (&slot, pair) in slots.iter().zip(pairs) {
                totals[usize::from(slot)] += pair.to_bin();
            }
            for (slot, &leaf) in leaves.iter().enumerate() {
                let total = std::mem::take(&mut totals[slot]);
                values[slot] = round.leaf_value(total);
                tree.values[leaf * n_outputs + output] = values[slot];
                tree.rows[leaf] = total.count();
            }
            for (raw, &slot) in raw.iter_mut().zip(slots) {
                *raw += values[usize::from(slot)];
            }
        }
        round.to_target_units(&mut tree.values);
        tree
    }
}

impl<const D: usize> Rounds for SymmetricRounds<'_, D> {
    fn boost(&mut self, booster: &mut Booster, _: &Progress) -> Result<usize, FitError> {
        let (round, raw_predictions) = booster.start_round();
        for (output, pairs) in self.gradients.iter_mut().enumerate() {
            round.gradient_hessian(output, &raw_predictions[output], pairs);
        }
        self.sketch_gradients(&round);
        self.grower.grow(&self.sketch, &mut self.random);
        let mut tree = self.fit_leaves(&round, raw_predictions);
        for split in &self.grower.splits {
            let column = &self.binned.columns[split.column];
            let (threshold, missing_left) = store_rule(split.rule, column, &mut tree.sets);
            tree.feature.push(column.feature as u32);
            tree.threshold.push(threshold);
            tree.blank_left.push(u8::from(missing_left));
        }
        let n_numbers = n_numbers(&tree);
        self.grown.push((tree, self.grower.splits.clone()));
        Ok(n_numbers)
    }

    fn model(&self, base: Vec<f64>, n_rounds: usize) -> (Predictor, Vec<f64>) {
        let mut model = SymmetricTrees::default();
        model.base = base;
        let mut gains = vec![0.0; self.binned.features.len()];
        for (tree, splits) in &self.grown[..n_rounds] {
            for (&feature, split) in tree.feature.iter().zip(splits) {
                gains[feature as usize] += split.gain;
            }
            model.trees.push(tree.clone());
        }
        (Predictor::Symmetric(model), gains)
    }
}

pub fn n_numbers(tree: &SymmetricTree) -> usize {
    let of_sets: usize = tree.sets.iter().map(Vec::len).sum();
    3 * tree.feature.len() + of_sets + tree.values.len() + tree.rows.len()
}
