//! Fitted preprocessing: from the matrix of a model's features to that of its predictor's.

use std::collections::BTreeMap;

use tablab_format::model::{Derivation, Encoding, Feature, LevelSpellings, Preprocessed};
use tablab_format::note::InputError;

use super::graph::{Attribute, ElementType, Tensor};
use super::ops::concat_columns;
use super::predict::Inputs;
use super::text::{TextTensor, Unsupported};
use super::{terms, unsupported_error};

/// Derived numbers are cut here, as in scoring, so that they stay finite.
const LARGEST_VALUE: f64 = 1e300;

pub fn outputs<'g>(
    stored: &Preprocessed,
    specs: &[Feature],
    features: Tensor<'g>,
    text: &dyn Fn(usize) -> Result<TextTensor<'g>, Unsupported>,
) -> Result<Inputs<'g>, InputError> {
    let graph = features.graph;
    let matrix =
        |shape: &[usize], values: &[f64]| graph.constant(Attribute::doubles(shape, values));
    let mut values: Vec<Tensor> = (0..specs.len() as i64)
        .map(|feature| features.columns(&[feature]))
        .collect();
    for derivation in &stored.derived {
        let is_missing = |input: usize| match stored.levels(input, specs) {
            Some(levels) => values[input].equals(levels.len() as f64),
            None => values[input].is_nan(),
        };
        let value = match *derivation {
            Derivation::Fill { input, value } => is_missing(input).select(value, values[input]),
            Derivation::FillLevel { input, level } => {
                is_missing(input).select(f64::from(level), values[input])
            }
            Derivation::IsMissing { input } => is_missing(input).cast(ElementType::Double),
            Derivation::Indicator { input, level } => values[input]
                .equals(f64::from(level))
                .cast(ElementType::Double),
            Derivation::Lookup {
                input,
                values: ref table,
                ..
            } => {
                let table: Vec<f64> = table.iter().map(|own| own.unwrap_or(f64::NAN)).collect();
                values[input].sum_of_rows(&table, 1)
            }
            Derivation::Power { input, degree } => {
                bounded((1..degree).fold(values[input], |power, _| power * values[input]))
            }
            Derivation::Product { left, right } => bounded(values[left] * values[right]),
            Derivation::Spline { input, knots, .. } => bounded(spline(values[input], knots)),
            Derivation::Quantile {
                input,
                values: ref points,
                ref shares,
            } => quantile(values[input], points, shares),
            Derivation::Component {
                ref inputs,
                ref weights,
                offset,
                ..
            } => {
                let inputs: Vec<Tensor> = inputs.iter().map(|&input| values[input]).collect();
                let weights = matrix(&[weights.len(), 1], weights);
                bounded(concat_columns(graph, &inputs).with("MatMul", weights) + offset)
            }
            Derivation::Pair {
                left,
                right,
                ref keys,
            } => {
                let n_right = stored.n_levels(right, specs).unwrap_or_default();
                place_among(values[left] * (n_right + 2) as f64 + values[right], keys)
            }
            Derivation::TfIdf {
                input,
                ref vocabulary,
            } => {
                let place = format!("the text `{}`", specs[input].column);
                let values = text(input).and_then(|text| terms::tf_idf(text, vocabulary));
                values.map_err(|what| unsupported_error(&what, &place))?
            }
            Derivation::Projection {
                input,
                ref weights,
                offset,
                ..
            } => {
                let weights = [&weights[..], &[0.0][..usize::from(weights.is_empty())]].concat();
                let first = values[input].first_columns(weights.len());
                first.with("MatMul", matrix(&[weights.len(), 1], &weights)) + offset
            }
            _ => return Err(InputError::new("ONNX cannot express this preprocessing.")),
        };
        values.push(value);
    }
    let mut columns = Vec::new();
    let mut terms = Vec::new();
    for (&value, encoding) in stored.outputs.iter().zip(&stored.encodings) {
        let is_text = stored.vocabulary(value, specs).is_some();
        terms.push(is_text.then_some(values[value]));
        columns.push(match (stored.levels(value, specs), encoding) {
            _ if is_text => values[0],
            (Some(before), Encoding::Category { levels, .. }) if before != levels => {
                values[value].sum_of_rows(&new_indices(before, levels), 1)
            }
            _ => values[value],
        });
    }
    Ok(Inputs {
        matrix: concat_columns(graph, &columns),
        terms,
    })
}

/// The predictor numbers a category's levels anew, in another order if rows were left out. This has
/// an entry for each of `before`, for a missing value and for an unseen level.
fn new_indices(before: &[String], after: &[String]) -> Vec<f64> {
    let exact = BTreeMap::from_iter(after.iter().zip(0..));
    let spellings = LevelSpellings::new(after);
    let unseen = after.len() + 1;
    let index = |level: &String| exact.get(level).copied().or_else(|| spellings.find(level));
    let indices = before.iter().map(|level| index(level).unwrap_or(unseen));
    indices
        .chain([after.len(), unseen])
        .map(|at| at as f64)
        .collect()
}

/// Each key's index, or that of an unseen level.
fn place_among<'g>(key: Tensor<'g>, keys: &[u32]) -> Tensor<'g> {
    let unseen = keys.len() as i64 + 1;
    // It must have a key, and no row's is negative.
    let keys = Vec::from_iter(keys.iter().map(|&key| i64::from(key)).chain([-1]));
    let places = Vec::from_iter(0..keys.len() as i64);
    let attributes = vec![
        ("keys_tensor", Attribute::longs(&keys)),
        ("values_tensor", Attribute::longs(&places)),
        ("default_tensor", Attribute::longs(&[unseen])),
    ];
    let key = key.cast(ElementType::Integer);
    let place = key.graph.call("LabelEncoder", &[key], attributes);
    place.cast(ElementType::Double)
}

/// `Max` and `Min` do not keep NaN in every runtime, and comparisons do.
fn clamped(value: Tensor, least: f64, most: f64) -> Tensor {
    let raised = value.less_than(least).select(least, value);
    raised.with("Greater", most).select(most, raised)
}

fn bounded(value: Tensor) -> Tensor {
    clamped(value, -LARGEST_VALUE, LARGEST_VALUE)
}

/// Past the last knot it is a line, which is added apart so that no cubes need cancel.
fn spline<'g>(value: Tensor<'g>, [knot, last_but_one, last]: [f64; 3]) -> Tensor<'g> {
    let cubic = |knot: f64| -> Tensor<'g> {
        let excess = clamped(value - knot, 0.0, last - knot);
        excess * excess * excess / (last - knot)
    };
    let beyond = clamped(value - last, 0.0, f64::MAX);
    cubic(knot) - cubic(last_but_one) + beyond * (3.0 * (last_but_one - knot))
}

/// Each gap between two points adds its rise in share, times how much of it the value has passed.
fn quantile<'g>(value: Tensor<'g>, points: &[f64], shares: &[f64]) -> Tensor<'g> {
    let differences =
        |values: &[f64]| -> Vec<f64> { values.windows(2).map(|pair| pair[1] - pair[0]).collect() };
    let n_gaps = points.len() - 1;
    if n_gaps == 0 {
        return value * 0.0 + shares[0];
    }
    let constant =
        |shape: &[usize], values: &[f64]| value.graph.constant(Attribute::doubles(shape, values));
    let starts = constant(&[n_gaps], &points[..n_gaps]);
    let widths = constant(&[n_gaps], &differences(points));
    let rises = constant(&[n_gaps, 1], &differences(shares));
    clamped((value - starts) / widths, 0.0, 1.0).with("MatMul", rises) + shares[0]
}
