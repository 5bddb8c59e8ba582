//! The smooth part of a linear learner's objective: mean loss plus the L2 penalty, and its gradient.

use std::ops::Range;

use rayon::prelude::*;

use super::Problem;
use crate::LearnError;
use crate::math::{add_scaled, dot, exp_negative, softmax, sum};
use crate::watch::Watch;

/// Rows that stay in the cache between the forward and the backward pass. A product of this many factors up to 2
/// does not overflow.
const BLOCK: usize = 512;
/// Rows are summed in parts whose bounds depend on the row count alone, so threads change no bit.
const PART_ROWS: usize = 4096;
const MOST_PARTS: usize = 32;

pub enum Loss {
    Squared(Vec<f64>),
    Log {
        truth: Vec<f64>,
        class_weights: Option<Vec<f64>>,
    },
}

impl Loss {
    pub fn truth(&self) -> &[f64] {
        match self {
            Self::Squared(truth) | Self::Log { truth, .. } => truth,
        }
    }

    /// Replaces the scores of `rows`, `BLOCK` for each output, with the loss's slopes, and returns the summed loss.
    fn residuals(&self, rows: Range<usize>, scores: &mut [f64], spare: &mut [f64]) -> f64 {
        let truth = &self.truth()[rows];
        match self {
            Self::Squared(_) => {
                let scores = &mut scores[..truth.len()];
                add_scaled(scores, -1.0, truth);
                0.5 * dot(scores, scores)
            }
            Self::Log {
                class_weights: None,
                ..
            } if scores.len() == BLOCK => binary(truth, scores, spare),
            Self::Log { class_weights, .. } => {
                general(truth, class_weights.as_deref(), scores, spare)
            }
        }
    }
}

/// The loss is max(margin, 0) + ln(1 + e^-|score|). The logs are taken once, of the product.
fn binary(truth: &[f64], scores: &mut [f64], spare: &mut [f64]) -> f64 {
    let (hinges, factors) = spare.split_at_mut(BLOCK);
    for (((score, actual), hinge), factor) in scores
        .iter_mut()
        .zip(truth)
        .zip(&mut *hinges)
        .zip(&mut *factors)
    {
        let small = exp_negative(-score.abs());
        *factor = 1.0 + small;
        *hinge = (if *score < 0.0 { 0.0 } else { *score }) - actual * *score;
        *score = (if *score < 0.0 { small } else { 1.0 }) / *factor - actual;
    }
    let (fours, rest) = factors[..truth.len()].as_chunks::<4>();
    let lanes = fours.iter().fold([1.0; 4], |lanes, four| {
        std::array::from_fn(|lane| lanes[lane] * four[lane])
    });
    sum(&hinges[..truth.len()]) + libm::log(lanes.iter().chain(rest).product())
}

/// Any number of classes, with weights. Of two classes, the first has a fixed score of 0.
fn general(
    truth: &[f64],
    class_weights: Option<&[f64]>,
    scores: &mut [f64],
    spare: &mut [f64],
) -> f64 {
    let outputs = scores.len() / BLOCK;
    let fixed = usize::from(outputs == 1);
    let own = &mut spare[..fixed + outputs];
    let mut loss = 0.0;
    for (row, &actual) in truth.iter().enumerate() {
        let actual = actual as usize;
        let weight = class_weights.map_or(1.0, |weights| weights[actual]);
        own[0] = 0.0;
        (0..outputs).for_each(|output| own[fixed + output] = scores[output * BLOCK + row]);
        let right = own[actual];
        loss += weight * (softmax(own) - right);
        own[actual] -= 1.0;
        (0..outputs).for_each(|output| scores[output * BLOCK + row] = weight * own[fixed + output]);
    }
    loss
}

/// The buffers for summing over some rows.
pub struct Part {
    loss: f64,
    /// A table of sums of residuals for each output.
    pub sums: Vec<f64>,
    scores: Vec<f64>,
    spare: Vec<f64>,
}

impl Part {
    pub fn new(problem: &Problem) -> Self {
        let outputs = problem.start.len();
        let sums = vec![0.0; outputs * problem.design.table()];
        let scores = vec![0.0; outputs * BLOCK];
        Self {
            loss: 0.0,
            sums,
            scores,
            spare: vec![0.0; (2 * BLOCK).max(outputs)],
        }
    }

