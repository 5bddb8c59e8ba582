//! Solving symmetric positive semi-definite systems.

use ndarray::Array2;

use super::vector::{add_scaled, dot, matrix_row};
use crate::error::FitError;
use crate::progress::Progress;

/// The lower triangle L of a matrix L·Lᵀ. It is written here, not taken from a library, to keep the
/// order of its sums and to poll the cancel flag.
pub struct Cholesky {
    lower: Array2<f64>,
}

impl Cholesky {
    /// A ridge this small makes a singular matrix of standardised terms solvable.
    pub const JITTER: f64 = 1e-9;

    /// Factors `matrix` with `ridge`, or at least [`Self::JITTER`], added to its diagonal.
    pub fn new(matrix: &Array2<f64>, ridge: f64, progress: &Progress) -> Result<Self, FitError> {
        let mut lower = Array2::zeros(matrix.dim());
        for i in 0..matrix.nrows() {
            for j in 0..=i {
                let known = dot(&matrix_row(&lower, i)[..j], &matrix_row(&lower, j)[..j]);
                let rest = matrix[[i, j]] - known;
                lower[[i, j]] = if i == j {
                    (rest + ridge.max(Self::JITTER)).max(Self::JITTER).sqrt()
                } else {
                    rest / lower[[j, j]]
                };
            }
            progress.check_cancelled()?;
        }
        Ok(Self { lower })
    }

    /// Replaces the right-hand side with the solution, by forward and back substitution.
    pub fn solve(&self, vector: &mut [f64]) {
        for i in 0..vector.len() {
            let row = matrix_row(&self.lower, i);
            vector[i] = (vector[i] - dot(&row[..i], &vector[..i])) / row[i];
        }
        for i in (0..vector.len()).rev() {
            let row = matrix_row(&self.lower, i);
            vector[i] /= row[i];
            let solved = vector[i];
            add_scaled(&mut vector[..i], -solved, row);
        }
    }
}
