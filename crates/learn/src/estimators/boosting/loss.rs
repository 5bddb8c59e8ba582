//! Boosting's loss, the squared error or the log loss: each row's gradient and hessian, in fixed
//! point.

use rayon::prelude::*;

use crate::math::{add_scaled, exp_negative, exp_negative_f32, max_abs, nearest_integer};
use crate::tree::fixed_point::{GradientPair, HistogramBin, MAX_TOTAL_WEIGHT};

const BLOCK: usize = 256;
const ROWS_PER_TASK: usize = 32 * BLOCK;
/// A Newton step on the log loss can be huge where the model is sure and wrong.
const MAX_LOG_ODDS_STEP: f64 = 20.0;

pub struct Loss {
    /// A standardised number, or the index of a class.
    y_true: Vec<f64>,
    n_classes: usize,
    /// The largest absolute value of an unweighted gradient; a larger one is clipped.
    max_gradient: f64,
    /// The fixed point's units in one unit of gradient, and of hessian.
    gradient_scale: f64,
    hessian_scale: f64,
}

impl Loss {
    /// The rows' weights average at most 1, and none is above `max_weight`.
    pub fn new(y_true: Vec<f64>, n_classes: usize, max_weight: f64) -> Self {
        let n_rows = y_true.len() as f64;
        let max_gradient = if n_classes == 0 {
            4.0 * max_abs(&y_true).max(1.0)
        } else {
            1.0
        };
        let max_hessian = if n_classes == 0 { 1.0 } else { 0.375 };
        // The units are as fine as both one row and the sum over all rows have room for.
        let gradient_room =
            ((1u64 << 61) as f64 / n_rows).min(GradientPair::MAX_GRADIENT / max_weight);
        let hessian_room = (MAX_TOTAL_WEIGHT / n_rows).min(GradientPair::MAX_HESSIAN / max_weight);
        let gradient_scale = gradient_room / max_gradient;
        let hessian_scale = (hessian_room / max_hessian).floor().max(1.0);
        Self {
            y_true,
            n_classes,
            max_gradient,
            gradient_scale,
            hessian_scale,
        }
    }

    /// An L2 penalty in the fixed point of the hessians.
    pub fn fixed_point_l2(&self, l2: f64) -> f64 {
        l2 * self.hessian_scale
    }

    /// What 1 in fixed point stands for, in a gradient and in a hessian.
    pub fn units(&self) -> [f32; 2] {
        [self.gradient_scale, self.hessian_scale].map(|scale| (1.0 / scale) as f32)
    }

    /// The Newton step for rows with this total.
    pub fn newton_step(&self, total: HistogramBin, l2: f64) -> f64 {
        let hessian = (f64::from(total.weight()) + l2).max(1.0) / self.hessian_scale;
        let step = -(total.sum() as f64) / self.gradient_scale / hessian;
        if self.n_classes == 0 {
            step
        } else {
            step.clamp(-MAX_LOG_ODDS_STEP, MAX_LOG_ODDS_STEP)
        }
    }

    /// Fills `pairs` for one output. Past two classes, `raw` are its probabilities. A row whose
    /// weight is 0 takes no part, and empty `weights` are all 1.
    pub fn gradient_hessian(
        &self,
        output: usize,
        raw: &[f64],
        weights: &[f64],
        pairs: &mut [GradientPair],
    ) {
        pairs
            .par_chunks_mut(ROWS_PER_TASK)
            .enumerate()
            .for_each(|(task, pairs)| {
                for (block, pairs) in pairs.chunks_mut(BLOCK).enumerate() {
                    let rows = task * ROWS_PER_TASK + block * BLOCK..;
                    let weights = weights
                        .get(rows.clone())
                        .filter(|weights| !weights.is_empty())
                        .unwrap_or(&[1.0; BLOCK]);
                    self.gradient_hessian_of_block(
                        output,
                        &raw[rows.clone()],
                        &self.y_true[rows],
                        weights,
                        pairs,
                    );
                }
            });
    }

