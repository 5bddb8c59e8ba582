//! Fitting one machine: for a pair of classes, or for numbers.

use super::calibration::{Margin, slope};
use super::dual::{Variable, intercept};
use super::solver::Solver;
use crate::error::FitError;
use crate::estimators::inner_folds::InnerFold;
use crate::math::MeanStd;
use crate::progress::Progress;

/// Folds are held out until they have this many rows, which is plenty to fit one slope.
const CALIBRATION_ROWS: usize = 500;

/// It gives log-odds, or the target in its own units.
pub struct Machine {
    /// One for each point.
    pub coefficients: Vec<f64>,
    pub intercept: f64,
    pub converged: bool,
}

impl Machine {
    fn new(variables: &[Variable], epsilon: f64, factor: f64, converged: bool) -> Self {
        let scaled = |value: f64| (value * factor).clamp(f64::MIN, f64::MAX) + 0.0;
        Self {
            coefficients: variables.iter().map(|one| scaled(one.beta)).collect(),
            intercept: scaled(intercept(variables, epsilon)),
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
        let start = |&y: &f64| Variable {
            beta: 0.0,
            min: -c,
            max: c,
            residual: scaling.standardise(y),
        };
        let mut variables: Vec<Variable> = y.iter().map(start).collect();
        let converged = solver.solve(&mut variables, progress)?;
        let mut machine = Self::new(&variables, solver.epsilon, scaling.std, converged);
        machine.intercept += scaling.mean;
        Ok(machine)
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
            solver.solve(&mut variables, &progress.subtask(0.7 / n_folds as f64))?;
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
        let converged = solver.solve(&mut variables, &progress.subtask(0.3))?;
        Ok(Self::new(&variables, 0.0, slope(&held_out), converged))
    }
}
