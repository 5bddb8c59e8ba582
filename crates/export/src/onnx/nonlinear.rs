//! QDA, a support vector machine and a neural network, as products of matrices.

use tablab_format::model::{
    Feature, Kernel, Linear, Network, Quadratic, SupportGroup, SupportVectors,
};

use super::graph::{Attribute, ElementType, Graph, Tensor};
use super::ops::concat_columns;
use super::predict::{linear, row, standard_scores};

/// The transpose of `rows`, where a short row ends in zeros.
pub fn transposed<'g>(graph: &'g Graph, rows: &[Vec<f64>], row_length: usize) -> Tensor<'g> {
    let column = |at: usize| {
        rows.iter()
            .map(move |row| row.get(at).copied().unwrap_or(0.0))
    };
    let values = Vec::from_iter((0..row_length).flat_map(column));
    graph.constant(Attribute::doubles(&[row_length, rows.len()], &values))
}

/// The scores of a layer whose terms are the columns of `inputs`.
pub fn affine<'g>(inputs: Tensor<'g>, layer: &Linear) -> Tensor<'g> {
    let weights = transposed(inputs.graph, &layer.weights, layer.weights[0].len());
    inputs.with("MatMul", weights) + row(inputs, &layer.intercepts)
}

fn unsqueeze(tensor: Tensor<'_>, axis: i64) -> Tensor<'_> {
    tensor.with(
        "Unsqueeze",
        tensor.graph.constant(Attribute::longs(&[axis])),
    )
}

/// A column of zeros, with a row for each row of `features`.
fn zeros(features: Tensor<'_>) -> Tensor<'_> {
    let first = features.columns(&[0]);
    first.less_than(first).cast(ElementType::Double)
}

/// The raw scores.
pub fn network<'g>(features: Tensor<'g>, specs: &[Feature], network: &Network) -> Tensor<'g> {
    let first = linear(features, specs, &network.layers[0]);
    let next = |scores: Tensor<'g>, layer| affine(scores.with("Max", 0.0), layer);
    network.layers[1..].iter().fold(first, next)
}

/// Each class's score.
pub fn quadratic<'g>(features: Tensor<'g>, specs: &[Feature], model: &Quadratic) -> Tensor<'g> {
    let graph = features.graph;
    let intercepts = Vec::from_iter(model.classes.iter().map(|class| class.intercept));
    if model.terms.is_empty() {
        return zeros(features) + row(features, &intercepts);
    }
    let wanted = Vec::from_iter(model.terms.iter().copied().map(i64::from));
    let terms = all_terms(features, specs).columns(&wanted);
    let mut distances = Vec::new();
    for class in &model.classes {
        let whitening = transposed(graph, &class.whitening, wanted.len());
        let whitened = (terms - row(features, &class.mean)).with("MatMul", whitening);
        distances.push(unsqueeze((whitened * whitened).sum_along(1), 1));
    }
    row(features, &intercepts) - concat_columns(graph, &distances).with("Min", f64::MAX) * 0.5
}

/// A standard score for each number, and an indicator for each level and for a missing value.
pub fn all_terms<'g>(features: Tensor<'g>, specs: &[Feature]) -> Tensor<'g> {
    let scores = standard_scores(features, specs).map(|(scores, _)| scores);
    let mut n_numbers = 0;
    let mut terms = Vec::new();
    for (column, Feature { encoding, .. }) in (0..).zip(specs) {
        if encoding.is_category() {
            let indices = Vec::from_iter((0..encoding.terms()).map(|index| index as f64));
            let is_level = features.columns(&[column]).equals(row(features, &indices));
            terms.push(is_level.cast(ElementType::Double));
        } else {
            terms.extend(scores.map(|scores| scores.columns(&[n_numbers])));
            n_numbers += 1;
        }
    }
    concat_columns(features.graph, &terms)
}

/// The prediction, or each class's probability.
pub fn support_vectors<'g>(
    features: Tensor<'g>,
    specs: &[Feature],
    model: &SupportVectors,
) -> Tensor<'g> {
    let graph = features.graph;
    let n_groups = model.groups.len();
    let scores = standard_scores(features, specs).map(|(scores, _)| scores);
    let sums = |group: &SupportGroup| match group.coefficients[0].len() {
        0 => zeros(features) + row(features, &vec![0.0; n_groups]),
        n_vectors => kernel(features, scores, specs, &group.vectors, model.kernel)
            .with("MatMul", transposed(graph, &group.coefficients, n_vectors)),
    };
    let by_group = Vec::from_iter(model.groups.iter().map(sums));
    if let [only] = by_group[..] {
        return only + model.intercepts[0][0];
    }
    // A square for each row, of each class against each other.
    let stacked = |axis: i64| {
        let parts = Vec::from_iter(by_group.iter().map(|&sums| unsqueeze(sums, axis)));
        graph.call("Concat", &parts, vec![("axis", Attribute::Integer(axis))])
    };
    let intercepts = Attribute::doubles(&[n_groups, n_groups], &model.intercepts.concat());
    let against = stacked(2) - stacked(1) - graph.constant(intercepts);
    let last_axis = graph.constant(Attribute::longs(&[2]));
    let max = against.with("ReduceMax", last_axis);
    let log_sums = (against - max).map("Exp").sum_along(2).map("Log") + max.sum_along(2);
    log_sums.map("Neg").map("Softmax")
}

/// A column for each of `vectors`. `scores` are the standard scores of the numbers, if there are any.
fn kernel<'g>(
    features: Tensor<'g>,
    scores: Option<Tensor<'g>>,
    specs: &[Feature],
    vectors: &[f64],
    kernel: Kernel,
) -> Tensor<'g> {
    let graph = features.graph;
    let n_vectors = vectors.len() / specs.len();
    let mut numbers = Vec::new();
    let mut norms = vec![0.0; n_vectors];
    let mut parts = Vec::new();
    for (column, spec) in specs.iter().enumerate() {
        let values = Vec::from_iter(vectors.iter().skip(column).step_by(specs.len()).copied());
        if spec.encoding.is_category() {
            let is_shared = features
                .columns(&[column as i64])
                .equals(row(features, &values));
            parts.push(is_shared.cast(ElementType::Double));
        } else {
            norms
                .iter_mut()
                .zip(&values)
                .for_each(|(norm, value)| *norm += value * value);
            numbers.extend(values);
        }
    }
    let n_categories = parts.len() as f64;
    let shape = [numbers.len() / n_vectors, n_vectors];
    let numbers = graph.constant(Attribute::doubles(&shape, &numbers));
    parts.extend(scores.map(|scores| scores.with("MatMul", numbers)));
    let products = parts[1..].iter().fold(parts[0], |sum, &part| sum + part);
    match kernel {
        Kernel::Linear => products,
        Kernel::Poly {
            gamma,
            coef0,
            degree,
        } => (products * gamma + coef0)
            .with("Max", -Kernel::MAX_BASE)
            .with("Min", Kernel::MAX_BASE)
            .with("Pow", f64::from(degree)),
        Kernel::Rbf { gamma } => {
            let own_norms = scores.map(|scores| unsqueeze((scores * scores).sum_along(1), 1));
            let of_row = own_norms.unwrap_or_else(|| zeros(features)) + 2.0 * n_categories;
            let distances = of_row + row(features, &norms) - products * 2.0;
            (distances.with("Max", 0.0) * -gamma).map("Exp")
        }
    }
}
