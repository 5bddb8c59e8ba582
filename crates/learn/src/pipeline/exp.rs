//! A predictor of the target's logarithm, whose predictions are in the target's own units.

use tablab_format::model::{Glm, Linear, Predictor, Tree};

use crate::base::{
    BatchFn, BatchPredictor, FittedEstimator, Intervals, OutputKind, ShapExplanation, ShapInput,
    Tags,
};
use crate::dataset::{FeatureBlock, Predictions};
use crate::registry::fitted_estimator;

/// The exponential of this is about 1e150, whose square is still finite.
const MAX_LOGARITHM: f64 = 345.0;

/// What [`Predictor::Exp`] holds.
impl FittedEstimator for Box<Predictor> {
    fn tags(&self) -> Tags {
        fitted_estimator(self).tags()
    }

    fn compile(&self, is_categorical: &[bool], n_classes: usize) -> Box<dyn BatchPredictor> {
        let inner = fitted_estimator(self).compile(is_categorical, n_classes);
        Box::new(Exponential(inner))
    }

    fn prediction_cost(&self) -> f64 {
        fitted_estimator(self).prediction_cost()
    }

    fn output_kind(&self) -> OutputKind {
        OutputKind::Raw
    }

    fn is_logarithmic(&self) -> bool {
        true
    }

    fn shap_values(&self, input: &ShapInput) -> Option<ShapExplanation> {
        fitted_estimator(self).shap_values(input)
    }

    fn coefficients(&self) -> Option<&Linear> {
        fitted_estimator(self).coefficients()
    }

    fn glm(&self) -> Option<&Glm> {
        fitted_estimator(self).glm()
    }

    fn intervals(&self, features: &[FeatureBlock], rows: &[u32]) -> Option<Vec<Intervals>> {
        let mut intervals = fitted_estimator(self).intervals(features, rows)?;
        for own in &mut intervals {
            exponentiate(&mut own.confidence);
            exponentiate(own.prediction.as_mut_slice().as_flattened_mut());
        }
        Some(intervals)
    }

    fn trees(&self) -> &[Tree] {
        fitted_estimator(self).trees()
    }

    fn n_trees(&self) -> usize {
        fitted_estimator(self).n_trees()
    }

    fn tree(&self, index: usize, is_categorical: &[bool]) -> Option<Tree> {
        fitted_estimator(self).tree(index, is_categorical)
    }

    fn n_rounds(&self) -> Option<usize> {
        fitted_estimator(self).n_rounds()
    }

    fn n_numbers(&self) -> usize {
        fitted_estimator(self).n_numbers()
    }

    fn n_stored_rows(&self) -> usize {
        fitted_estimator(self).n_stored_rows()
    }
}

struct Exponential(Box<dyn BatchPredictor>);

pub(super) fn exponentiate(values: &mut [f64]) {
    for value in values {
        *value = libm::exp(value.min(MAX_LOGARITHM));
    }
}

impl BatchPredictor for Exponential {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        let mut predict = self.0.batch_fn(features);
        Box::new(move |rows, into| {
            predict(rows, into);
            exponentiate(into);
        })
    }

    fn rows_per_task(&self) -> usize {
        self.0.rows_per_task()
    }

    fn staged_predict(
        &self,
        features: &[FeatureBlock],
        rows: &[u32],
        rounds: &[usize],
    ) -> Vec<Predictions> {
        let mut stages = self.0.staged_predict(features, rows, rounds);
        for stage in &mut stages {
            exponentiate(stage.as_mut_slice());
        }
        stages
    }
}
