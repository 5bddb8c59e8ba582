//! Linear discriminant analysis: each class is normal, with a mean of its own and a shared
//! covariance.
//!
//! The log posterior is then linear in the features, so the result is stored as a linear model.
//! With class means μ and pooled covariance Σ, a class's weights are Σ⁻¹μ, and its intercept is
//! ln(prior) − μ·Σ⁻¹μ / 2.

use ndarray::Array2;
use tablab_format::model::Predictor;

use super::linear::design::{CategoryLayout, DesignMatrix};
use super::linear::gram::Gram;
use crate::base::{Estimator, FitResult, FoldData, Tags};
use crate::dataset::n_columns;
use crate::error::FitError;
use crate::math::{Cholesky, add_scaled, dot, matrix_row};
use crate::progress::Progress;

/// The covariance takes the square of this in memory, and its cube in time.
const MAX_TERMS: usize = 1000;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LinearDiscriminantAnalysis;

impl Estimator for LinearDiscriminantAnalysis {
    fn tags(&self) -> Tags {
        Tags::NUMERIC
    }

    fn cost(&self) -> f64 {
        3.0
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let found = n_columns(data.features());
        if found > MAX_TERMS {
            return Err(FitError::TooManyColumns {
                found,
                limit: MAX_TERMS,
            });
        }
        let design = DesignMatrix::new(data.features(), data.rows, CategoryLayout::Separate)?;
        let y = data.target.gather(data.rows);
        let counts = data.target.class_counts(data.rows);
        let means = class_means(&design, &y, &counts, progress)?;

        // The total covariance is that within the classes plus that between them.
        let mut covariance = Gram::new(&design, &y, progress)?.covariance;
        for (mean, &count) in means.rows().into_iter().zip(&counts) {
            let share = count as f64 / y.len() as f64;
            for ((i, j), value) in covariance.indexed_iter_mut() {
                *value -= share * mean[i] * mean[j];
            }
            progress.check_cancelled()?;
        }
        // Indicators are collinear, which the factorisation's small ridge allows.
        let cholesky = Cholesky::new(&covariance, 0.0, progress)?;

        let mut discriminants = Vec::new();
        for (class, prior) in data.target.priors(data.rows).into_iter().enumerate() {
            let mean = matrix_row(&means, class);
            let mut weights = mean.to_vec();
            cholesky.solve(&mut weights);
            let intercept = libm::log(prior) - 0.5 * dot(mean, &weights);
            weights.push(intercept);
            discriminants.push(weights);
        }
        // Two classes have one output, the log-odds of the second.
        if let [first, second] = &mut discriminants[..] {
            add_scaled(second, -1.0, first);
            discriminants.remove(0);
        }
        Ok(Predictor::Linear(design.to_model(&discriminants.concat())).into())
    }
}

/// A row for each class, of its mean of each standardised term. A class with no rows has zeros.
fn class_means(
    design: &DesignMatrix,
    y: &[f64],
    counts: &[usize],
    progress: &Progress,
) -> Result<Array2<f64>, FitError> {
    let mut means = Array2::zeros((counts.len(), design.n_terms()));
    // The design's products end with one for the intercept.
    let mut mean = vec![0.0; design.n_terms() + 1];
    for (class, &count) in counts.iter().enumerate() {
        let in_class: Vec<f64> = y.iter().map(|&y| f64::from(y == class as f64)).collect();
        let mut sums = vec![0.0; design.n_slots];
        design.add_transpose_product(&in_class, 0, &mut sums);
        design.gradient(&sums, count.max(1), &mut mean);
        for (into, value) in means.row_mut(class).iter_mut().zip(&mean) {
            *into = *value;
        }
        progress.advance(0.5 / counts.len() as f64)?;
    }
    Ok(means)
}
