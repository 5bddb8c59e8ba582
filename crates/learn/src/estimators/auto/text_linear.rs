//! A logistic or ridge regression on the terms of a text, by a few passes of dual descent.

use tablab_format::model::Predictor;

use crate::base::{Estimator, FitResult, FoldData, Tags};
use crate::dual_descent::{DualDescent, DualLoss, SparseRows};
use crate::error::FitError;
use crate::progress::Progress;

const N_PASSES: usize = 8;
/// A standard score or an indicator weighs about as much as a word does.
const OTHER_FACTOR: f64 = 0.3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TextLinear {
    pub c: f64,
}

impl Estimator for TextLinear {
    fn tags(&self) -> Tags {
        Tags {
            allows_sparse: true,
            ..Tags::NUMERIC
        }
    }

    fn cost(&self) -> f64 {
        N_PASSES as f64
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let x = SparseRows::new(data.features(), data.rows, OTHER_FACTOR);
        let solver = DualDescent {
            loss: DualLoss::Smooth,
            c: self.c,
            n_passes: N_PASSES,
        };
        let positions = Vec::from_iter(0..data.rows.len());
        let model = solver.fit(&x, &positions, data.target, data.seed, progress)?;
        Ok(Predictor::Linear(model).into())
    }
}
