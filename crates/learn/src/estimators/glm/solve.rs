//! Maximum likelihood over an orthonormal basis: a projection, or Newton's method.

use ndarray::Array2;
use rayon::prelude::*;
use tablab_format::model::Family;

use super::design::Basis;
use super::likelihood::Likelihood;
use crate::error::FitError;
use crate::math::{Cholesky, Qr, add_scaled, dot, max_abs};
use crate::progress::Progress;

const MAX_STEPS: usize = 100;
/// Newton's method squares the error, so after a step this small only rounding is left.
const CONVERGED: f64 = 1e-7;
/// Under separation the linear predictors keep moving while the likelihood has stopped rising.
const FLAT: f64 = 1e-9;
const STILL_MOVING: f64 = 0.1;
/// A separated coefficient's variance is over this many times what equal weights would give it.
const SEPARATED: f64 = 1e5;
/// A residual sum of squares under this share of the total is rounding error.
const EXACT: f64 = 1e-26;

pub struct Solution {
    /// For each output, its coordinates along the basis.
    coordinates: Vec<Vec<f64>>,
    pub deviance: f64,
    /// Of the Fisher information, unless that is the identity.
    information: Option<Cholesky>,
    diverges: bool,
}

pub fn maximise(
    qr: &Qr,
    likelihood: &Likelihood,
    progress: &Progress,
) -> Result<Solution, FitError> {
    if likelihood.family != Family::Gaussian {
        return newton(qr, likelihood, progress);
    }
    let mut residuals = likelihood.y.clone();
    let coordinates = vec![qr.project_out(&mut residuals)];
    let deviance = dot(&residuals, &residuals).min(f64::MAX);
    let is_exact = deviance <= EXACT * likelihood.null_deviance();
    Ok(Solution {
        coordinates,
        deviance: if is_exact { 0.0 } else { deviance },
        information: None,
        diverges: false,
    })
}

fn newton(qr: &Qr, likelihood: &Likelihood, progress: &Progress) -> Result<Solution, FitError> {
    let rank = qr.rank();
    let mut coordinates = vec![0.0; likelihood.n_outputs * rank];
    for (output, intercept) in likelihood.null_intercepts().into_iter().enumerate() {
        coordinates[output * rank] = intercept * qr.r_column(0)[0];
    }
    let mut linear = linear_predictors(qr, &coordinates);
    let mut deviance = likelihood.deviance(&linear);
    let mut last_move = f64::INFINITY;
    let mut n_steps = 0;
    loop {
        let means = likelihood.means(&linear);
        let information = information(qr, likelihood, &means, progress)?;
        let gradient = gradient(qr, likelihood, &means);
        let mut step = gradient.clone();
        information.solve(&mut step);
        let moves = linear_predictors(qr, &step);
        let next_move = max_abs(&moves.concat());
        let is_flat = dot(&step, &gradient) < FLAT && next_move > STILL_MOVING;
        if last_move < CONVERGED || is_flat || n_steps == MAX_STEPS {
            return Ok(Solution {
                coordinates: coordinates.chunks(rank).map(<[f64]>::to_vec).collect(),
                deviance,
                information: Some(information),
                diverges: next_move > STILL_MOVING,
            });
        }
        // A step that overshoots is halved. Near the optimum, rounding may raise the deviance.
        for halvings in 0..50 {
            let mut tried = coordinates.clone();
            add_scaled(&mut tried, libm::exp2(-f64::from(halvings)), &step);
            let tried_linear = linear_predictors(qr, &tried);
            let tried_deviance = likelihood.deviance(&tried_linear);
            if tried_deviance <= deviance * (1.0 + 1e-9) + 1e-12 {
                coordinates = tried;
                linear = tried_linear;
                deviance = tried_deviance;
                break;
            }
        }
        last_move = next_move;
        n_steps += 1;
        progress.advance(0.05)?;
    }
}

