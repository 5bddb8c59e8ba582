//! From decision values to log-odds: Platt's sigmoid, without its offset, so that the likelier class
//! is always the one on whose side of the boundary a row lies.

use crate::math::sigmoid;

const MIN_SLOPE: f64 = 1e-3;
const MAX_SLOPE: f64 = 1e3;
const N_BISECTIONS: usize = 24;

/// A held-out row.
pub struct Margin {
    /// The decision value, with its sign turned so that a right one is positive.
    pub margin: f64,
    pub weight: f64,
}

/// The factor of the decision values that minimises the log loss.
pub fn slope(held_out: &[Margin]) -> f64 {
    if held_out.is_empty() {
        return 1.0;
    }
    // Short of 1, as in Platt's method, so that rows without a mistake give a finite slope.
    let per_class = held_out.len() as f64 / 2.0;
    let target = (per_class + 1.0) / (per_class + 2.0);
    let mut low = MIN_SLOPE;
    let mut high = MAX_SLOPE;
    for _ in 0..N_BISECTIONS {
        let slope = (low * high).sqrt();
        let gradient =
            |row: &Margin| row.weight * row.margin * (sigmoid(slope * row.margin) - target);
        if held_out.iter().map(gradient).sum::<f64>() < 0.0 {
            low = slope;
        } else {
            high = slope;
        }
    }
    low
}
