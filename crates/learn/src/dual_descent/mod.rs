//! Linear models of many sparse terms, by coordinate descent on the dual (Hsieh et al., 2008;
//! Shalev-Shwartz and Zhang, 2013).
//!
//! It minimises ‖w‖² / 2 + `c` × the summed loss. The weights are a sum of the rows, and each step
//! sets one row's coefficients, so a few passes over the rows come near the optimum.

mod loss;
mod rows;

use tablab_format::model::{Linear, outputs};

pub use self::loss::DualLoss;
pub use self::rows::SparseRows;
use crate::dataset::Target;
use crate::error::FitError;
use crate::math::MeanStd;
use crate::progress::Progress;
use crate::random::{Purpose, Random};

/// A smaller change of a row's coefficients is not worth a pass over its terms.
const NEGLIGIBLE_STEP: f64 = 1e-5;
/// Rows between two looks at the cancel flag.
const POLL_ROWS: usize = 1024;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DualDescent {
    pub loss: DualLoss,
    /// A number's loss is that of its standard score.
    pub c: f64,
    pub n_passes: usize,
}

impl DualDescent {
    /// Learns from the rows at `positions` of `x`.
    pub fn fit(
        &self,
        x: &SparseRows,
        positions: &[usize],
        target: &Target,
        seed: u64,
        progress: &Progress,
    ) -> Result<Linear, FitError> {
        let rows = Vec::from_iter(positions.iter().map(|&at| x.rows[at]));
        let n_classes = target.n_classes();
        let n_outputs = outputs(n_classes);
        let mut y = target.gather(&rows);
        let mut scaling = MeanStd {
            mean: 0.0,
            std: 1.0,
        };
        if n_classes == 0 {
            scaling = MeanStd::of(&y);
            y.iter_mut().for_each(|y| *y = scaling.standardise(*y));
        }
        let baseline = match self.loss {
            DualLoss::Smooth if n_classes > 0 => target.prior_log_odds(&rows),
            _ => vec![0.0; n_outputs],
        };
        let class_weights = target.compute_class_weights(&rows);
        let cost = |y: f64| self.c * class_weights.as_ref().map_or(1.0, |all| all[y as usize]);

        let mut weights = x.zero_weights(n_outputs);
        let mut coefficients = vec![0.0; rows.len() * n_outputs];
        let mut order = Vec::from_iter(0..rows.len());
        let mut random = Random::new(seed, Purpose::Batches);
        let mut steps = baseline.clone();
        let mut stepper = loss::Stepper::new(self.loss, n_classes);
        for _ in 0..self.n_passes {
            random.shuffle(&mut order);
            for some in order.chunks(POLL_ROWS) {
                for &example in some {
                    let at = positions[example];
                    let cost = cost(y[example]);
                    let own = &mut coefficients[example * n_outputs..][..n_outputs];
                    steps.copy_from_slice(&baseline);
                    x.add_scores(at, &weights, &mut steps);
                    stepper.step(y[example], cost * x.squared_norm(at), own, &mut steps);
                    if steps.iter().any(|step| step.abs() > NEGLIGIBLE_STEP) {
                        crate::math::add_scaled(own, 1.0, &steps);
                        x.add_to_weights(at, cost, &steps, &mut weights);
                    }
                }
                progress.advance(some.len() as f64 / (self.n_passes * rows.len()) as f64)?;
            }
        }

        let mut model = x.to_model(&weights, n_outputs);
        for (intercept, start) in model.intercepts.iter_mut().zip(baseline) {
            *intercept = (*intercept + start) * scaling.std + scaling.mean;
        }
        for weight in model.weights.iter_mut().flatten() {
            *weight *= scaling.std;
        }
        Ok(model)
    }
}
