//! Estimators: the last step of a pipeline.

use std::any::Any;
use std::fmt::Debug;

use tablab_format::model::Predictor;

use super::dyn_eq::DynEq;
use super::feature_kind::TextForm;
use super::fold_data::FoldData;
use super::out_of_bag::OutOfBag;
use crate::dataset::{FeatureBlock, Points};
use crate::error::FitError;
use crate::progress::Progress;

/// What an estimator takes, as scikit-learn's tags say it. The registry puts in front of it the
/// transformers that make up the difference.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tags {
    pub requires_target: bool,
    /// Else numbers keep their own units.
    pub requires_scaling: bool,
    /// Else a missing number is imputed. That fills in a standard score, so it implies scaling.
    pub allows_missing: bool,
    /// Else categories are one-hot encoded, which gives sparse blocks.
    pub allows_categorical: bool,
    /// Else any other sparse block is made dense.
    pub allows_sparse: bool,
}

impl Tags {
    /// Numbers and categories as they are.
    pub const RAW: Self = Self {
        requires_target: true,
        requires_scaling: false,
        allows_missing: true,
        allows_categorical: true,
        allows_sparse: false,
    };

    /// Standard scores and indicators, with nothing missing.
    pub const NUMERIC: Self = Self {
        requires_scaling: true,
        allows_missing: false,
        allows_categorical: false,
        ..Self::RAW
    };
}

#[derive(Debug, Clone, PartialEq)]
pub struct FitResult {
    /// The fitted estimator, as a model file stores it.
    pub predictor: Predictor,
    /// For tree learners, the gain from each feature's splits.
    pub gains: Vec<f64>,
    /// False if an optimiser ran out of iterations.
    pub converged: bool,
    /// For each output, the training rows' raw predictions. Empty unless fitting left them at hand.
    pub raw_predictions: Vec<Vec<f64>>,
}

impl From<Predictor> for FitResult {
    fn from(predictor: Predictor) -> Self {
        Self {
            predictor,
            gains: Vec::new(),
            converged: true,
            raw_predictions: Vec::new(),
        }
    }
}

/// One step of a hierarchical clustering.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Merge {
    /// The points are the first groups, and each merge makes the next.
    pub groups: [usize; 2],
    /// The distance between them, as in SciPy's `linkage`.
    pub height: f64,
}

/// An estimator's hyperparameters: one candidate of a sweep.
pub trait Estimator: DynEq + Debug + Send + Sync {
    fn tags(&self) -> Tags;

    /// A rough count of passes over the rows, to weigh progress and size samples by.
    fn cost(&self) -> f64;

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError>;

    /// Whether one fit gives both models, as when they differ only in where they stop.
    fn shares_fit_with(&self, _other: &dyn Estimator) -> bool {
        false
    }

    /// Fits `candidates`, which all share a fit with this one. Each model is exactly what that
    /// candidate's own [`Self::fit`] gives.
    fn fit_many(
        &self,
        candidates: &[&dyn Estimator],
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Vec<FitResult>, FitError> {
        let share = 1.0 / candidates.len() as f64;
        let fit = |candidate: &&dyn Estimator| candidate.fit(data, &progress.subtask(share));
        candidates.iter().map(fit).collect()
    }

    /// Caches in `data` what every candidate needs, before they are fitted side by side.
    fn precompute(&self, _data: &FoldData, _progress: &Progress) -> Result<(), FitError> {
        Ok(())
    }

    /// `predictor` is its fit on `data`. `None` unless it averages fits on bootstrap samples.
    fn out_of_bag(
        &self,
        _predictor: &Predictor,
        _data: &FoldData,
        _progress: &Progress,
    ) -> Result<Option<OutOfBag>, FitError> {
        Ok(None)
    }

    /// `None` unless it is a clustering. Its model then has a class for each cluster.
    fn n_clusters(&self) -> Option<usize> {
        None
    }

    /// Nearest first. Empty unless it is a hierarchical clustering.
    fn merges(&self, _points: &Points, _progress: &Progress) -> Result<Vec<Merge>, FitError> {
        Ok(Vec::new())
    }

    /// The Bayesian information criterion of `predictor`, its fit on `rows`, if it is a density.
    fn bic(
        &self,
        _predictor: &Predictor,
        _features: &[FeatureBlock],
        _rows: &[u32],
    ) -> Option<f64> {
        None
    }

    /// Whether it is ordinary least squares, whose leave-one-out predictions take one fit.
    fn is_least_squares(&self) -> bool {
        false
    }

    /// Whether moving a feature by a constant can change its predictions. If not, numbers are
    /// centred whatever their scaling, which the linear solvers rely on.
    fn depends_on_origin(&self) -> bool {
        false
    }

    fn text_form(&self) -> TextForm {
        TextForm::Reduced
    }

    /// Whether it wants each column in every [`FeatureKind`](super::FeatureKind) that suits it.
    fn chooses_features(&self) -> bool {
        false
    }

    /// Whether it does its work when it predicts, not when it is fitted.
    fn is_lazy(&self) -> bool {
        false
    }

    /// From more rows than this, it learns from a sample.
    fn max_training_rows(&self) -> Option<usize> {
        None
    }
}

impl dyn Estimator {
    pub fn downcast<T: Estimator>(&self) -> Option<&T> {
        (self as &dyn Any).downcast_ref()
    }
}

impl PartialEq for dyn Estimator {
    fn eq(&self, other: &Self) -> bool {
        self.dyn_eq(other)
    }
}

/// The candidates of [`Estimator::fit_many`] as their own type.
pub fn downcast_all<'a, T: Estimator>(candidates: &[&'a dyn Estimator]) -> Vec<&'a T> {
    candidates
        .iter()
        .filter_map(|candidate| candidate.downcast())
        .collect()
}
