//! The training rows in `f32`, and their products with the weights.

use tablab_format::model::Linear;
use wide::f32x4;

use crate::dataset::{FeatureBlock, SparseFeatures, for_each_term};

/// Keeps sums of products finite in `f32`.
const MAX_VALUE: f64 = 1e6;
/// Groups of four outputs that are summed in one pass over a row.
const GROUPS_PER_PASS: usize = 5;

/// The weights have an entry for each term and last for the intercept. Past one output, an entry
/// is a multiple of four numbers.
pub struct SparseRows {
    pub(super) rows: Vec<u32>,
    /// What each term is multiplied by.
    factors: Vec<f64>,
    /// A term and its value. Every row ends with the intercept's.
    entries: Vec<(u32, f32)>,
    starts: Vec<usize>,
    squared_norms: Vec<f64>,
}

fn stride(n_outputs: usize) -> usize {
    match n_outputs {
        1 => 1,
        _ => n_outputs.next_multiple_of(4),
    }
}

impl SparseRows {
    /// The terms that are not of a text are multiplied by `other_factor`, which sets their penalty.
    pub fn new(features: &[FeatureBlock], rows: &[u32], other_factor: f64) -> Self {
        let mut factors = Vec::new();
        for block in features {
            let factor = match block {
                FeatureBlock::Sparse(SparseFeatures::Csr(_)) => 1.0,
                _ => other_factor,
            };
            factors.extend(std::iter::repeat_n(factor, block.n_columns()));
        }
        let mut entries = Vec::new();
        let mut starts = vec![0];
        let mut squared_norms = Vec::new();
        for &row in rows {
            let mut squared_norm = 1.0;
            for_each_term(features, row, |term, value| {
                let value = (value * factors[term]).clamp(-MAX_VALUE, MAX_VALUE);
                squared_norm += value * value;
                entries.push((term as u32, value as f32));
            });
            entries.push((factors.len() as u32, 1.0));
            starts.push(entries.len());
            squared_norms.push(squared_norm);
        }
        Self {
            rows: rows.to_vec(),
            factors,
            entries,
            starts,
            squared_norms,
        }
    }

    fn row(&self, at: usize) -> &[(u32, f32)] {
        &self.entries[self.starts[at]..self.starts[at + 1]]
    }

    pub(super) fn squared_norm(&self, at: usize) -> f64 {
        self.squared_norms[at]
    }

    pub(super) fn zero_weights(&self, n_outputs: usize) -> Vec<f32> {
        vec![0.0; (self.factors.len() + 1) * stride(n_outputs)]
    }

    /// Adds a row's product with the weights to `scores`, which has an entry for each output.
    #[inline(never)]
    pub(super) fn add_scores(&self, at: usize, weights: &[f32], scores: &mut [f64]) {
        let row = self.row(at);
        if let [score] = scores {
            let product = |&(term, value): &(u32, f32)| value * weights[term as usize];
            let (fours, rest) = row.as_chunks::<4>();
            let add = |sum: f32x4, four: &[(u32, f32); 4]| {
                sum + f32x4::from(four.each_ref().map(product))
            };
            let lanes = fours.iter().fold(f32x4::ZERO, add).to_array();
            let products = lanes.into_iter().chain(rest.iter().map(product));
            return *score += f64::from(products.sum::<f32>());
        }
        let n_groups = scores.len().div_ceil(4);
        let weights = weights.as_chunks::<4>().0;
        for (pass, scores) in scores.chunks_mut(4 * GROUPS_PER_PASS).enumerate() {
            let first = pass * GROUPS_PER_PASS;
            // A group that overhangs the outputs repeats the last one.
            let groups = [0, 1, 2, 3, 4].map(|group| (first + group).min(n_groups - 1));
            let mut sums = [f32x4::ZERO; GROUPS_PER_PASS];
            for &(term, value) in row {
                let weights = &weights[term as usize * n_groups..][..n_groups];
                for (sum, group) in sums.iter_mut().zip(groups) {
                    *sum += f32x4::splat(value) * f32x4::from(weights[group]);
                }
            }
            let sums = sums.into_iter().flat_map(f32x4::to_array);
            for (score, sum) in scores.iter_mut().zip(sums) {
                *score += f64::from(sum);
            }
        }
    }

    /// Adds a row, times `cost` and each output's step, to the weights.
    #[inline(never)]
    pub(super) fn add_to_weights(&self, at: usize, cost: f64, steps: &[f64], weights: &mut [f32]) {
        let row = self.row(at);
        // Subnormal numbers would slow every product that they enter.
        let factor = |step: f64| (cost * step * f64::from(step.abs() > 1e-12)) as f32;
        if let [step] = *steps {
            let factor = factor(step);
            for &(term, value) in row {
                weights[term as usize] += factor * value;
            }
            return;
        }
        let of_group = |steps: &[f64]| {
            f32x4::from([0, 1, 2, 3].map(|lane| steps.get(lane).copied().map_or(0.0, factor)))
        };
        let factors = Vec::from_iter(steps.chunks(4).map(of_group));
        let weights = weights.as_chunks_mut::<4>().0;
        for &(term, value) in row {
            let weights = &mut weights[term as usize * factors.len()..];
            for (weights, &factors) in weights.iter_mut().zip(&factors) {
                *weights = (f32x4::from(*weights) + f32x4::splat(value) * factors).to_array();
            }
        }
    }

    /// The model of the features as they were given.
    pub(super) fn to_model(&self, weights: &[f32], n_outputs: usize) -> Linear {
        let weight = |term, output| f64::from(weights[term * stride(n_outputs) + output]);
        let of_output = |output: usize| {
            let factors = self.factors.iter().enumerate();
            Vec::from_iter(factors.map(|(term, factor)| factor * weight(term, output)))
        };
        let intercept = |output| weight(self.factors.len(), output);
        Linear {
            intercepts: (0..n_outputs).map(intercept).collect(),
            weights: (0..n_outputs).map(of_output).collect(),
        }
    }
}
