//! The models that combine others: a weighted median of trees, and a mean or a stack of members.

use tablab_format::model::{Combination, Feature, WeightedMedian};
use tablab_format::note::InputError;

use super::graph::{Attribute, ElementType, Tensor};
use super::nonlinear::affine;
use super::ops::concat_columns;
use super::predict::{Inputs, predictions, row};
use super::trees;

pub fn weighted_median<'g>(
    features: Tensor<'g>,
    specs: &[Feature],
    model: &WeightedMedian,
) -> Tensor<'g> {
    let graph = features.graph;
    let n_trees = model.trees.len();
    let leaves = trees::sums(features, &model.trees, specs, n_trees);
    let all = graph.constant(Attribute::longs(&[n_trees as i64]));
    let ascending = vec![("largest", Attribute::Integer(0))];
    let [sorted, order] = graph.call_for_two("TopK", &[leaves, all], ascending);
    let along_rows = graph.number(1.0).cast(ElementType::Integer);
    let weights = row(features, &model.weights).with("Gather", order);
    let half = model.weights.iter().sum::<f64>() / 2.0;
    let has_reached = weights
        .with("CumSum", along_rows)
        .with("GreaterOrEqual", half);
    let reached = has_reached.select(sorted, f64::MAX);
    reached.with("ReduceMin", graph.constant(Attribute::longs(&[1])))
}

/// `link` turns a final estimator's raw scores into the prediction.
pub fn combination<'g>(
    inputs: &Inputs<'g>,
    specs: &[Feature],
    model: &Combination,
    classes: usize,
    link: &dyn Fn(Tensor<'g>) -> Tensor<'g>,
) -> Result<Tensor<'g>, InputError> {
    let features = inputs.matrix;
    let mut by_member = Vec::new();
    for member in &model.members {
        let columns = member.select(&Vec::from_iter(0..specs.len() as i64));
        let own_inputs = Inputs {
            matrix: member
                .inputs
                .as_ref()
                .map_or(features, |_| features.columns(&columns)),
            terms: member.select(&inputs.terms),
        };
        let mut own_specs = member.select(specs);
        member.rescale(own_specs.iter_mut().map(|spec| &mut spec.encoding));
        by_member.push(predictions(
            &member.predictor,
            &own_inputs,
            &own_specs,
            classes,
        )?);
    }
    let Some(final_estimator) = &model.final_estimator else {
        for (one, &weight) in by_member.iter_mut().zip(&model.weights) {
            *one = *one * weight;
        }
        let sum = by_member[1..]
            .iter()
            .fold(by_member[0], |sum, &one| sum + one);
        return Ok(match model.weights[..] {
            [] => sum / by_member.len() as f64,
            _ => sum,
        });
    };
    if classes == 2 {
        by_member
            .iter_mut()
            .for_each(|both| *both = both.columns(&[1]));
    }
    let terms = concat_columns(features.graph, &by_member);
    Ok(link(affine(terms, final_estimator)))
}
