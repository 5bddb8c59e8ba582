//! Least squares and the elastic net from the Gram matrix XᵀX, after which a candidate costs
//! nothing per row.

use std::ops::Range;

use ndarray::Array2;
use rayon::prelude::*;

use super::design::DesignMatrix;
use super::params::ElasticNetParams;
use super::problem::{Penalty, Solution, soft_threshold};
use crate::error::FitError;
use crate::math::{Cholesky, add_scaled, dot, matrix_row};
use crate::progress::Progress;

/// Rows summed together while they are in the cache.
const BLOCK: usize = 1024;
/// Rows are summed in chunks whose bounds depend on the row count alone, so threads change no bit.
const MAX_CHUNKS: usize = 8;
/// Iterative refinement takes the pull of [`Cholesky::JITTER`] back out.
const REFINEMENTS: usize = 8;

pub struct Gram {
    /// The mean product of each pair of standardised terms.
    pub covariance: Array2<f64>,
    /// The mean product of each with the standardised target.
    pub(super) with_target: Vec<f64>,
}

impl Gram {
    /// `design` keeps its categories separate and has no sparse matrix, and `y` is centred unless
    /// only `covariance` is read.
    pub fn new(design: &DesignMatrix, y: &[f64], progress: &Progress) -> Result<Self, FitError> {
        let n_terms = design.n_terms();
        let chunk_rows = design.n_rows.div_ceil(MAX_CHUNKS).max(4 * BLOCK);
        let sum_chunk = |index: usize| {
            // One more row and column, for the target.
            let mut sums = Array2::zeros((n_terms + 1, n_terms + 1));
            let end = design.n_rows.min((index + 1) * chunk_rows);
            for start in (index * chunk_rows..end).step_by(BLOCK) {
                add_products(design, y, start..end.min(start + BLOCK), &mut sums);
                progress.check_cancelled()?;
            }
            Ok(sums)
        };
        let indices = (0..design.n_rows.div_ceil(chunk_rows)).into_par_iter();
        let chunks: Vec<Array2<f64>> = indices.map(sum_chunk).collect::<Result<_, FitError>>()?;
        let total = |i: usize, j: usize| chunks.iter().map(|sums| sums[[i, j]]).sum::<f64>();
        // Each pair was summed on one side of the diagonal only.
        let mean = |i: usize, j: usize| {
            let mirrored = if i == j { 0.0 } else { total(j, i) };
            (total(i, j) + mirrored) / design.n_rows as f64
        };
        let DesignMatrix {
            centres, factors, ..
        } = design;
        let covariance = |(i, j): (usize, usize)| {
            (mean(i, j) - centres[i] * centres[j]) * (factors[i] * factors[j])
        };
        let with_target = |term: usize| mean(term, n_terms) * factors[term];
        Ok(Self {
            covariance: Array2::from_shape_fn((n_terms, n_terms), covariance),
            with_target: (0..n_terms).map(with_target).collect(),
        })
    }

    pub(super) fn solve(
        &self,
        penalty: Penalty,
        params: &ElasticNetParams,
        progress: &Progress,
    ) -> Result<Solution, FitError> {
        let mut solution = if penalty.l1 == 0.0 {
            self.solve_cholesky(penalty.l2, progress)?
        } else {
            self.coordinate_descent(penalty, params, progress)?
        };
        // Terms and target are centred, so the intercept is 0.
        solution.weights.push(0.0);
        Ok(solution)
    }

    /// Where terms are collinear, this tends to the solution with the smallest weights.
    fn solve_cholesky(&self, l2: f64, progress: &Progress) -> Result<Solution, FitError> {
        let cholesky = Cholesky::new(&self.covariance, l2, progress)?;
        let mut weights = vec![0.0; self.with_target.len()];
        for _ in 0..REFINEMENTS {
            let residual = |term: usize| {
                let fitted = dot(matrix_row(&self.covariance, term), &weights);
                self.with_target[term] - fitted - l2 * weights[term]
            };
            let mut step: Vec<f64> = (0..weights.len()).map(residual).collect();
            cholesky.solve(&mut step);
            add_scaled(&mut weights, 1.0, &step);
        }
        Ok(Solution {
            weights,
            converged: true,
        })
    }

    /// Keeps each term's covariance with the residual up to date, so a weight that does not move
    /// costs nothing (Friedman, Hastie and Tibshirani, 2010).
    fn coordinate_descent(
        &self,
        Penalty { l1, l2 }: Penalty,
        params: &ElasticNetParams,
        progress: &Progress,
    ) -> Result<Solution, FitError> {
        let mut weights = vec![0.0; self.with_target.len()];
        let mut with_residual = self.with_target.clone();
        for _ in 0..params.max_iter {
            let mut max_update: f64 = 0.0;
            for (term, weight) in weights.iter_mut().enumerate() {
                let covariances = matrix_row(&self.covariance, term);
                let variance = covariances[term];
                let best = if variance > 0.0 {
                    soft_threshold(with_residual[term] + variance * *weight, l1) / (variance + l2)
                } else {
                    0.0
                };
                if best != *weight {
                    add_scaled(&mut with_residual, *weight - best, covariances);
                    max_update = max_update.max((best - *weight).abs());
                    *weight = best;
                }
            }
            if max_update <= params.tolerance {
                return Ok(Solution {
                    weights,
                    converged: true,
                });
            }
            progress.advance(1.0 / params.max_iter as f64)?;
        }
        Ok(Solution {
            weights,
            converged: false,
        })
    }
}

/// Adds each pair of stored columns' products over `rows`. With an indicator, a product is a sum by
/// code, and between two it is a count.
fn add_products(design: &DesignMatrix, y: &[f64], rows: Range<usize>, sums: &mut Array2<f64>) {
    let stride = sums.ncols();
    let sums = sums.as_slice_mut().unwrap_or_default();
    let dense = design.dense_columns().chain([(design.n_terms(), y)]);
    let dense: Vec<_> = dense
        .map(|(term, values)| (term, &values[rows.clone()]))
        .collect();
    let groups = design.indicators.iter();
    let indicators = groups.map(|group| (group.categories[0].start, &group.codes[rows.clone()]));
    for (index, &(a, a_values)) in dense.iter().enumerate() {
        let sums = &mut sums[a * stride..][..stride];
        for &(b, b_values) in &dense[index..] {
            sums[b] += dot(a_values, b_values);
        }
        for (first, codes) in indicators.clone() {
            for (&code, value) in codes.iter().zip(a_values) {
                sums[first + code as usize] += value;
            }
        }
    }
    // With so few terms every level is kept, so each code has its term.
    for (index, (a, a_codes)) in indicators.clone().enumerate() {
        for (b, b_codes) in indicators.clone().skip(index) {
            for (&a_code, &b_code) in a_codes.iter().zip(b_codes) {
                sums[(a + a_code as usize) * stride + b + b_code as usize] += 1.0;
            }
        }
    }
}
