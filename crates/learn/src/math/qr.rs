//! The QR decomposition, a column at a time.

use super::vector::{add_scaled, dot};

/// A column is aliased if less than this share of its length is outside the span of those before.
const ALIASED: f64 = 1e-9;

/// Gram-Schmidt, run twice on each column, which keeps Q orthogonal to rounding error however
/// collinear the columns are. Least squares by QR loses half as many digits as by XᵀX.
#[derive(Debug, Clone, Default)]
pub struct Qr {
    q: Vec<Vec<f64>>,
    /// R by columns, each down to its diagonal.
    r: Vec<Vec<f64>>,
}

impl Qr {
    /// Adds a column, unless those before it determine it. Returns whether it was added.
    pub fn push(&mut self, mut column: Vec<f64>) -> bool {
        let length = dot(&column, &column).sqrt();
        let mut coordinates = self.project_out(&mut column);
        let rest = dot(&column, &column).sqrt();
        if rest <= ALIASED * length {
            return false;
        }
        column.iter_mut().for_each(|value| *value /= rest);
        coordinates.push(rest);
        self.q.push(column);
        self.r.push(coordinates);
        true
    }

    /// Leaves the residual of least squares in `vector`, and returns Qᵀ times what it was.
    pub fn project_out(&self, vector: &mut [f64]) -> Vec<f64> {
        let mut coordinates = vec![0.0; self.q.len()];
        for _ in 0..2 {
            for (q, coordinate) in self.q.iter().zip(&mut coordinates) {
                let along = dot(q, vector);
                add_scaled(vector, -along, q);
                *coordinate += along;
            }
        }
        coordinates
    }

    pub fn rank(&self) -> usize {
        self.q.len()
    }

    pub fn q(&self) -> &[Vec<f64>] {
        &self.q
    }

    /// A column of R, down to its diagonal.
    pub fn r_column(&self, column: usize) -> &[f64] {
        &self.r[column]
    }

    /// From coordinates along Q to the weights of the columns, by back substitution.
    pub fn solve(&self, coordinates: &[f64]) -> Vec<f64> {
        let mut weights = coordinates.to_vec();
        for (index, r) in self.r.iter().enumerate().rev() {
            weights[index] /= r[index];
            let solved = weights[index];
            add_scaled(&mut weights[..index], -solved, r);
        }
        weights
    }

    /// A row of R⁻¹. The dot product of two of them is an entry of (XᵀX)⁻¹.
    pub fn inverse_row(&self, row: usize) -> Vec<f64> {
        let mut inverse = vec![0.0; self.rank()];
        for (index, r) in self.r.iter().enumerate().skip(row) {
            let known = dot(&inverse[row..index], &r[row..index]);
            inverse[index] = (f64::from(index == row) - known) / r[index];
        }
        inverse
    }
}
