//! Mini-batch gradient descent on the least-squares objective.

use super::objective::GradientAccumulator;
use super::params::SgdRegressor;
use super::problem::{LinearProblem, Penalty, Solution, soft_threshold};
use crate::error::FitError;
use crate::math::dot;
use crate::progress::Progress;
use crate::random::{Purpose, Random};

/// Epochs without progress before stopping.
const N_ITER_NO_CHANGE: usize = 5;
/// The loss of predicting the mean of a standardised target.
const INITIAL_LOSS: f64 = 0.5;

/// The problem's rows are shuffled, so a batch is a range of them; each epoch takes the batches in
/// a new order.
pub fn minimise(
    problem: &LinearProblem,
    params: &SgdRegressor,
    progress: &Progress,
) -> Result<Solution, FitError> {
    let design = &problem.design;
    let n_rows = design.n_rows;
    let n_terms = design.n_terms();
    let Penalty { l1, l2 } = problem.penalty(&params.elastic_net);
    let batch_size = params.batch_size.unwrap_or((n_rows / 100).clamp(8, 256));
    // Even batches, since a short last one would take a noisy step.
    let n_batches = n_rows.div_ceil(batch_size);
    let batch_start = |batch: usize| (batch as u64 * n_rows as u64 / n_batches as u64) as usize;
    let mut batches: Vec<usize> = (0..n_batches).collect();
    let mut random = Random::new(problem.seed, Purpose::Batches);
    let mut weights = vec![0.0; n_terms + 1];
    let mut gradient = vec![0.0; n_terms + 1];
    let mut table = vec![0.0; design.n_slots];
    let mut accumulator = GradientAccumulator::new(problem);
    let mut n_updates = 0.0f64;
    let mut best_objective = f64::MAX;
    let mut no_improvement_count = 0;
    for _ in 0..params.elastic_net.max_iter {
        random.shuffle(&mut batches);
        let mut loss = 0.0;
        for &batch in &batches {
            let rows = batch_start(batch)..batch_start(batch + 1);
            design.fill_lookup_table(&weights, &mut gradient[..n_terms], &mut table);
            loss += accumulator.sum(problem, &table, rows.clone());
            design.gradient(&accumulator.sums, rows.len(), &mut gradient);
            n_updates += 1.0;
            let step = params.step / n_updates.sqrt();
            // The penalty takes a proximal step, which gives exact zeros and is stable at any
            // strength.
            let decay = 1.0 / (1.0 + step * l2);
            for (weight, gradient) in weights[..n_terms].iter_mut().zip(&gradient) {
                *weight = soft_threshold(*weight - step * gradient, step * l1) * decay;
            }
            weights[n_terms] -= step * gradient[n_terms];
            progress.check_cancelled()?;
        }
        let penalised = &weights[..n_terms];
        let l1_norm: f64 = penalised.iter().map(|weight| weight.abs()).sum();
        let penalty = l1 * l1_norm + 0.5 * l2 * dot(penalised, penalised);
        let objective = loss / n_rows as f64 + penalty;
        if !objective.is_finite() {
            return Err(FitError::Diverged(params.step));
        }
        let has_improved = objective < best_objective * (1.0 - params.elastic_net.tolerance);
        no_improvement_count = if has_improved {
            0
        } else {
            no_improvement_count + 1
        };
        best_objective = best_objective.min(objective);
        if no_improvement_count == N_ITER_NO_CHANGE {
            break;
        }
        progress.advance(1.0 / params.elastic_net.max_iter as f64)?;
    }
    design.fill_lookup_table(&weights, &mut gradient[..n_terms], &mut table);
    let loss = accumulator.sum(problem, &table, 0..n_rows) / n_rows as f64;
    if loss.is_nan() || loss > 2.0 * INITIAL_LOSS {
        return Err(FitError::Diverged(params.step));
    }
    Ok(Solution {
        weights,
        converged: no_improvement_count == N_ITER_NO_CHANGE || loss < 1e-6,
    })
}
