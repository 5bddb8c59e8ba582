//! The smooth part of a linear learner's objective: mean loss plus the L2 penalty, and its
//! gradient.

use std::ops::Range;

use rayon::prelude::*;

use super::loss::{BLOCK, LinearLoss};
use super::problem::{LinearProblem, Penalty};
use crate::error::FitError;
use crate::math::{add_scaled, dot};
use crate::progress::Progress;

/// Rows are summed in chunks whose bounds depend on the row count alone, so threads change no bit.
const MIN_CHUNK_ROWS: usize = 4096;
const MAX_CHUNKS: usize = 32;

/// The buffers for summing over some rows.
pub struct GradientAccumulator {
    loss: f64,
    /// For each output, the residuals summed by slot.
    pub sums: Vec<f64>,
    raw: Vec<f64>,
    buffer: Vec<f64>,
}

impl GradientAccumulator {
    pub fn new(problem: &LinearProblem) -> Self {
        let n_outputs = problem.n_outputs();
        let sums = vec![0.0; n_outputs * problem.design.n_slots];
        let raw = vec![0.0; n_outputs * BLOCK];
        Self {
            loss: 0.0,
            sums,
            raw,
            buffer: vec![0.0; (2 * BLOCK).max(n_outputs)],
        }
    }

    /// Fills `sums` for `rows`, given a lookup table of weights for each output, and returns the
    /// summed loss.
    pub fn sum(&mut self, problem: &LinearProblem, tables: &[f64], rows: Range<usize>) -> f64 {
        let design = &problem.design;
        self.loss = 0.0;
        self.sums.fill(0.0);
        for start in rows.clone().step_by(BLOCK) {
            let count = BLOCK.min(rows.end - start);
            for (table, raw) in tables
                .chunks(design.n_slots)
                .zip(self.raw.chunks_mut(BLOCK))
            {
                design.raw_predictions(table, start, &mut raw[..count]);
            }
            self.loss +=
                problem
                    .loss
                    .loss_gradient(start..start + count, &mut self.raw, &mut self.buffer);
            for (sums, residuals) in self
                .sums
                .chunks_mut(design.n_slots)
                .zip(self.raw.chunks(BLOCK))
            {
                design.add_transpose_product(&residuals[..count], start, sums);
            }
        }
        self.loss
    }
}

pub struct Objective<'a> {
    problem: &'a LinearProblem,
    pub penalty: Penalty,
    /// A lookup table of weights for each output.
    tables: Vec<f64>,
    accumulators: Vec<GradientAccumulator>,
}

impl<'a> Objective<'a> {
    pub fn new(problem: &'a LinearProblem, penalty: Penalty) -> Self {
        let design = &problem.design;
        let n_chunks =
            (design.n_rows / MIN_CHUNK_ROWS.max(4 * design.n_slots)).clamp(1, MAX_CHUNKS);
        let tables = vec![0.0; problem.n_outputs() * design.n_slots];
        Self {
            problem,
            penalty,
            tables,
            accumulators: (0..n_chunks)
                .map(|_| GradientAccumulator::new(problem))
                .collect(),
        }
    }

    /// The weights of one output: its terms', then the intercept.
    pub fn stride(&self) -> usize {
        self.problem.design.n_terms() + 1
    }

    /// The model that knows no feature.
    pub fn initial_weights(&self) -> Vec<f64> {
        let zeros = std::iter::repeat_n(0.0, self.stride() - 1);
        self.problem
            .initial_intercepts
            .iter()
            .flat_map(|&intercept| zeros.clone().chain([intercept]))
            .collect()
    }

    /// The first step that the curvature of the loss on a standardised term suggests.
    pub fn first_step(&self) -> f64 {
        1.0 / (self.penalty.l2
            + if matches!(self.problem.loss, LinearLoss::Log { .. }) {
                0.25
            } else {
                1.0
            })
    }

    /// Returns the whole objective, and fills `gradient` with that of its smooth part.
    pub fn evaluate(
        &mut self,
        weights: &[f64],
        gradient: &mut [f64],
        progress: &Progress,
    ) -> Result<f64, FitError> {
        let problem = self.problem;
        let design = &self.problem.design;
        let stride = self.stride();
        for (standardised, table) in weights
            .chunks(stride)
            .zip(self.tables.chunks_mut(design.n_slots))
        {
            design.fill_lookup_table(standardised, &mut gradient[..stride - 1], table);
        }
        let tables = &self.tables;
        let chunk_rows = design.n_rows.div_ceil(self.accumulators.len());
        self.accumulators
            .par_iter_mut()
            .enumerate()
            .try_for_each(|(index, accumulator)| {
                accumulator.sum(
                    problem,
                    tables,
                    index * chunk_rows..design.n_rows.min((index + 1) * chunk_rows),
                );
                progress.check_cancelled()
            })?;
        let (total, rest) = self.accumulators.split_at_mut(1);
        let total = &mut total[0];
        for accumulator in rest {
            total.loss += accumulator.loss;
            add_scaled(&mut total.sums, 1.0, &accumulator.sums);
        }
        let mut value = total.loss / design.n_rows as f64;
        let outputs = weights.chunks(stride).zip(gradient.chunks_mut(stride));
        for ((standardised, gradient), sums) in outputs.zip(total.sums.chunks(design.n_slots)) {
            let penalised = &standardised[..stride - 1];
            design.gradient(sums, design.n_rows, gradient);
            add_scaled(gradient, self.penalty.l2, penalised);
            value += 0.5 * self.penalty.l2 * dot(penalised, penalised)
                + self.penalty.l1 * penalised.iter().map(|w| w.abs()).sum::<f64>();
        }
        Ok(value)
    }
}
