//! Principal component analysis as a learner: its model gives each row its scores.

use tablab_format::model::{Predictor, PrincipalAxes};

use super::cluster::TAGS;
use crate::base::{
    BatchFn, BatchPredictor, Estimator, FitResult, FittedEstimator, FoldData, Hyperparameters, Tags,
};
use crate::dataset::{FeatureBlock, Points, n_columns, write_terms};
use crate::decomposition::{LEAST_SHARE, check_width, principal_components};
use crate::error::FitError;
use crate::math::{MeanStd, add_scaled, dot};
use crate::progress::Progress;

const DEFAULT_COMPONENTS: usize = 10;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Pca {
    n_components: Option<usize>,
}

impl Pca {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            n_components: params.optional_integer("components"),
        }
    }
}

impl Estimator for Pca {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn cost(&self) -> f64 {
        3.0
    }

    /// It keeps fewer components than were asked for if fewer vary.
    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        check_width(n_columns(data.features()))?;
        let points = Points::new(data.features(), data.rows)?;
        let mut columns: Vec<Vec<f64>> =
            (0..points.n_terms()).map(|at| points.column(at)).collect();
        drop(points);
        let means: Vec<f64> = columns.iter().map(|own| MeanStd::of(own).mean).collect();
        for (column, mean) in columns.iter_mut().zip(&means) {
            column.iter_mut().for_each(|value| *value -= mean);
        }
        let mut components = principal_components(&columns, progress)?;
        let n_varying = components.partition_point(|own| own.variance_share >= LEAST_SHARE);
        let wanted = self.n_components.unwrap_or(DEFAULT_COMPONENTS);
        components.truncate(wanted.min(n_varying).max(1));
        let axes = PrincipalAxes {
            means,
            variance_shares: components.iter().map(|own| own.variance_share).collect(),
            loadings: components.into_iter().map(|own| own.loadings).collect(),
        };
        Ok(Predictor::Components(axes).into())
    }
}

impl FittedEstimator for PrincipalAxes {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn compile(&self, _: &[bool], _: usize) -> Box<dyn BatchPredictor> {
        Box::new(self.clone())
    }

    fn n_outputs(&self) -> Option<usize> {
        Some(self.loadings.len())
    }

    fn principal_axes(&self) -> Option<&PrincipalAxes> {
        Some(self)
    }
}

impl BatchPredictor for PrincipalAxes {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        let mut terms = vec![0.0; self.means.len()];
        Box::new(move |rows, into| {
            for (&row, scores) in rows.iter().zip(into.chunks_exact_mut(self.loadings.len())) {
                write_terms(features, row, &mut terms);
                add_scaled(&mut terms, -1.0, &self.means);
                for (score, loadings) in scores.iter_mut().zip(&self.loadings) {
                    *score = dot(loadings, &terms);
                }
            }
        })
    }
}
