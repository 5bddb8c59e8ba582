//! Each family's deviance and its derivatives, under the canonical link.

use tablab_format::model::Family;

use crate::dataset::Target;
use crate::error::FitError;
use crate::math::{MeanStd, sum};

/// Linear predictors come as a list of values for each output.
pub struct Likelihood {
    pub family: Family,
    pub y: Vec<f64>,
    /// Of classes, one for each after the first.
    pub n_outputs: usize,
}

impl Likelihood {
    pub fn new(family: Family, target: &Target, rows: &[u32]) -> Result<Self, FitError> {
        let y = target.gather(rows);
        let is_refused = |count: &&f64| family == Family::Poisson && **count < 0.0;
        if let Some(&count) = y.iter().find(is_refused) {
            return Err(FitError::NegativeTarget(count));
        }
        Ok(Self {
            family,
            y,
            n_outputs: target.n_classes().saturating_sub(1).max(1),
        })
    }

    /// Each output's intercept in the model that has no terms.
    pub fn null_intercepts(&self) -> Vec<f64> {
        let log = |value: f64| libm::log(value.max(1e-10));
        let count = |class: usize| self.y.iter().filter(|&&y| y == class as f64).count() as f64;
        match self.family {
            Family::Binomial => (1..=self.n_outputs)
                .map(|class| log(count(class)) - log(count(0)))
                .collect(),
            Family::Poisson => vec![log(MeanStd::of(&self.y).mean)],
            _ => vec![MeanStd::of(&self.y).mean],
        }
    }

    pub fn null_deviance(&self) -> f64 {
        let constant = |intercept| vec![intercept; self.y.len()];
        self.deviance(&Vec::from_iter(
            self.null_intercepts().into_iter().map(constant),
        ))
    }

    pub fn deviance(&self, linear: &[Vec<f64>]) -> f64 {
        let of_row = |(row, &y): (usize, &f64)| {
            let eta = linear[0][row];
            match self.family {
                Family::Binomial => {
                    let own = (y as usize)
                        .checked_sub(1)
                        .map_or(0.0, |at| linear[at][row]);
                    2.0 * (log_normaliser(linear, row) - own)
                }
                Family::Poisson if y == 0.0 => 2.0 * libm::exp(eta),
                Family::Poisson => 2.0 * (y * (libm::log(y) - eta) - y + libm::exp(eta)),
                _ => (y - eta) * (y - eta),
            }
        };
        sum(&Vec::from_iter(self.y.iter().enumerate().map(of_row))).clamp(0.0, f64::MAX)
    }

    /// As statsmodels has it. `None` of a Gaussian fit that is exact.
    pub fn log_likelihood(&self, deviance: f64) -> Option<f64> {
        let n_rows = self.y.len() as f64;
        let saturated = |&y: &f64| y * libm::log(y.max(1e-300)) - y - libm::lgamma(y + 1.0);
        let value = match self.family {
            Family::Binomial => -0.5 * deviance,
            Family::Poisson => self.y.iter().map(saturated).sum::<f64>() - 0.5 * deviance,
            _ => -0.5 * n_rows * (libm::log(std::f64::consts::TAU * deviance / n_rows) + 1.0),
        };
        value.is_finite().then_some(value)
    }

    /// The expected count, or the probability of each class after the first.
    pub fn means(&self, linear: &[Vec<f64>]) -> Vec<Vec<f64>> {
        let normaliser = |row| match self.family {
            Family::Binomial => log_normaliser(linear, row),
            _ => 0.0,
        };
        let normalisers: Vec<f64> = (0..self.y.len()).map(normaliser).collect();
        let of_output = |etas: &Vec<f64>| {
            let pairs = etas.iter().zip(&normalisers);
            pairs.map(|(eta, by)| libm::exp(eta - by)).collect()
        };
        linear.iter().map(of_output).collect()
    }

    /// The log likelihood's derivative by each row's linear predictor.
    pub fn residuals(&self, means: &[Vec<f64>], output: usize) -> Vec<f64> {
        let observed = |y: f64| match self.family {
            Family::Binomial => f64::from(y == (output + 1) as f64),
            _ => y,
        };
        let pairs = self.y.iter().zip(&means[output]);
        pairs.map(|(&y, mean)| observed(y) - mean).collect()
    }

    /// Minus its second derivative by two outputs.
    pub fn weights(&self, means: &[Vec<f64>], first: usize, second: usize) -> Vec<f64> {
        let weight = |(&a, &b): (&f64, &f64)| match self.family {
            Family::Binomial => a * (f64::from(first == second) - b),
            _ => a,
        };
        let pairs = means[first].iter().zip(&means[second]);
        pairs.map(weight).collect()
    }
}

/// The log of 1 plus the sum of a row's exponentials.
fn log_normaliser(linear: &[Vec<f64>], row: usize) -> f64 {
    let etas = || linear.iter().map(|etas| etas[row]).chain([0.0]);
    let largest = etas().fold(0.0, f64::max);
    largest + libm::log(etas().map(|eta| libm::exp(eta - largest)).sum())
}