    /// Fills `sums` for `rows`, given a table of weights for each output, and returns the summed loss.
    pub fn sum(&mut self, problem: &Problem, tables: &[f64], rows: Range<usize>) -> f64 {
        let design = &problem.design;
        self.loss = 0.0;
        self.sums.fill(0.0);
        for start in rows.clone().step_by(BLOCK) {
            let count = BLOCK.min(rows.end - start);
            for (table, scores) in tables
                .chunks(design.table())
                .zip(self.scores.chunks_mut(BLOCK))
            {
                design.scores(table, start, &mut scores[..count]);
            }
            self.loss +=
                problem
                    .loss
                    .residuals(start..start + count, &mut self.scores, &mut self.spare);
            for (sums, residuals) in self
                .sums
                .chunks_mut(design.table())
                .zip(self.scores.chunks(BLOCK))
            {
                design.add_residuals(&residuals[..count], start, sums);
            }
        }
        self.loss
    }
}

pub struct Objective<'a> {
    problem: &'a Problem,
    pub l1: f64,
    l2: f64,
    tables: Vec<f64>,
    parts: Vec<Part>,
}

impl<'a> Objective<'a> {
    pub fn new(problem: &'a Problem, (l1, l2): (f64, f64)) -> Self {
        let design = &problem.design;
        let parts = (design.rows / PART_ROWS.max(4 * design.table())).clamp(1, MOST_PARTS);
        let tables = vec![0.0; problem.start.len() * design.table()];
        Self {
            problem,
            l1,
            l2,
            tables,
            parts: (0..parts).map(|_| Part::new(problem)).collect(),
        }
    }

    /// The weights of one output: its terms', then the intercept.
    pub fn stride(&self) -> usize {
        self.problem.design.terms() + 1
    }

    /// The model that knows no feature.
    pub fn start(&self) -> Vec<f64> {
        let zeros = std::iter::repeat_n(0.0, self.stride() - 1);
        self.problem
            .start
            .iter()
            .flat_map(|&intercept| zeros.clone().chain([intercept]))
            .collect()
    }

    /// The first step that the curvature of the loss on a standardised term suggests.
    pub fn first_step(&self) -> f64 {
        1.0 / (self.l2
            + if matches!(self.problem.loss, Loss::Squared(_)) {
                1.0
            } else {
                0.25
            })
    }

    /// Returns the whole objective, and fills `gradient` with that of its smooth part.
    pub fn evaluate(
        &mut self,
        weights: &[f64],
        gradient: &mut [f64],
        watch: &Watch,
    ) -> Result<f64, LearnError> {
        let problem = self.problem;
        let design = &self.problem.design;
        let stride = self.stride();
        for (standard, table) in weights
            .chunks(stride)
            .zip(self.tables.chunks_mut(design.table()))
        {
            design.tabulate(standard, &mut gradient[..stride - 1], table);
        }
        let tables = &self.tables;
        let length = design.rows.div_ceil(self.parts.len());
        self.parts
            .par_iter_mut()
            .enumerate()
            .try_for_each(|(index, part)| {
                part.sum(
                    problem,
                    tables,
                    index * length..design.rows.min((index + 1) * length),
                );
                watch.check()
            })?;
        let (whole, rest) = self.parts.split_at_mut(1);
        let whole = &mut whole[0];
        for part in rest {
            whole.loss += part.loss;
            add_scaled(&mut whole.sums, 1.0, &part.sums);
        }
        let mut value = whole.loss / design.rows as f64;
        let outputs = weights.chunks(stride).zip(gradient.chunks_mut(stride));
        for ((standard, gradient), sums) in outputs.zip(whole.sums.chunks(design.table())) {
            let penalised = &standard[..stride - 1];
            design.gradient(sums, design.rows, gradient);
            add_scaled(gradient, self.l2, penalised);
            value += 0.5 * self.l2 * dot(penalised, penalised)
                + self.l1 * penalised.iter().map(|w| w.abs()).sum::<f64>();
        }
        Ok(value)
    }
}
