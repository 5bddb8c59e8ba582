//! The checks on the models that combine others.

use super::{CheckResult, ensure, has_shape, predictor};
use crate::model::{Combination, Feature, WeightedMedian, outputs};

pub fn median_weights(stored: &WeightedMedian, classes: usize) -> CheckResult {
    ensure(
        classes == 0
            && stored.weights.len() == stored.trees.len()
            && stored.weights.iter().all(|&weight| weight > 0.0),
        "its weights do not match its trees and its task",
    )
}

pub fn combination(stored: &Combination, features: &[Feature], classes: usize) -> CheckResult {
    ensure(!stored.members.is_empty(), "it has no members")?;
    let numbers = features.iter().filter(|one| !one.encoding.is_category());
    let n_numbers = numbers.count();
    for (index, member) in stored.members.iter().enumerate() {
        let scalings = &member.scalings;
        let fits = scalings.len() == n_numbers && scalings.iter().all(|&[_, scale]| scale >= 0.0);
        ensure(fits, "its scalings do not match its features")
            .and_then(|()| predictor(&member.predictor, features, classes))
            .map_err(|cause| format!("in member {index}, {cause}"))?;
    }
    let width = outputs(classes);
    let fits = |linear| has_shape(linear, width, width * stored.members.len());
    ensure(
        stored.final_estimator.as_ref().is_none_or(fits),
        "its final weights do not match its members and classes",
    )
}