    /// Each step is a loop of its own over a block, with no branch, so that it vectorises.
    fn gradient_hessian_of_block(
        &self,
        output: usize,
        raw: &[f64],
        y_true: &[f64],
        weights: &[f64],
        pairs: &mut [GradientPair],
    ) {
        let mut gradients = [0.0; BLOCK];
        let mut hessians = [1.0; BLOCK];
        let rows = gradients
            .iter_mut()
            .zip(&mut hessians)
            .zip(raw.iter().zip(y_true));
        match self.n_classes {
            0 => rows.for_each(|((gradient, _), (raw, y))| {
                *gradient = (raw - y).clamp(-self.max_gradient, self.max_gradient)
            }),
            2 => {
                let mut wrong = [0.0; BLOCK];
                for ((wrong, raw), y) in wrong.iter_mut().zip(raw).zip(y_true) {
                    *wrong = (raw * (1.0 - 2.0 * y)) as f32;
                }
                // From the log-odds of the wrong class to its probability.
                for wrong in &mut wrong {
                    let small = exp_negative_f32(-wrong.abs());
                    *wrong = (if *wrong < 0.0 { small } else { 1.0 }) / (1.0 + small);
                }
                rows.zip(&wrong)
                    .for_each(|(((gradient, hessian), (_, y)), &wrong)| {
                        let wrong = f64::from(wrong);
                        *gradient = wrong * (1.0 - 2.0 * y);
                        *hessian = wrong * (1.0 - wrong);
                    });
            }
            n_classes => {
                // Friedman's factor, since the classes' steps overlap.
                let factor = n_classes as f64 / (n_classes - 1) as f64;
                rows.for_each(|((gradient, hessian), (probability, &y))| {
                    *gradient = probability - if y == output as f64 { 1.0 } else { 0.0 };
                    *hessian = factor * probability * (1.0 - probability);
                });
            }
        }
        for (((pair, gradient), hessian), &weight) in
            pairs.iter_mut().zip(&gradients).zip(&hessians).zip(weights)
        {
            // A counted row weighs at least one unit, so that no side of a split is weightless.
            let least = if weight > 0.0 { 1.0 } else { 0.0 };
            let units = hessian * weight * self.hessian_scale;
            let units = nearest_integer(if units > least { units } else { least });
            *pair = GradientPair::new(
                nearest_integer(gradient * weight * self.gradient_scale),
                units,
            );
        }
    }

    /// The summed loss of some rows, each with its weight.
    pub fn total(&self, raw: &[Vec<f64>], rows: &[(usize, f64)]) -> f64 {
        let loss = |row: usize| match (self.n_classes, raw[0][row], self.y_true[row]) {
            (0, raw, y) => (raw - y) * (raw - y),
            (2, raw, y) => raw.max(0.0) - y * raw + libm::log1p(exp_negative(-raw.abs())),
            (_, _, y) => {
                let max = raw.iter().map(|raw| raw[row]).fold(f64::MIN, f64::max);
                let total: f64 = raw.iter().map(|raw| exp_negative(raw[row] - max)).sum();
                max + libm::log(total) - raw[y as usize][row]
            }
        };
        rows.iter().map(|&(row, weight)| weight * loss(row)).sum()
    }
}

/// The softmax across `raw`, which holds a column for each class. It goes column by column, so that
/// it vectorises. `buffer` holds each row's maximum, and then its total.
pub fn softmax_columns(raw: &[Vec<f64>], into: &mut [Vec<f64>], buffer: &mut Vec<f64>) {
    buffer.clone_from(&raw[0]);
    for column in raw {
        for (max, &value) in buffer.iter_mut().zip(column) {
            *max = if value > *max { value } else { *max };
        }
    }
    into.par_iter_mut().zip(raw).for_each(|(into, column)| {
        for ((into, value), max) in into.iter_mut().zip(column).zip(buffer.iter()) {
            *into = exp_negative(value - max);
        }
    });
    buffer.fill(0.0);
    for column in into.iter() {
        add_scaled(buffer, 1.0, column);
    }
    into.par_iter_mut().for_each(|column| {
        for (value, total) in column.iter_mut().zip(buffer.iter()) {
            *value /= total;
        }
    });
}
