//! Generalised linear models with no penalty, fitted to convergence for inference.
//!
//! The terms are made orthonormal first. That finds the aliased ones, and keeps the estimates exact
//! on nearly collinear data, where the normal equations would lose twice the digits.

mod design;
mod fitted;
mod least_squares;
mod likelihood;
mod solve;
mod stepwise;

use tablab_format::model::{Family, FitSummary, Glm, Predictor};
use tablab_format::recipe::options::Selection;

use self::design::Design;
pub use self::least_squares::{QrLeastSquares, leave_one_out};
use self::likelihood::Likelihood;
use crate::base::{Estimator, FitResult, FoldData, Tags};
use crate::error::FitError;
use crate::math::critical_value;
use crate::progress::Progress;

const TAGS: Tags = Tags {
    allows_categorical: true,
    ..Tags::NUMERIC
};

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct GeneralisedLinearModel {
    pub family: Family,
    /// The reference level of each of the pipeline's input features, if one is chosen.
    pub references: Vec<Option<String>>,
    pub selection: Option<Selection>,
}

impl GeneralisedLinearModel {
    /// [`Self::references`] for the features as preprocessing has left them.
    fn references_in(&self, data: &FoldData) -> Vec<Option<String>> {
        let Some(derived) = data.transformers().iter().find_map(|own| own.derived()) else {
            return self.references.clone();
        };
        let of_output = |sources: Vec<usize>| self.references.get(sources[0]).cloned().flatten();
        derived.sources().into_iter().map(of_output).collect()
    }
}

impl Estimator for GeneralisedLinearModel {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn cost(&self) -> f64 {
        if self.selection.is_some() {
            500.0
        } else {
            20.0
        }
    }

    fn is_least_squares(&self) -> bool {
        self.family == Family::Gaussian && self.selection.is_none()
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let likelihood = Likelihood::new(self.family, data.target, data.rows)?;
        let mut design = Design::new(data, &self.references_in(data), likelihood.n_outputs)?;
        let mut summary = FitSummary::default();
        if let Some(selection) = self.selection {
            let progress = progress.subtask(0.9);
            let path = stepwise::select(selection, &design, self.family, data, &progress)?;
            design.keep_features(&path.kept);
            summary.steps = path.steps;
        }
        let basis = design.orthogonalise(data.rows, progress)?;
        let solution = solve::maximise(&basis.qr, &likelihood, progress)?;
        let n_coefficients = basis.qr.rank() * likelihood.n_outputs;
        let df_residual = data.rows.len().saturating_sub(n_coefficients).max(1) as f64;
        let is_gaussian = self.family == Family::Gaussian;
        let dispersion = if is_gaussian {
            solution.deviance / df_residual
        } else {
            1.0
        };
        let covariance_factor = solution.covariance_factor(&basis.qr, dispersion, progress)?;
        summary.rows = data.rows.len();
        summary.deviance = solution.deviance;
        summary.null_deviance = likelihood.null_deviance();
        summary.log_likelihood = likelihood.log_likelihood(solution.deviance);
        summary.vif = basis.variance_inflation();
        summary.references = design.references.clone();
        summary.aliased = basis.aliased.clone();
        let glm = Predictor::Inference(Box::new(Glm {
            family: self.family,
            linear: design.to_model(&basis.terms, &solution.coefficients(&basis.qr)),
            separated: solution.separated(&basis, &covariance_factor),
            terms: basis.terms,
            covariance_factor,
            dispersion,
            critical_value: critical_value(is_gaussian.then_some(df_residual)),
            summary,
        }));
        Ok(match self.family {
            Family::Poisson => Predictor::Exp(Box::new(glm)).into(),
            _ => glm.into(),
        })
    }
}
