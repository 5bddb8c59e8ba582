//! Mini-batch gradient descent on the least-squares objective.

use super::objective::Part;
use super::{Problem, Solution, shrink};
use crate::LearnError;
use crate::math::dot;
use crate::random::{Purpose, Random};
use crate::settings::Sgd;
use crate::watch::Watch;

/// Passes without progress before stopping.
const PATIENCE: usize = 5;
/// The loss of predicting the mean of a standardised target.
const STARTING_LOSS: f64 = 0.5;

/// The problem's rows are shuffled, so a batch is a stretch of them; each pass takes the batches in a new order.
pub fn descend(problem: &Problem, settings: &Sgd, watch: &Watch) -> Result<Solution, LearnError> {
    let design = &problem.design;
    let terms = problem.design.terms();
    let (l1, l2) = problem.penalties(&settings.penalised);
    // Even batches, since a short last one would take a noisy step.
    let batches = design.rows.div_ceil(
        settings
            .batch_size
            .unwrap_or((design.rows / 100).clamp(8, 256)),
    );
    let bound = |batch: usize| (batch as u64 * design.rows as u64 / batches as u64) as usize;
    let mut order: Vec<usize> = (0..batches).collect();
    let mut random = Random::new(problem.seed, Purpose::Batches);
    let mut weights = vec![0.0; terms + 1];
    let mut gradient = vec![0.0; terms + 1];
    let mut table = vec![0.0; design.table()];
    let mut part = Part::new(problem);
    let mut updates = 0.0f64;
    let mut best = f64::MAX;
    let mut idle = 0;
    for _ in 0..settings.penalised.max_iter {
        random.shuffle(&mut order);
        let mut loss = 0.0;
        for &batch in &order {
            let rows = bound(batch)..bound(batch + 1);
            design.tabulate(&weights, &mut gradient[..terms], &mut table);
            loss += part.sum(problem, &table, rows.clone());
            design.gradient(&part.sums, rows.len(), &mut gradient);
            updates += 1.0;
            let step = settings.step / updates.sqrt();
            // The penalty takes a proximal step, which gives exact zeros and is stable at any strength.
            let decay = 1.0 / (1.0 + step * l2);
            for (weight, slope) in weights[..terms].iter_mut().zip(&gradient) {
                *weight = shrink(*weight - step * slope, step * l1) * decay;
            }
            weights[terms] -= step * gradient[terms];
            watch.check()?;
        }
        let penalised = &weights[..terms];
        let penalty = l1 * penalised.iter().map(|weight| weight.abs()).sum::<f64>()
            + 0.5 * l2 * dot(penalised, penalised);
        let objective = loss / design.rows as f64 + penalty;
        if !objective.is_finite() {
            return Err(LearnError::Diverged(settings.step));
        }
        idle = if objective < best * (1.0 - settings.penalised.tolerance) {
            0
        } else {
            idle + 1
        };
        best = best.min(objective);
        if idle == PATIENCE {
            break;
        }
        watch.advance(1.0 / settings.penalised.max_iter as f64)?;
    }
    design.tabulate(&weights, &mut gradient[..terms], &mut table);
    let loss = part.sum(problem, &table, 0..design.rows) / design.rows as f64;
    if loss.is_nan() || loss > 2.0 * STARTING_LOSS {
        return Err(LearnError::Diverged(settings.step));
    }
    Ok(Solution {
        weights,
        converged: idle == PATIENCE || loss < 1e-6,
    })
}
