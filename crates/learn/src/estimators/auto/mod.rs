//! The automatic ensemble: several families of models at strong defaults, each bagged over inner
//! folds, and blended by their out-of-fold predictions.
//!
//! All of that is one fit. So cross-validation around it scores rows that had no say in any
//! stopping round, weight or choice of member.

mod bag;
mod blend;
mod candidate;
mod family;
mod file_size;
mod inputs;
mod portfolio;
mod shape;
mod text_linear;

use std::sync::Arc;

use rayon::prelude::*;
use tablab_format::learner::EFFORT;
use tablab_format::model::{Combination, Predictor};

use self::bag::{Bag, InnerFolds};
use self::candidate::Candidate;
use self::shape::Shape;
use super::ensemble::MemberEstimator;
use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, Tags};
use crate::error::FitError;
use crate::progress::Progress;

/// Of a typical table, for each step of effort.
const COST_PER_EFFORT: f64 = 2000.0;

/// Puts in front of an estimator the transformers that it needs.
pub(crate) type MemberFn = fn(Arc<dyn Estimator>) -> MemberEstimator;

#[derive(Debug, Clone)]
pub struct AutoEnsemble {
    effort: usize,
    member: MemberFn,
}

impl PartialEq for AutoEnsemble {
    fn eq(&self, other: &Self) -> bool {
        self.effort == other.effort
    }
}

impl AutoEnsemble {
    pub(crate) fn new(params: &Hyperparameters, member: MemberFn) -> Self {
        Self {
            effort: params.integer(EFFORT),
            member,
        }
    }

    /// A higher effort tries the same candidates and more, so the fold keeps their fits. One that
    /// fails is left out, unless all do.
    fn fit_bags(
        &self,
        candidates: &[Candidate],
        data: &FoldData,
        folds: &InnerFolds,
        progress: &Progress,
    ) -> Result<Vec<Option<Arc<Bag>>>, FitError> {
        // The fold's cache is shared with fits on the target's logarithm.
        let y = Arc::new(data.target.gather(data.rows));
        let key = |candidate: &Candidate| (candidate.seed, Arc::clone(&y));
        let cache = data.fold_cache();
        let work = |own: &Candidate| own.work * f64::from(!cache.contains::<_, Bag>(&key(own)));
        let total_work = candidates.iter().map(work).sum::<f64>().max(1e-9);
        let fit = |candidate: &Candidate| {
            let progress = progress.subtask(work(candidate) / total_work);
            let fit = || Bag::fit(candidate, self.member, data, folds, &progress);
            cache.get_or_compute(key(candidate), fit)
        };
        let tasks = candidates.par_iter().with_max_len(1);
        let bags: Vec<_> = tasks.map(fit).collect();
        progress.check_cancelled()?;
        if let Some(Err(error)) = bags.first().filter(|_| bags.iter().all(Result::is_err)) {
            return Err(error.clone());
        }
        Ok(bags.into_iter().map(Result::ok).collect())
    }
}

impl Estimator for AutoEnsemble {
    fn tags(&self) -> Tags {
        Tags::RAW
    }

    fn cost(&self) -> f64 {
        self.effort as f64 * COST_PER_EFFORT
    }

    fn chooses_features(&self) -> bool {
        true
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let shape = Shape::of(data);
        let folds = InnerFolds::new(data, shape.n_folds(), shape.n_fitted_folds());
        let candidates = portfolio::candidates(&shape, self.effort);
        let bags = self.fit_bags(&candidates, data, &folds, progress)?;

        let loss = blend::BlendLoss::new(data, &folds.held_out_rows());
        let mut predictions =
            Vec::from_iter(bags.iter().map(|bag| Some(&bag.as_ref()?.out_of_fold[..])));
        let losses = Vec::from_iter(
            predictions
                .iter()
                .map(|own| own.and_then(|own| loss.reported(own))),
        );
        let room = file_size::room_for_members(data, self.effort);
        let (weights, n_fits) = loop {
            let weights = loss.greedy_weights(&predictions);
            match file_size::fits_to_keep(&bags, &weights, room) {
                Ok(n_fits) => break (weights, n_fits),
                Err(too_large) => predictions[too_large] = None,
            }
        };

        let mut model = Combination::default();
        for (index, candidate) in candidates.into_iter().enumerate() {
            let fits = bags[index].iter().flat_map(|bag| &bag.fits);
            for fit in fits.take(n_fits[index]) {
                model.members.push(fit.clone());
                model.weights.push(weights[index] / n_fits[index] as f64);
            }
            let mut trial = candidate.trial;
            trial.loss = losses[index];
            trial.weight = weights[index];
            model.trials.push(trial);
        }
        Ok(Predictor::Combination(model).into())
    }
}
