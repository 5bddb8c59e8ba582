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
        let pivot = |rest: f64, _| (rest + ridge.max(Self::JITTER)).max(Self::JITTER);
        Self::factor(matrix, &pivot, progress)
    }

    /// For a matrix that is singular only by rounding.
    pub fn without_ridge(matrix: &Array2<f64>, progress: &Progress) -> Result<Self, FitError> {
        let pivot = |rest: f64, diagonal: f64| rest.max(1e-15 * diagonal).max(1e-200);
        Self::factor(matrix, &pivot, progress)
    }

    /// An unknown whose column those before it determine is left out, and solves to 0.
    pub fn without_aliased(matrix: &Array2<f64>, progress: &Progress) -> Result<Self, FitError> {
        let pivot = |rest: f64, diagonal: f64| match rest > 1e-11 * diagonal {
            true => rest,
            false => f64::INFINITY,
        };
        Self::factor(matrix, &pivot, progress)
    }

    /// How many unknowns are not left out.
    pub fn rank(&self) -> usize {
        let diagonal = self.lower.diag();
        diagonal.iter().filter(|value| value.is_finite()).count()
    }

    /// `pivot` takes what is left of a diagonal entry, and the entry itself.
    fn factor(
        matrix: &Array2<f64>,
        pivot: &dyn Fn(f64, f64) -> f64,
        progress: &Progress,
    ) -> Result<Self, FitError> {
        let mut lower = Array2::zeros(matrix.dim());
        for i in 0..matrix.nrows() {
            for j in 0..=i {
                let known = dot(&matrix_row(&lower, i)[..j], &matrix_row(&lower, j)[..j]);
                let rest = matrix[[i, j]] - known;
                lower[[i, j]] = if i == j {
                    pivot(rest, matrix[[i, i]]).sqrt()
                } else {
                    rest / lower[[j, j]]
                };
            }
            progress.check_cancelled()?;
        }
        Ok(Self { lower })
    }

    /// Replaces `vector` with L⁻¹ times it, by forward substitution.
    pub fn solve_lower(&self, vector: &mut [f64]) {
        for i in 0..vector.len() {
            let row = matrix_row(&self.lower, i);
            vector[i] = (vector[i] - dot(&row[..i], &vector[..i])) / row[i];
        }
    }

    /// Replaces the right-hand side with the solution, by forward and back substitution.
    pub fn solve(&self, vector: &mut [f64]) {
        self.solve_lower(vector);
        for i in (0..vector.len()).rev() {
            let row = matrix_row(&self.lower, i);
            vector[i] /= row[i];
            let solved = vector[i];
            add_scaled(&mut vector[..i], -solved, row);
        }
    }
}
