//! Principal component analysis.

use rayon::prelude::*;
use tablab_format::explain::Projection;

use crate::error::FitError;
use crate::limits::PCA_COLUMNS;
use crate::math::{MeanStd, add_scaled, dot, symmetric_eigen};
use crate::progress::Progress;

/// A component with less of the variance than this is rounding error.
pub const LEAST_SHARE: f64 = 1e-13;

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct PrincipalComponent {
    /// Of the columns' total variance.
    pub variance_share: f64,
    /// A unit vector whose largest entry is positive, as in scikit-learn.
    pub loadings: Vec<f64>,
}

/// All the components of centred `columns`, the largest first.
pub fn principal_components(
    columns: &[Vec<f64>],
    progress: &Progress,
) -> Result<Vec<PrincipalComponent>, FitError> {
    check_width(columns.len())?;
    let lower_row = |i: usize| {
        progress.check_cancelled()?;
        let products = columns[..=i].iter().map(|other| dot(&columns[i], other));
        Ok(products.collect())
    };
    let indices = (0..columns.len()).into_par_iter();
    let lower: Vec<Vec<f64>> = indices.map(lower_row).collect::<Result<_, FitError>>()?;
    let total: f64 = (0..lower.len()).map(|i| lower[i][i]).sum();
    let share = |i: usize, j: usize| lower[i.max(j)][i.min(j)] / total.max(f64::MIN_POSITIVE);
    let row = |i| (0..lower.len()).map(|j| share(i, j)).collect();
    let pairs = symmetric_eigen((0..lower.len()).map(row).collect(), progress)?;
    let component = |(share, loadings): (f64, Vec<f64>)| PrincipalComponent {
        variance_share: share.max(0.0),
        loadings: with_largest_positive(loadings),
    };
    Ok(pairs.into_iter().map(component).collect())
}

pub fn check_width(found: usize) -> Result<(), FitError> {
    let limit = PCA_COLUMNS;
    if found > limit {
        return Err(FitError::TooManyColumns { found, limit });
    }
    Ok(())
}

/// Of entries that tie to rounding error, as those of two columns always do, the first decides.
fn with_largest_positive(mut loadings: Vec<f64>) -> Vec<f64> {
    let least = crate::math::max_abs(&loadings) * (1.0 - 1e-12);
    let largest = loadings.iter().find(|loading| loading.abs() >= least);
    let sign = largest.map_or(1.0, |loading| loading.signum());
    for loading in &mut loadings {
        // Adding 0 turns -0 into 0.
        *loading = sign * *loading + 0.0;
    }
    loadings
}

/// Scales each column to unit variance, with NaN as the mean. `None` unless two columns vary.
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
    let n_rows = columns.get(1)?.len();
    let components = principal_components(&columns, &Progress::silent()).ok()?;
    let [first, second] = [0, 1].map(|index| {
        let mut scores = vec![0.0; n_rows];
        for (column, &loading) in columns.iter().zip(&components[index].loadings) {
            add_scaled(&mut scores, loading, column);
        }
        scores
    });
    Some(Projection {
        points: first.into_iter().zip(second).collect(),
        explained: (components[0].variance_share, components[1].variance_share),
    })
}
