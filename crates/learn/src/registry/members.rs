//! The estimators and transformers inside an ensemble.

use std::sync::Arc;

use tablab_format::learner::{Learner, Member};
use tablab_format::model::{Combination, Encoding, FittedMember};
use tablab_format::recipe::{Params, Task};

use super::{estimator, fitted_estimator, fitted_transformers, transformers};
use crate::base::{BatchPredictor, Estimator, FittedEstimator, Tags};
use crate::estimators::ensemble::{CombinationPredictor, CompiledMember, MemberEstimator, Members};

/// `params` has passed `MemberParam::check`.
pub fn members(learner: Learner, params: &Params) -> Members {
    let for_task = |task: Task| {
        let named = learner.member_param().map(|one| one.members(params, task));
        named.iter().flatten().map(member).collect()
    };
    Members {
        for_classes: for_task(Task::Classification),
        for_numbers: for_task(Task::Regression),
    }
}

fn member(member: &Member) -> MemberEstimator {
    member_of(estimator(member.learner, &member.params))
}

/// Every pipeline starts with the transformers of raw features, and the ensemble has run those.
pub fn member_of(estimator: Arc<dyn Estimator>) -> MemberEstimator {
    let of_ensemble = transformers(Tags::RAW);
    let mut transformers = transformers(estimator.tags());
    transformers.retain(|transformer| !of_ensemble.contains(transformer));
    MemberEstimator {
        transformers,
        estimator,
        compile,
        n_numbers: |predictor| fitted_estimator(predictor).n_numbers(),
    }
}

fn compile(member: &FittedMember, is_categorical: &[bool], n_classes: usize) -> CompiledMember {
    let is_categorical = &member.select(is_categorical);
    let unfitted = |&is_categorical: &bool| match is_categorical {
        true => Encoding::Category {
            levels: Vec::new(),
            counts: Vec::new(),
            blanks: 0,
        },
        false => Encoding::Number {
            mean: 0.0,
            scale: 1.0,
            blanks: 0,
        },
    };
    let mut encodings: Vec<Encoding> = is_categorical.iter().map(unfitted).collect();
    member.rescale(&mut encodings);
    let estimator = fitted_estimator(&member.predictor);
    let n_of_ensemble = fitted_transformers(Tags::RAW, &[]).len();
    CompiledMember {
        inputs: member.inputs.clone(),
        transformers: fitted_transformers(estimator.tags(), &encodings).split_off(n_of_ensemble),
        predictor: estimator.compile(is_categorical, n_classes),
    }
}

fn estimators(model: &Combination) -> impl Iterator<Item = &dyn FittedEstimator> {
    let members = model.members.iter();
    members.map(|member| fitted_estimator(&member.predictor))
}

impl FittedEstimator for Combination {
    fn tags(&self) -> Tags {
        Tags::RAW
    }

    fn compile(&self, is_categorical: &[bool], n_classes: usize) -> Box<dyn BatchPredictor> {
        let compile = |member| compile(member, is_categorical, n_classes);
        Box::new(CombinationPredictor {
            members: self.members.iter().map(compile).collect(),
            final_estimator: self.final_estimator.clone(),
            weights: self.weights.clone(),
            n_classes,
        })
    }

    fn prediction_cost(&self) -> f64 {
        // Most members count as 1, but cost a small part of that.
        let costs = estimators(self).map(|one| one.prediction_cost() - 0.9);
        costs.sum::<f64>().max(1.0)
    }

    /// Members may hold the same rows, so it holds at least this many.
    fn n_stored_rows(&self) -> usize {
        let counts = estimators(self).map(FittedEstimator::n_stored_rows);
        counts.max().unwrap_or(0)
    }

    fn n_numbers(&self) -> usize {
        estimators(self).map(FittedEstimator::n_numbers).sum()
    }
}
