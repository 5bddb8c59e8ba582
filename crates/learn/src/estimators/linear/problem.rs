//! A linear learner's training rows in standardised units, and the way back from those units.

use tablab_format::model::Predictor;

use super::design::{CategoryLayout, DesignMatrix};
use super::loss::LinearLoss;
use super::params::ElasticNetParams;
use crate::base::{FitResult, FoldData};
use crate::error::FitError;
use crate::math::MeanStd;

const MIN_POISSON_MEAN: f64 = 1e-250;

/// Every candidate of a sweep shares it.
pub struct LinearProblem {
    pub design: DesignMatrix,
    pub loss: LinearLoss,
    /// For each output, the intercept that the optimiser starts from.
    pub initial_intercepts: Vec<f64>,
    /// A regression target is standardised too, which keeps tolerances and huge values harmless.
    target_scaling: MeanStd,
    pub seed: u64,
}

/// The factors of the sum of the weights' absolute values, and of half the sum of their squares.
#[derive(Debug, Clone, Copy)]
pub struct Penalty {
    pub l1: f64,
    pub l2: f64,
}

/// Weights in standardised units: for each output, one for every term and then the intercept.
#[derive(Clone)]
pub struct Solution {
    pub weights: Vec<f64>,
    pub converged: bool,
}

impl LinearProblem {
    /// `rows` are the training rows of `data`, in any order.
    pub fn new(data: &FoldData, rows: &[u32], layout: CategoryLayout) -> Result<Self, FitError> {
        let design = DesignMatrix::new(data.features(), rows, layout)?;
        let mut y_true = data.target.gather(rows);
        if data.target.n_classes() == 0 {
            let target_scaling = MeanStd::of(&y_true);
            for value in &mut y_true {
                *value = target_scaling.standardise(*value);
            }
            return Ok(Self {
                design,
                loss: LinearLoss::Squared(y_true),
                initial_intercepts: vec![0.0],
                target_scaling,
                seed: data.seed,
            });
        }
        Ok(Self {
            design,
            loss: LinearLoss::Log {
                y_true,
                class_weights: data.target.compute_class_weights(rows),
            },
            initial_intercepts: data.target.prior_log_odds(rows),
            target_scaling: MeanStd {
                mean: 0.0,
                std: 1.0,
            },
            seed: data.seed,
        })
    }

    /// The target is taken in units of its mean, which only shifts the intercept and scales the
    /// loss.
    pub fn poisson(data: &FoldData, layout: CategoryLayout) -> Result<Self, FitError> {
        let mut y_true = data.target.gather(data.rows);
        if let Some(&negative) = y_true.iter().find(|&&value| value < 0.0) {
            return Err(FitError::NegativeTarget(negative));
        }
        // A target of zeros has no logarithm.
        let mean = MeanStd::of(&y_true).mean.max(MIN_POISSON_MEAN);
        y_true.iter_mut().for_each(|value| *value /= mean);
        Ok(Self {
            design: DesignMatrix::new(data.features(), data.rows, layout)?,
            loss: LinearLoss::Poisson(y_true),
            initial_intercepts: vec![0.0],
            target_scaling: MeanStd {
                mean: libm::log(mean),
                std: 1.0,
            },
            seed: data.seed,
        })
    }

    pub fn n_outputs(&self) -> usize {
        self.initial_intercepts.len()
    }

    /// The penalty that gives the stated objective on the standardised target.
    pub fn penalty(&self, params: &ElasticNetParams) -> Penalty {
        let mut strength = params.penalty.unwrap_or(1.0 / self.design.n_rows as f64);
        if let LinearLoss::Poisson(_) = self.loss {
            strength = (strength * libm::exp(-self.target_scaling.mean)).min(1e100);
        }
        let l1 = strength * params.l1_ratio;
        let target_std = self.target_scaling.std;
        Penalty {
            l1: if target_std > 0.0 {
                (l1 / target_std).min(1e100)
            } else {
                0.0
            },
            l2: strength * (1.0 - params.l1_ratio),
        }
    }

    pub fn result(&self, solution: &Solution) -> FitResult {
        let MeanStd { mean, std } = self.target_scaling;
        let mut model = self.design.to_model(&solution.weights);
        for weight in model.weights.iter_mut().flatten() {
            // Adding 0 turns -0 into 0.
            *weight = *weight * std + 0.0;
        }
        for intercept in &mut model.intercepts {
            *intercept = *intercept * std + mean;
        }
        FitResult {
            converged: solution.converged,
            ..Predictor::Linear(model).into()
        }
    }
}

/// Moves `value` toward zero by `threshold`, and no further: the proximal operator of the L1 norm.
pub fn soft_threshold(value: f64, threshold: f64) -> f64 {
    if value.abs() <= threshold {
        0.0
    } else {
        value - threshold.copysign(value)
    }
}
