//! Fitting an ensemble's members.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use rayon::prelude::*;
use tablab_format::model::{Combination, FittedMember, Linear, Predictor};

use super::fitted::CompiledMember;
use crate::base::{Estimator, FitResult, FoldData, Transformer};
use crate::dataset::FeatureBlock;
use crate::error::FitError;
use crate::limits;
use crate::math::{add_scaled, sum};
use crate::progress::Progress;

/// Lays a member out for prediction, given which features are categories and the classes' number.
pub type CompileFn = fn(&FittedMember, &[bool], usize) -> CompiledMember;

#[derive(Debug, Clone)]
pub struct MemberEstimator {
    pub transformers: Vec<Arc<dyn Transformer>>,
    pub estimator: Arc<dyn Estimator>,
    pub compile: CompileFn,
    /// How many numbers a fit adds to the model.
    pub n_numbers: fn(&Predictor) -> usize,
}

/// The estimator decides all the rest.
impl PartialEq for MemberEstimator {
    fn eq(&self, other: &Self) -> bool {
        self.estimator.as_ref() == other.estimator.as_ref()
    }
}

#[derive(Clone)]
pub struct MemberFit {
    pub stored: FittedMember,
    gains: Vec<f64>,
}

impl MemberEstimator {
    pub(crate) fn fit(&self, data: &FoldData, progress: &Progress) -> Result<MemberFit, FitError> {
        progress.check_cancelled()?;
        let transformed = data.fit_transform(&self.transformers, progress)?;
        let result = self.estimator.fit(&transformed, progress)?;
        let scaling = |block: &FeatureBlock| match block {
            FeatureBlock::Dense(feature) => {
                let own = feature.scaling().filter(|_| !self.transformers.is_empty());
                Some(own.map_or([0.0, 1.0], |own| [own.mean, own.std]))
            }
            _ => None,
        };
        let scalings = transformed.features().iter().filter_map(scaling).collect();
        Ok(MemberFit {
            stored: FittedMember::new(scalings, result.predictor),
            gains: result.gains,
        })
    }

    /// `stored` is one of its fits on some of `data`.
    pub(crate) fn compile(&self, stored: &FittedMember, data: &FoldData) -> CompiledMember {
        let features = data.features().iter();
        let is_categorical: Vec<bool> = features.map(FeatureBlock::is_stored_as_category).collect();
        (self.compile)(stored, &is_categorical, data.target.n_classes())
    }
}

/// The default members depend on the target, which is known only when it is fitted.
#[derive(Debug, Clone, PartialEq)]
pub struct Members {
    pub for_classes: Vec<MemberEstimator>,
    pub for_numbers: Vec<MemberEstimator>,
}

impl Members {
    pub(super) fn for_target(&self, data: &FoldData) -> &[MemberEstimator] {
        match data.target.n_classes() {
            0 => &self.for_numbers,
            _ => &self.for_classes,
        }
    }

    /// Of fitting each once. A lazy member costs as much, when it predicts.
    pub(super) fn cost(&self) -> f64 {
        let costs = self.for_classes.iter().map(|one| one.estimator.cost());
        costs.sum()
    }

    pub(super) fn max_training_rows(&self) -> Option<usize> {
        let limit = |one: &MemberEstimator| one.estimator.max_training_rows();
        self.for_classes.iter().filter_map(limit).min()
    }
}

/// Calls `fit` with the index of each of `members`, side by side, while the model stays in its limit.
pub fn fit_all(
    members: &[&MemberEstimator],
    progress: &Progress,
    fit: &(dyn Fn(usize, &Progress) -> Result<MemberFit, FitError> + Sync),
) -> Result<Vec<MemberFit>, FitError> {
    let total_cost: f64 = members.iter().map(|one| one.estimator.cost()).sum();
    let n_numbers = AtomicUsize::new(0);
    let fit_one = |index: usize| {
        let member = members[index];
        let fit = fit(
            index,
            &progress.subtask(member.estimator.cost() / total_cost),
        )?;
        let added = (member.n_numbers)(&fit.stored.predictor) + 2 * fit.stored.scalings.len();
        if n_numbers.fetch_add(added, Relaxed) + added > limits::MODEL_NUMBERS {
            return Err(FitError::TooLarge);
        }
        Ok(fit)
    };
    let indices = (0..members.len()).into_par_iter().with_max_len(1);
    indices.map(fit_one).collect()
}

/// Fits each of `members` on all of `data`.
pub fn fit_each(
    members: &[MemberEstimator],
    data: &FoldData,
    progress: &Progress,
) -> Result<Vec<MemberFit>, FitError> {
    let fit = |index: usize, progress: &Progress| members[index].fit(data, progress);
    fit_all(&Vec::from_iter(members), progress, &fit)
}

/// It has gains only if every member has.
pub fn combine(fits: Vec<MemberFit>, final_estimator: Option<Linear>) -> FitResult {
    let n_gains = fits.iter().map(|fit| fit.gains.len()).min().unwrap_or(0);
    let mut gains = vec![0.0; n_gains];
    let mut model = Combination::default();
    model.final_estimator = final_estimator;
    for fit in fits {
        // Each learner has its own unit of gain.
        let total = sum(&fit.gains);
        if total > 0.0 {
            add_scaled(&mut gains, 1.0 / total, &fit.gains);
        }
        model.members.push(fit.stored);
    }
    FitResult {
        gains,
        ..Predictor::Combination(model).into()
    }
}
