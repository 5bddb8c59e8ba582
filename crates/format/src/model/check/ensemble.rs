//! The checks on the models that combine others.

use super::{CheckResult, ensure, has_shape, predictor};
use crate::model::{Combination, Feature, FittedMember, WeightedMedian, outputs};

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
    for (index, each) in stored.members.iter().enumerate() {
        member(each, features, classes).map_err(|cause| format!("in member {index}, {cause}"))?;
    }
    let weights = &stored.weights;
    let are_shares = weights.len() == stored.members.len()
        && weights.iter().all(|&weight| weight > 0.0)
        && (weights.iter().sum::<f64>() - 1.0).abs() < 1e-9;
    ensure(
        weights.is_empty() || are_shares,
        "its weights are not a share for each member",
    )?;
    let width = outputs(classes);
    let fits = |linear| has_shape(linear, width, width * stored.members.len());
    ensure(
        stored.final_estimator.as_ref().is_none_or(fits),
        "its final weights do not match its members and classes",
    )
}

fn member(member: &FittedMember, features: &[Feature], classes: usize) -> CheckResult {
    let exist = |inputs: &Vec<usize>| {
        !inputs.is_empty() && inputs.iter().all(|&input| input < features.len())
    };
    ensure(
        member.inputs.as_ref().is_none_or(exist),
        "it reads a feature that does not exist",
    )?;
    let features = member.select(features);
    let numbers = features.iter().filter(|one| !one.encoding.is_category());
    let scalings = &member.scalings;
    let fits = scalings.len() == numbers.count() && scalings.iter().all(|&[_, scale]| scale >= 0.0);
    ensure(fits, "its scalings do not match its features")?;
    predictor(&member.predictor, &features, classes)
}
