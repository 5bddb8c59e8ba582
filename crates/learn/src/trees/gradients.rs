//! Boosting's loss: each row's gradient and curvature as a cell.

use rayon::prelude::*;

use super::cell::{Cell, Slope, WEIGHT_ROOM};
use crate::math::{exp_negative, largest, nearest_integer, rough_exp_negative};

const BLOCK: usize = 256;
const ROWS_PER_JOB: usize = 32 * BLOCK;
/// A Newton step on the log loss can be huge where the model is sure and wrong.
const LARGEST_LOG_STEP: f64 = 20.0;

pub struct Loss {
    /// A standardised number, or the index of a class.
    truth: Vec<f64>,
    classes: usize,
    /// The largest size of an unweighted gradient; a larger one is clipped.
    reach: f64,
    /// A cell's units in one unit of gradient, and of curvature.
    sum_scale: f64,
    weight_scale: f64,
}

impl Loss {
    /// The rows' weights average at most 1, and none is above `heaviest`.
    pub fn new(truth: Vec<f64>, classes: usize, heaviest: f64) -> Self {
        let rows = truth.len() as f64;
        let (reach, curvature) = if classes == 0 {
            (4.0 * largest(&truth).max(1.0), 1.0)
        } else {
            (1.0, 0.375)
        };
        let sum_scale = ((1u64 << 61) as f64 / rows).min(Slope::SUM / heaviest) / reach;
        let weight_scale = ((WEIGHT_ROOM / rows).min(Slope::WEIGHT / heaviest) / curvature)
            .floor()
            .max(1.0);
        Self {
            truth,
            classes,
            reach,
            sum_scale,
            weight_scale,
        }
    }

    /// An L2 penalty in a cell's units of weight.
    pub fn ridge(&self, l2: f64) -> f64 {
        l2 * self.weight_scale
    }

    /// The Newton step for rows with this total.
    pub fn step(&self, total: Cell, ridge: f64) -> f64 {
        let weight = (f64::from(total.weight()) + ridge).max(1.0) / self.weight_scale;
        let step = -(total.sum() as f64) / self.sum_scale / weight;
        if self.classes == 0 {
            step
        } else {
            step.clamp(-LARGEST_LOG_STEP, LARGEST_LOG_STEP)
        }
    }

    /// Fills `cells` for one output. Past two classes, `scores` are its probabilities. A row whose weight is 0 takes
    /// no part, and empty `weights` are all 1.
    pub fn fill(&self, output: usize, scores: &[f64], weights: &[f64], cells: &mut [Slope]) {
        cells
            .par_chunks_mut(ROWS_PER_JOB)
            .enumerate()
            .for_each(|(job, cells)| {
                for (block, cells) in cells.chunks_mut(BLOCK).enumerate() {
                    let rows = job * ROWS_PER_JOB + block * BLOCK..;
                    let weights = weights
                        .get(rows.clone())
                        .filter(|weights| !weights.is_empty())
                        .unwrap_or(&[1.0; BLOCK]);
                    self.fill_block(
                        output,
                        &scores[rows.clone()],
                        &self.truth[rows],
                        weights,
                        cells,
                    );
                }
            });
    }

    fn fill_block(
        &self,
        output: usize,
        scores: &[f64],
        truth: &[f64],
        weights: &[f64],
        cells: &mut [Slope],
    ) {
        let mut slopes = [0.0; BLOCK];
        let mut curvatures = [1.0; BLOCK];
        let rows = slopes
            .iter_mut()
            .zip(&mut curvatures)
            .zip(scores.iter().zip(truth));
        match self.classes {
            0 => rows.for_each(|((slope, _), (score, actual))| {
                *slope = (score - actual).clamp(-self.reach, self.reach)
            }),
            2 => {
                let mut wrong = [0.0; BLOCK];
                for ((wrong, score), actual) in wrong.iter_mut().zip(scores).zip(truth) {
                    *wrong = (score * (1.0 - 2.0 * actual)) as f32;
                }
                // From the log-odds of the wrong class to its probability.
                for wrong in &mut wrong {
                    let small = rough_exp_negative(-wrong.abs());
                    *wrong = (if *wrong < 0.0 { small } else { 1.0 }) / (1.0 + small);
                }
                rows.zip(&wrong)
                    .for_each(|(((slope, curvature), (_, actual)), &wrong)| {
                        let wrong = f64::from(wrong);
                        *slope = wrong * (1.0 - 2.0 * actual);
                        *curvature = wrong * (1.0 - wrong);
                    });
            }
            classes => {
                // Friedman's factor, since the classes' steps overlap.
                let factor = classes as f64 / (classes - 1) as f64;
                rows.for_each(|((slope, curvature), (probability, &actual))| {
                    *slope = probability - if actual == output as f64 { 1.0 } else { 0.0 };
                    *curvature = factor * probability * (1.0 - probability);
                });
            }
        }
        for (((cell, slope), curvature), &weight) in
            cells.iter_mut().zip(&slopes).zip(&curvatures).zip(weights)
        {
            // A counted row weighs at least one unit, so that no side of a split is weightless.
            let least = if weight > 0.0 { 1.0 } else { 0.0 };
            let units = curvature * weight * self.weight_scale;
            let units = nearest_integer(if units > least { units } else { least });
            *cell = Slope::new(nearest_integer(slope * weight * self.sum_scale), units);
        }
    }

    /// The summed loss of some rows, each with its weight.
    pub fn total(&self, scores: &[Vec<f64>], rows: &[(usize, f64)]) -> f64 {
        let loss = |row: usize| match (self.classes, scores[0][row], self.truth[row]) {
            (0, score, actual) => (score - actual) * (score - actual),
            (2, score, actual) => {
                score.max(0.0) - actual * score + libm::log1p(exp_negative(-score.abs()))
            }
            (_, _, actual) => {
                let top = scores
                    .iter()
                    .map(|scores| scores[row])
                    .fold(f64::MIN, f64::max);
                let total: f64 = scores
                    .iter()
                    .map(|scores| exp_negative(scores[row] - top))
                    .sum();
                top + libm::log(total) - scores[actual as usize][row]
            }
        };
        rows.iter().map(|&(row, weight)| weight * loss(row)).sum()
    }
}

/// The softmax across `scores`, which hold a column for each class.
pub fn probabilities(scores: &[Vec<f64>], into: &mut [Vec<f64>], spare: &mut Vec<f64>) {
    spare.clone_from(&scores[0]);
    for scores in scores {
        spare
            .iter_mut()
            .zip(scores)
            .for_each(|(top, &score)| *top = if score > *top { score } else { *top });
    }
    into.par_iter_mut().zip(scores).for_each(|(into, scores)| {
        into.iter_mut()
            .zip(scores)
            .zip(spare.iter())
            .for_each(|((into, score), top)| *into = exp_negative(score - top));
    });
    spare.fill(0.0);
    into.iter()
        .for_each(|column| crate::math::add_scaled(spare, 1.0, column));
    into.par_iter_mut().for_each(|column| {
        column
            .iter_mut()
            .zip(spare.iter())
            .for_each(|(value, total)| *value /= total)
    });
}
