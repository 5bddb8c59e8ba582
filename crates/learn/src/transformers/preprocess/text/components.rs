//! The largest singular vectors of a text's terms, by randomised subspace iteration (Halko,
//! Martinsson and Tropp, 2011).

use crate::base::TrainingRows;
use crate::dataset::CsrMatrix;
use crate::error::FitError;
use crate::math::{add_scaled, dot, round_to_digits, symmetric_eigen};
use crate::progress::Progress;
use crate::random::{Purpose, Random};

const N_COMPONENTS: usize = 16;
const N_ITERATIONS: usize = 3;
/// Rarer terms and more rows change the largest components little.
const MAX_TERMS: usize = 3000;
const MAX_ROWS: usize = 4000;
/// A vector that is this much shorter than the first is rounding error.
const LEAST_LENGTH: f64 = 1e-6;
const WEIGHT_DIGITS: i32 = 4;

/// The weights of the first terms in each component. There is at least one, even if it is empty.
pub fn components(
    matrix: &CsrMatrix,
    training: TrainingRows,
    progress: &Progress,
) -> Result<Vec<Vec<f64>>, FitError> {
    let mut random = Random::new(training.seed, Purpose::Sample);
    let rows = random.sample(training.rows, MAX_ROWS);
    let n_terms = matrix.n_columns().min(MAX_TERMS);
    let draw = |_| Vec::from_iter((0..n_terms).map(|_| random.unit() - 0.5));
    let mut basis = Vec::from_iter((0..N_COMPONENTS).map(draw));
    for _ in 0..N_ITERATIONS {
        progress.check_cancelled()?;
        basis = orthonormal(times_gram(matrix, &rows, &basis));
    }
    let images = times_gram(matrix, &rows, &basis);
    let entry = |i: usize, j: usize| dot(&basis[i.min(j)], &images[i.max(j)]) / rows.len() as f64;
    let indices = 0..basis.len();
    let row = |i| indices.clone().map(|j| entry(i, j)).collect();
    let mut components = Vec::new();
    for (_, mixture) in symmetric_eigen(indices.clone().map(row).collect(), progress)? {
        let mut weights = vec![0.0; n_terms];
        for (&share, vector) in mixture.iter().zip(&basis) {
            add_scaled(&mut weights, share, vector);
        }
        round_to_digits(&mut weights, WEIGHT_DIGITS);
        components.push(weights);
    }
    components.resize(components.len().max(1), Vec::new());
    Ok(components)
}

/// XᵀX times each of `vectors`, where X is the first columns of some rows.
fn times_gram(matrix: &CsrMatrix, rows: &[u32], vectors: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let n_terms = vectors.first().map_or(0, Vec::len);
    let mut by_term = vec![[0.0; N_COMPONENTS]; n_terms];
    for (index, vector) in vectors.iter().enumerate() {
        for (of_term, &value) in by_term.iter_mut().zip(vector) {
            of_term[index] = value;
        }
    }
    let mut sums = vec![[0.0; N_COMPONENTS]; n_terms];
    for &row in rows {
        let entries = || matrix.row(row as usize).filter(|entry| entry.0 < n_terms);
        let mut scores = [0.0; N_COMPONENTS];
        entries().for_each(|(term, value)| add_scaled(&mut scores, value, &by_term[term]));
        entries().for_each(|(term, value)| add_scaled(&mut sums[term], value, &scores));
    }
    let vector = |index| sums.iter().map(|of_term| of_term[index]).collect();
    (0..vectors.len()).map(vector).collect()
}

/// Gram-Schmidt. It leaves out the vectors that the earlier ones span.
fn orthonormal(vectors: Vec<Vec<f64>>) -> Vec<Vec<f64>> {
    let least = vectors
        .first()
        .map_or(0.0, |first| dot(first, first).sqrt())
        * LEAST_LENGTH;
    let mut basis: Vec<Vec<f64>> = Vec::new();
    for mut vector in vectors {
        for earlier in &basis {
            let overlap = dot(&vector, earlier);
            add_scaled(&mut vector, -overlap, earlier);
        }
        let length = dot(&vector, &vector).sqrt();
        if length > least {
            basis.push(vector.iter().map(|value| value / length).collect());
        }
    }
    basis
}
