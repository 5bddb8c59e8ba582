//! Each number as its quantile among the training rows.

use tablab_format::model::Derivation;

use super::builder::{Builder, quantile_of};
use crate::error::FitError;

/// As in scikit-learn's `QuantileTransformer`.
const MAX_QUANTILES: usize = 1000;

pub fn transform(builder: &mut Builder) -> Result<(), FitError> {
    builder.replace_terms(&mut |builder, term| {
        if !term.is_scaled() {
            return Ok(vec![term]);
        }
        let sorted = builder.sorted_values(term);
        if sorted.len() < 2 {
            return Ok(vec![term]);
        }
        let (values, shares) = landmarks(&sorted);
        let value = builder.add(Derivation::Quantile {
            input: term.value,
            values,
            shares,
        })?;
        Ok(vec![term.derived(value, term.role)])
    })
}

/// Tied quantiles take the middle of their shares, but the least value is 0 and the greatest 1.
fn landmarks(sorted: &[f64]) -> (Vec<f64>, Vec<f64>) {
    let n_quantiles = sorted.len().min(MAX_QUANTILES);
    let point = |index: usize| {
        let share = index as f64 / (n_quantiles - 1) as f64;
        // Rounding must not move a quantile off a value that rows have.
        let is_exact = n_quantiles == sorted.len();
        let value = if is_exact {
            sorted[index]
        } else {
            quantile_of(sorted, share)
        };
        (value, share)
    };
    let points: Vec<(f64, f64)> = (0..n_quantiles).map(point).collect();
    let landmark = |tied: &[(f64, f64)]| {
        let (value, low) = tied[0];
        let (_, high) = tied[tied.len() - 1];
        match (low, high) {
            (0.0, _) => (value, 0.0),
            (_, 1.0) => (value, 1.0),
            _ => (value, 0.5 * (low + high)),
        }
    };
    points.chunk_by(|a, b| a.0 == b.0).map(landmark).unzip()
}
