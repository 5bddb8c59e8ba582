//! Fitting one machine: for a pair of classes, or for numbers.

use super::calibration::{Margin, slope};
use super::dual::{Variable, intercept};
use super::solver::{Solver, TOLERANCE};
use crate::base::inner_folds::InnerFold;
use crate::error::FitError;
use crate::math::MeanStd;
use crate::progress::Progress;

/// Folds are held out until they have this many rows, which is plenty to fit one slope.
const CALIBRATION_ROWS: usize = 500;
/// Nor does a slope need more exact decision values than this.
const CALIBRATION_TOLERANCE: f64 = 0.1;

/// It gives log-odds, or the target in its own units.
pub struct Machine {
    /// One for each point.
    pub coefficients: Vec<f64>,
    pub intercept: f64,
    /// What it gives each point, as exactly as training has the kernel.
    pub outputs: Vec<f64>,
    pub converged: bool,
}

impl Machine {
    /// `y` is what the residuals started from. A decision value is `scaling`'s standard score.
    fn new(
        variables: &[Variable],
        y: &[f64],
        epsilon: f64,
        scaling: MeanStd,
        converged: bool,
    ) -> Self {
        let intercept = intercept(variables, epsilon);
        let scaled = |value: f64| (value * scaling.std).clamp(f64::MIN, f64::MAX) + 0.0;
        let output =
            |(one, y): (&Variable, &f64)| scaled(y - one.residual + intercept) + scaling.mean;
        Self {
            coefficients: variables.iter().map(|one| scaled(one.beta)).collect(),
            intercept: scaled(intercept) + scaling.mean,
            outputs: variables.iter().zip(y).map(output).collect(),
            converged,
        }
    }

    /// `c` and the solver's `epsilon` are in standard deviations of the target.
    pub fn for_numbers(
        solver: &Solver,
        y: &[f64],
        scaling: MeanStd,
        c: f64,
        progress: &Progress,
    ) -> Result<Self, FitError> {
        let y = Vec::from_iter(y.iter().map(|&y| scaling.standardise(y)));
        let start = |&y: &f64| Variable {
            beta: 0.0,
            min: -c,
            max: c,
            residual: y,
        };
        let mut variables: Vec<Variable> = y.iter().map(start).collect();
        let converged = solver.solve(&mut variables, TOLERANCE, progress)?;
        Ok(Self::new(
            &variables,
            &y,
            solver.epsilon,
            scaling,
            converged,
        ))
    }

    /// `costs` has each point's C, which is negative in the second class.
    ///
    /// The slope is fitted on held-out rows. A row is held out by bounds of 0, so its decision value
    /// comes with the solution; and the last such solution is where the whole fit starts from.
    pub fn for_classes(
        solver: &Solver,
        costs: &[f64],
        folds: &[InnerFold],
        progress: &Progress,
    ) -> Result<Self, FitError> {
        let left_out = |cost: &f64| Variable {
            beta: 0.0,
            min: 0.0,
            max: 0.0,
            residual: cost.signum(),
        };
        let include = |variable: &mut Variable, cost: f64| {
            variable.min = cost.min(0.0);
            variable.max = cost.max(0.0);
        };
        let fold_rows = folds.first().map_or(1, |fold| fold.held_out.len());
        let n_folds = CALIBRATION_ROWS.div_ceil(fold_rows).min(folds.len());
        let mut variables: Vec<Variable> = costs.iter().map(left_out).collect();
        let mut held_out = Vec::new();
        for fold in &folds[folds.len() - n_folds..] {
            let has_class = |sign: f64| fold.train.iter().any(|&at| costs[at] * sign > 0.0);
            if !(has_class(1.0) && has_class(-1.0)) {
                continue;
            }
            variables = costs.iter().map(left_out).collect();
            for &at in &fold.train {
                include(&mut variables[at], costs[at]);
            }
            let progress = progress.subtask(0.6 / n_folds as f64);
            solver.solve(&mut variables, CALIBRATION_TOLERANCE, &progress)?;
            let intercept = intercept(&variables, 0.0);
            held_out.extend(fold.held_out.iter().map(|&at| {
                let y = costs[at].signum();
                Margin {
                    margin: y * (y - variables[at].residual + intercept),
                    weight: costs[at].abs(),
                }
            }));
        }
        for (variable, &cost) in variables.iter_mut().zip(costs) {
            include(variable, cost);
        }
        let converged = solver.solve(&mut variables, TOLERANCE, &progress.subtask(0.4))?;
        let y = Vec::from_iter(costs.iter().map(|cost| cost.signum()));
        let scaling = MeanStd {
            mean: 0.0,
            std: slope(&held_out),
        };
        Ok(Self::new(&variables, &y, 0.0, scaling, converged))
    }
}
