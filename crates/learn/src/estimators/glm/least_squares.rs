//! Ordinary least squares by QR, where no coefficient table is asked for.

use std::sync::Arc;

use tablab_format::model::Predictor;

use super::design::Design;
use crate::base::{Estimator, FitResult, FoldData, Tags};
use crate::error::FitError;
use crate::progress::Progress;

/// A row with a leverage nearer 1 than this is alone in fixing some term.
const LEAST_COMPLEMENT: f64 = 1e-7;

/// For powers, splines and interactions, which are too collinear for the normal equations.
#[derive(Debug, Clone)]
pub struct QrLeastSquares {
    /// Fits where the terms are too many, and gives the solution of the smallest weights.
    pub fallback: Arc<dyn Estimator>,
}

impl PartialEq for QrLeastSquares {
    fn eq(&self, other: &Self) -> bool {
        *self.fallback == *other.fallback
    }
}

impl Estimator for QrLeastSquares {
    fn tags(&self) -> Tags {
        self.fallback.tags()
    }

    fn cost(&self) -> f64 {
        10.0
    }

    fn is_least_squares(&self) -> bool {
        true
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        if let Ok(design) = Design::new(data, &[], 1)
            && design.terms.len() < data.rows.len()
        {
            let basis = design.orthogonalise(data.rows, progress)?;
            let mut y = data.target.gather(data.rows);
            let coefficients = basis.qr.solve(&basis.qr.project_out(&mut y));
            let mut model = design.to_model(&basis.terms, &[coefficients]);
            super::design::centre_levels(&mut model, data);
            return Ok(Predictor::Linear(model).into());
        }
        self.fallback.fit(data, progress)
    }
}

/// Each training row's prediction by least squares on the others, from one fit: its residual there
/// is its residual here over 1 minus its leverage. That fails for a row with a leverage of 1, which
/// gets `None`. With too many terms, there is no answer at all.
pub fn leave_one_out(
    data: &FoldData,
    progress: &Progress,
) -> Result<Option<Vec<Option<f64>>>, FitError> {
    let Ok(design) = Design::new(data, &[], 1) else {
        return Ok(None);
    };
    let qr = design.orthogonalise(data.rows, progress)?.qr;
    let y = data.target.gather(data.rows);
    let mut residuals = y.clone();
    qr.project_out(&mut residuals);
    let mut complements = vec![1.0; y.len()];
    for q in qr.q() {
        for (complement, q) in complements.iter_mut().zip(q) {
            *complement -= q * q;
        }
    }
    let predict = |row: usize| {
        (complements[row] > LEAST_COMPLEMENT).then(|| y[row] - residuals[row] / complements[row])
    };
    Ok(Some((0..y.len()).map(predict).collect()))
}
