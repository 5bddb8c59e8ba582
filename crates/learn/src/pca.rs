//! The first two principal components of some number columns.

use smartcore::linalg::basic::arrays::Array;
use smartcore::linalg::basic::matrix::DenseMatrix;
use smartcore::linalg::traits::evd::EVDDecomposable;
use tablab_format::explain::Projection;

use crate::math::{Moments, add_scaled, dot};

/// Scales each column to unit variance, with NaN as the mean. `None` unless two columns vary.
///
/// smartcore decomposes the correlation matrix; its `PCA` type would copy the table and keeps the variances private.
pub fn project(mut columns: Vec<Vec<f64>>) -> Option<Projection> {
    columns.retain_mut(|column| {
        let known: Vec<f64> = column
            .iter()
            .copied()
            .filter(|value| !value.is_nan())
            .collect();
        let moments = Moments::of(&known);
        let filled = Moments {
            spread: moments.spread * (known.len() as f64 / column.len() as f64).sqrt(),
            ..moments
        };
        column
            .iter_mut()
            .for_each(|value| *value = filled.standardise(*value));
        moments.spread > 0.0
    });
    let width = columns.len();
    let rows = columns.get(1)?.len();
    let mut correlations = vec![0.0; width * width];
    for a in 0..width {
        for b in 0..=a {
            correlations[a * width + b] = dot(&columns[a], &columns[b]) / rows as f64;
            correlations[b * width + a] = correlations[a * width + b];
        }
    }
    let eigen = DenseMatrix::new(width, width, correlations, false)
        .ok()?
        .evd_mut(true)
        .ok()?;
    let [first, second] = [0, 1].map(|component| {
        let loadings: Vec<f64> = (0..width)
            .map(|column| *eigen.V.get((column, component)))
            .collect();
        // The largest loading is made positive, as scikit-learn does.
        let sign = loadings
            .iter()
            .copied()
            .max_by(|a, b| a.abs().total_cmp(&b.abs()))
            .unwrap_or(1.0)
            .signum();
        let mut scores = vec![0.0; rows];
        columns
            .iter()
            .zip(loadings)
            .for_each(|(column, loading)| add_scaled(&mut scores, sign * loading, column));
        scores
    });
    let share = |component: usize| eigen.d[component].max(0.0) / width as f64;
    Some(Projection {
        points: first.into_iter().zip(second).collect(),
        explained: (share(0), share(1)),
    })
}
