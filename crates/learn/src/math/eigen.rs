//! Eigenvalues and eigenvectors of a symmetric matrix. It is written here to keep the order of its
//! sums, to take `hypot` from `libm`, and to poll the cancel flag.

use tablab_format::short_sort::ShortSort;

use super::vector::{add_scaled, dot};
use crate::error::FitError;
use crate::progress::Progress;

/// Each eigenvalue with its unit eigenvector, the largest first. `matrix` is a list of rows.
pub fn symmetric_eigen(
    matrix: Vec<Vec<f64>>,
    progress: &Progress,
) -> Result<Vec<(f64, Vec<f64>)>, FitError> {
    let mut form = Tridiagonal::new(matrix, progress)?;
    for first in 0..form.diagonal.len() {
        // Two or three sweeps are usual. The bound only guards against NaN.
        for _ in 0..100 {
            match form.end_of_block(first) {
                last if last == first => break,
                last => form.sweep(first, last),
            }
        }
        progress.check_cancelled()?;
    }
    let mut pairs: Vec<_> = form.diagonal.into_iter().zip(form.basis).collect();
    pairs.sort_short_by(|(a, _), (b, _)| b.total_cmp(a));
    Ok(pairs)
}

/// The matrix in an orthonormal `basis`, in which it is tridiagonal.
struct Tridiagonal {
    diagonal: Vec<f64>,
    /// Entry `i` joins `i` and `i + 1`. The last is 0.
    beside: Vec<f64>,
    basis: Vec<Vec<f64>>,
    /// An entry beside the diagonal that is smaller than this counts as 0.
    negligible: f64,
}

impl Tridiagonal {
    /// By Householder reflections, each of which clears one row past its neighbour.
    fn new(mut matrix: Vec<Vec<f64>>, progress: &Progress) -> Result<Self, FitError> {
        let size = matrix.len();
        let unit = |row| (0..size).map(|column| f64::from(column == row)).collect();
        let mut basis: Vec<Vec<f64>> = (0..size).map(unit).collect();
        let mut beside = vec![0.0; size];
        for row in 0..size.saturating_sub(1) {
            let rest = row + 1;
            let mut normal = matrix[row][rest..].to_vec();
            beside[row] = -dot(&normal, &normal).sqrt().copysign(normal[0]);
            normal[0] -= beside[row];
            let length = dot(&normal, &normal).sqrt();
            if length < 1e-140 {
                continue;
            }
            normal.iter_mut().for_each(|value| *value /= length);
            reflect_both_sides(&mut matrix[rest..], rest, &normal);
            let mut along = vec![0.0; size];
            for (vector, &weight) in basis[rest..].iter().zip(&normal) {
                add_scaled(&mut along, weight, vector);
            }
            for (vector, &weight) in basis[rest..].iter_mut().zip(&normal) {
                add_scaled(vector, -2.0 * weight, &along);
            }
            progress.check_cancelled()?;
        }
        let diagonal: Vec<f64> = (0..size).map(|row| matrix[row][row]).collect();
        let norm = (dot(&diagonal, &diagonal) + dot(&beside, &beside)).sqrt();
        Ok(Self {
            diagonal,
            beside,
            basis,
            negligible: 0.01 * f64::EPSILON * norm,
        })
    }

    /// The last index that is joined to `first` by entries that matter.
    fn end_of_block(&self, first: usize) -> usize {
        let is_cut = |&index: &usize| self.beside[index].abs() <= self.negligible;
        let last = self.diagonal.len() - 1;
        (first..last).find(is_cut).unwrap_or(last)
    }

    /// One step of the implicit QL algorithm, with Wilkinson's shift.
    fn sweep(&mut self, first: usize, last: usize) {
        let Self {
            diagonal, beside, ..
        } = self;
        let half_gap = (diagonal[first + 1] - diagonal[first]) / (2.0 * beside[first]);
        let root = libm::hypot(half_gap, 1.0).copysign(half_gap);
        let mut pivot = diagonal[last] - diagonal[first] + beside[first] / (half_gap + root);
        let mut sine = 1.0;
        let mut cosine = 1.0;
        let mut moved = 0.0;
        for index in (first..last).rev() {
            let bulge = sine * beside[index];
            let kept = cosine * beside[index];
            let length = libm::hypot(bulge, pivot).max(f64::MIN_POSITIVE);
            beside[index + 1] = length;
            sine = bulge / length;
            cosine = pivot / length;
            let below = diagonal[index + 1] - moved;
            let mixed = (diagonal[index] - below) * sine + 2.0 * cosine * kept;
            moved = sine * mixed;
            diagonal[index + 1] = below + moved;
            pivot = cosine * mixed - kept;
            if let [upper, lower] = &mut self.basis[index..=index + 1] {
                for (a, b) in upper.iter_mut().zip(lower) {
                    (*a, *b) = (cosine * *a - sine * *b, sine * *a + cosine * *b);
                }
            }
        }
        diagonal[first] -= moved;
        beside[first] = pivot;
        beside[last] = 0.0;
    }
}

/// Replaces the square block of `rows` from the column `first` with H·block·H, for H = I - 2nnᵀ.
fn reflect_both_sides(rows: &mut [Vec<f64>], first: usize, normal: &[f64]) {
    let mut image: Vec<f64> = rows.iter().map(|row| dot(&row[first..], normal)).collect();
    let along = dot(&image, normal);
    add_scaled(&mut image, -along, normal);
    for (index, row) in rows.iter_mut().enumerate() {
        add_scaled(&mut row[first..], -2.0 * normal[index], &image);
        add_scaled(&mut row[first..], -2.0 * image[index], normal);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Random};

    #[test]
    fn the_pairs_rebuild_the_matrix_whatever_its_rank() {
        let mut random = Random::new(1, Purpose::Sample);
        for (size, rank) in [(1, 1), (2, 2), (7, 7), (30, 4), (5, 0)] {
            let vector = |_| Vec::from_iter((0..rank).map(|_| random.unit() - 0.5));
            let vectors: Vec<Vec<f64>> = (0..size).map(vector).collect();
            let row = |a: &Vec<f64>| vectors.iter().map(|b| dot(a, b)).collect();
            let matrix: Vec<Vec<f64>> = vectors.iter().map(row).collect();
            let pairs = symmetric_eigen(matrix.clone(), &Progress::silent()).unwrap();
            for i in 0..size {
                for j in 0..size {
                    let rebuilt: f64 = pairs.iter().map(|(value, v)| value * v[i] * v[j]).sum();
                    assert!((rebuilt - matrix[i][j]).abs() < 1e-13);
                    assert!((dot(&pairs[i].1, &pairs[j].1) - f64::from(i == j)).abs() < 1e-13);
                }
            }
        }
    }
}
