//! Principal components, and clusters by distance.

use tablab_format::model::{Feature, NearestPoint, PrincipalAxes};

use super::graph::{Attribute, ElementType, Tensor};
use super::nonlinear::{all_terms, transposed};
use super::predict::row;

pub fn components<'g>(features: Tensor<'g>, specs: &[Feature], axes: &PrincipalAxes) -> Tensor<'g> {
    let centred = all_terms(features, specs) - row(features, &axes.means);
    let loadings = transposed(features.graph, &axes.loadings, axes.means.len());
    centred.with("MatMul", loadings)
}

/// 1 for the row's cluster, and 0 for each other.
pub fn nearest_point<'g>(
    features: Tensor<'g>,
    specs: &[Feature],
    model: &NearestPoint,
    n_clusters: usize,
) -> Tensor<'g> {
    let graph = features.graph;
    let half_square = |point: &Vec<f64>| 0.5 * point.iter().map(|x| x * x).sum::<f64>();
    let half_squares = Vec::from_iter(model.points.iter().map(half_square));
    let points = transposed(graph, &model.points, model.points[0].len());
    // Half the squared distance, less the part that is the same for every point.
    let distances =
        row(features, &half_squares) - all_terms(features, specs).with("MatMul", points);
    let nearest = graph.call(
        "ArgMin",
        &[distances],
        vec![("axis", Attribute::Integer(1))],
    );
    let clusters = Vec::from_iter(model.clusters.iter().copied().map(f64::from));
    let numbers = Vec::from_iter((0..n_clusters).map(|cluster| cluster as f64));
    row(features, &clusters)
        .with("Gather", nearest)
        .equals(row(features, &numbers))
        .cast(ElementType::Double)
}
