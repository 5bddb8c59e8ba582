//! Principal component analysis: the first two components of some number columns.

use ndarray::Array2;
use smartcore::linalg::basic::arrays::Array;
use smartcore::linalg::basic::matrix::DenseMatrix;
use smartcore::linalg::traits::evd::EVDDecomposable;
use tablab_format::explain::Projection;

use crate::math::{MeanStd, add_scaled, dot};

/// Scales each column to unit variance, with NaN as the mean. `None` unless two columns vary.
///
/// smartcore decomposes the correlation matrix; its `PCA` type would copy the table and keeps the
/// variances private.
pub fn first_two_components(mut columns: Vec<Vec<f64>>) -> Option<Projection> {
    columns.retain_mut(|column| {
        let known: Vec<f64> = column
            .iter()
            .copied()
            .filter(|value| !value.is_nan())
            .collect();
        let scaling = MeanStd::of(&known);
        let after_imputing = MeanStd {
            std: scaling.std * (known.len() as f64 / column.len() as f64).sqrt(),
            ..scaling
        };
        column
            .iter_mut()
            .for_each(|value| *value = after_imputing.standardise(*value));
        scaling.std > 0.0
    });
    let n_columns = columns.len();
    let n_rows = columns.get(1)?.len();
    let mut correlations = Array2::zeros((n_columns, n_columns));
    for i in 0..n_columns {
        for j in 0..=i {
            correlations[[i, j]] = dot(&columns[i], &columns[j]) / n_rows as f64;
            correlations[[j, i]] = correlations[[i, j]];
        }
    }
    let (correlations, _) = correlations.into_raw_vec_and_offset();
    let eigen = DenseMatrix::new(n_columns, n_columns, correlations, false)
        .ok()?
        .evd_mut(true)
        .ok()?;
    let [first, second] = [0, 1].map(|component| {
        let loadings: Vec<f64> = (0..n_columns)
            .map(|column| *eigen.V.get((column, component)))
            .collect();
        // The largest loading is made positive, as scikit-learn does.
        let sign = loadings
            .iter()
            .copied()
            .max_by(|a, b| a.abs().total_cmp(&b.abs()))
            .unwrap_or(1.0)
            .signum();
        let mut scores = vec![0.0; n_rows];
        columns
            .iter()
            .zip(loadings)
            .for_each(|(column, loading)| add_scaled(&mut scores, sign * loading, column));
        scores
    });
    let share = |component: usize| eigen.d[component].max(0.0) / n_columns as f64;
    Some(Projection {
        points: first.into_iter().zip(second).collect(),
        explained: (share(0), share(1)),
    })
}
