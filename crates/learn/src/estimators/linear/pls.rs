//! Partial least squares, from the Gram matrix.
//!
//! With one target, k components give the same weights as k steps of conjugate gradients on the
//! normal equations (Wold and others, 1984). So a candidate costs nothing per row.

use super::gram::Gram;
use super::problem::Solution;
use super::{LinearRegression, MAX_GRAM_TERMS};
use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, Tags};
use crate::dataset::n_columns;
use crate::error::FitError;
use crate::math::{add_scaled, dot, matrix_row, max_abs};
use crate::progress::Progress;

/// Below this correlation with every term, the residual holds nothing for another component.
const MIN_CORRELATION: f64 = 1e-10;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PlsRegression {
    n_components: usize,
}

impl PlsRegression {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            n_components: params.integer("components"),
        }
    }

    fn solve(&self, gram: &Gram, progress: &Progress) -> Result<Solution, FitError> {
        let n_terms = gram.with_target.len();
        let mut weights = vec![0.0; n_terms];
        let mut with_residual = gram.with_target.clone();
        // Each component's direction, and its covariance with the terms over its variance.
        let mut components: Vec<(Vec<f64>, Vec<f64>)> = Vec::new();
        for _ in 0..self.n_components.min(n_terms) {
            let mut direction = with_residual.clone();
            // Against all the earlier ones, not just the last, which rounding would make drift.
            for (earlier, loadings) in &components {
                let overlap = dot(&direction, loadings);
                add_scaled(&mut direction, -overlap, earlier);
            }
            let covariance = |term| dot(matrix_row(&gram.covariance, term), &direction);
            let mut loadings: Vec<f64> = (0..n_terms).map(covariance).collect();
            let variance = dot(&direction, &loadings);
            if max_abs(&with_residual) < MIN_CORRELATION || variance <= 0.0 {
                break;
            }
            let step = dot(&direction, &with_residual) / variance;
            add_scaled(&mut weights, step, &direction);
            add_scaled(&mut with_residual, -step, &loadings);
            loadings.iter_mut().for_each(|value| *value /= variance);
            components.push((direction, loadings));
            progress.advance(1.0 / self.n_components as f64)?;
        }
        // Terms and target are centred, so the intercept is 0.
        weights.push(0.0);
        Ok(Solution {
            weights,
            converged: true,
        })
    }
}

impl Estimator for PlsRegression {
    fn tags(&self) -> Tags {
        Tags::NUMERIC
    }

    fn cost(&self) -> f64 {
        2.0
    }

    fn precompute(&self, data: &FoldData, progress: &Progress) -> Result<(), FitError> {
        LinearRegression::problem(data, progress).map(drop)
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let (problem, Some(gram)) = LinearRegression::problem(data, progress)? else {
            return Err(FitError::TooManyColumns {
                found: n_columns(data.features()),
                limit: MAX_GRAM_TERMS,
            });
        };
        Ok(problem.result(&self.solve(&gram, progress)?))
    }
}