fn linear_predictors(qr: &Qr, coordinates: &[f64]) -> Vec<Vec<f64>> {
    let of_output = |coordinates: &[f64]| {
        let mut linear = vec![0.0; qr.q()[0].len()];
        for (q, &coordinate) in qr.q().iter().zip(coordinates) {
            add_scaled(&mut linear, coordinate, q);
        }
        linear
    };
    coordinates.chunks(qr.rank()).map(of_output).collect()
}

fn gradient(qr: &Qr, likelihood: &Likelihood, means: &[Vec<f64>]) -> Vec<f64> {
    let of_output = |output| {
        let residuals = likelihood.residuals(means, output);
        qr.q().iter().map(move |q| dot(q, &residuals))
    };
    (0..likelihood.n_outputs).flat_map(of_output).collect()
}

/// The factors of QᵀWQ, with a block for each pair of outputs.
fn information(
    qr: &Qr,
    likelihood: &Likelihood,
    means: &[Vec<f64>],
    progress: &Progress,
) -> Result<Cholesky, FitError> {
    let rank = qr.rank();
    let size = likelihood.n_outputs * rank;
    let mut matrix = Array2::zeros((size, size));
    for first in 0..likelihood.n_outputs {
        for second in 0..=first {
            let weights = likelihood.weights(means, first, second);
            let lower_row = |i: usize| {
                progress.check_cancelled()?;
                let weighted = qr.q()[i].iter().zip(&weights).map(|(q, w)| q * w);
                let weighted: Vec<f64> = weighted.collect();
                Ok(qr.q()[..=i].iter().map(|q| dot(q, &weighted)).collect())
            };
            let rows = (0..rank).into_par_iter().map(lower_row);
            let rows: Vec<Vec<f64>> = rows.collect::<Result<_, FitError>>()?;
            for (i, row) in rows.iter().enumerate() {
                for (j, &value) in row.iter().enumerate() {
                    matrix[[first * rank + i, second * rank + j]] = value;
                    matrix[[first * rank + j, second * rank + i]] = value;
                }
            }
        }
    }
    Cholesky::without_ridge(&matrix, progress)
}

impl Solution {
    /// For each output, the intercept and then each term's.
    pub fn coefficients(&self, qr: &Qr) -> Vec<Vec<f64>> {
        self.coordinates.iter().map(|own| qr.solve(own)).collect()
    }

    /// A row for each coefficient. The dot product of two rows is their covariance.
    pub fn covariance_factor(
        &self,
        qr: &Qr,
        dispersion: f64,
        progress: &Progress,
    ) -> Result<Vec<Vec<f64>>, FitError> {
        let rank = qr.rank();
        let size = self.coordinates.len() * rank;
        let row = |coefficient: usize| {
            let mut row = vec![0.0; size];
            let of_output = &mut row[coefficient / rank * rank..];
            let inverse = qr.inverse_row(coefficient % rank);
            add_scaled(of_output, dispersion.sqrt(), &inverse);
            if let Some(information) = &self.information {
                information.solve_lower(&mut row);
            }
            for value in &mut row {
                *value = if value.is_nan() {
                    1e100
                } else {
                    value.clamp(-1e150, 1e150)
                };
            }
            progress.check_cancelled().map(|()| row)
        };
        (0..size).map(row).collect()
    }

    /// The coefficients that have no finite estimate.
    pub fn separated(&self, basis: &Basis, covariance_factor: &[Vec<f64>]) -> Vec<usize> {
        if !self.diverges {
            return Vec::new();
        }
        let rank = basis.qr.rank();
        let is_inflated = |coefficient: usize| {
            let own = &covariance_factor[coefficient];
            let equal = basis.qr.inverse_row(coefficient % rank);
            dot(own, own) > SEPARATED * dot(&equal, &equal)
        };
        // In original units, the intercept takes in a share of each number's coefficient.
        let follows_a_number = |intercept: usize| {
            let mut terms = (intercept + 1..).zip(&basis.terms);
            terms.any(|(index, term)| term.level.is_none() && is_inflated(index))
        };
        let is_separated =
            |&index: &usize| is_inflated(index) || (index % rank == 0 && follows_a_number(index));
        (0..covariance_factor.len()).filter(is_separated).collect()
    }
}
