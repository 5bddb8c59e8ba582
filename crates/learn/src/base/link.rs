//! From a batch's raw predictions to numbers or probabilities.
//!
//! Raw predictions are held by output, [`BATCH_ROWS`] for each, so that adding to them vectorises.

use super::fitted_estimator::BATCH_ROWS;
use crate::math::{sigmoid, softmax};

/// Gives every row the same start for each output.
pub fn start_raw_predictions(raw: &mut Vec<f64>, starts: &[f64]) {
    raw.clear();
    for &start in starts {
        raw.extend([start; BATCH_ROWS]);
    }
}

/// The identity for numbers, the sigmoid for two classes, and the softmax for more.
pub fn inverse_link(raw: &[f64], n_classes: usize, into: &mut [f64]) {
    write_rows(raw, n_classes, into, sigmoid);
    if n_classes > 2 {
        for row in into.chunks_exact_mut(n_classes) {
            softmax(row);
        }
    }
}

/// Lays outputs out row by row. Two classes have one output, from which `to_probability` gives the
/// second class's probability.
pub fn write_rows(
    outputs: &[f64],
    n_classes: usize,
    into: &mut [f64],
    to_probability: impl Fn(f64) -> f64,
) {
    if n_classes == 2 {
        for (row, &output) in into.as_chunks_mut().0.iter_mut().zip(outputs) {
            let probability = to_probability(output);
            *row = [1.0 - probability, probability];
        }
    } else {
        for (index, row) in into.chunks_exact_mut(n_classes.max(1)).enumerate() {
            for (value, output) in row.iter_mut().zip(outputs.chunks_exact(BATCH_ROWS)) {
                *value = output[index].clamp(f64::MIN, f64::MAX);
            }
        }
    }
}
