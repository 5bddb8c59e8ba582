//! Computing derived values. Training and scoring both come through here.

use std::sync::Arc;

use tablab_format::model::{Derivation, Preprocessed};

use super::text::{project, tf_idf};
use crate::base::{DerivedFeatures, FeatureKind, FittedTransformer};
use crate::dataset::{CategoricalFeature, FeatureBlock, SparseFeatures};
use crate::math::add_scaled;

/// Derived numbers are cut here, so that they stay finite.
const LARGEST_VALUE: f64 = 1e300;

pub struct FittedPreprocessor {
    pub(super) derived: DerivedFeatures,
    pub(super) kinds: Option<Vec<FeatureKind>>,
    pub(super) kept_rows: Option<Vec<u32>>,
}

impl FittedPreprocessor {
    /// `stored` comes from a model that has been checked.
    pub fn load(stored: &Preprocessed) -> Self {
        Self {
            derived: DerivedFeatures::load(stored),
            kinds: None,
            kept_rows: None,
        }
    }
}

impl FittedTransformer for FittedPreprocessor {
    fn transform(&self, features: &[FeatureBlock]) -> Vec<FeatureBlock> {
        let mut values = features.to_vec();
        for derivation in &self.derived.derived {
            values.push(evaluate(derivation, &values));
        }
        let outputs = self.derived.outputs.iter();
        outputs.map(|&value| values[value].clone()).collect()
    }

    fn derived(&self) -> Option<&DerivedFeatures> {
        Some(&self.derived)
    }

    fn feature_kinds(&self) -> Option<&[FeatureKind]> {
        self.kinds.as_deref()
    }

    fn kept_rows(&self) -> Option<&[u32]> {
        self.kept_rows.as_deref()
    }
}

pub fn n_rows(block: &FeatureBlock) -> usize {
    match block {
        FeatureBlock::Dense(feature) => feature.n_rows(),
        FeatureBlock::Categorical(feature) => feature.n_rows(),
        FeatureBlock::Sparse(features) => features.n_rows(),
    }
}

pub fn evaluate(derivation: &Derivation, values: &[FeatureBlock]) -> FeatureBlock {
    let rows = 0..values.first().map_or(0, n_rows) as u32;
    let by_row = |value: &dyn Fn(u32) -> f64| {
        let bounded = |row| value(row).clamp(-LARGEST_VALUE, LARGEST_VALUE);
        FeatureBlock::dense(rows.clone().map(bounded).collect())
    };
    let map = |input: usize, function: &dyn Fn(f64) -> f64| {
        by_row(&|row| function(values[input].value(row)))
    };
    match *derivation {
        Derivation::Fill { input, value } => match &values[input] {
            FeatureBlock::Dense(feature) => FeatureBlock::Dense(feature.imputed(value)),
            other => other.clone(),
        },
        Derivation::FillLevel { input, level } => match &values[input] {
            FeatureBlock::Categorical(feature) => fill_level(feature, level),
            other => other.clone(),
        },
        Derivation::IsMissing { input } => by_row(&|row| f64::from(values[input].is_missing(row))),
        Derivation::Indicator { input, level } => {
            map(input, &|index| f64::from(index == f64::from(level)))
        }
        Derivation::Lookup {
            input, ref values, ..
        } => map(input, &|index| values[index as usize].unwrap_or(f64::NAN)),
        Derivation::Power { input, degree } => {
            map(input, &|x| (1..degree).fold(x, |power, _| power * x))
        }
        Derivation::Product { left, right } => {
            by_row(&|row| values[left].value(row) * values[right].value(row))
        }
        Derivation::Spline { input, knots, .. } => map(input, &|x| spline(x, knots)),
        Derivation::Quantile {
            input,
            ref values,
            ref shares,
        } => map(input, &|x| interpolate(x, values, shares)),
        Derivation::Component {
            ref inputs,
            ref weights,
            offset,
            ..
        } => {
            let mut sums = vec![offset; rows.len()];
            for (&input, &weight) in inputs.iter().zip(weights) {
                if let FeatureBlock::Dense(feature) = &values[input] {
                    add_scaled(&mut sums, weight, feature.as_slice());
                }
            }
            by_row(&|row| sums[row as usize])
        }
        Derivation::Pair {
            left,
            right,
            ref keys,
        } => match (&values[left], &values[right]) {
            (FeatureBlock::Categorical(left), FeatureBlock::Categorical(right)) => {
                FeatureBlock::Categorical(evaluate_pair(left, right, keys))
            }
            (other, _) => other.clone(),
        },
        Derivation::TfIdf {
            input,
            ref vocabulary,
        } => match &values[input] {
            FeatureBlock::Categorical(feature) => {
                FeatureBlock::Sparse(SparseFeatures::Csr(Arc::new(tf_idf(feature, vocabulary))))
            }
            other => other.clone(),
        },
        Derivation::Projection {
            input,
            ref weights,
            offset,
            ..
        } => match &values[input] {
            FeatureBlock::Sparse(SparseFeatures::Csr(matrix)) => {
                by_row(&|row| project(matrix, row, weights, offset))
            }
            other => other.clone(),
        },
        _ => by_row(&|_| f64::NAN),
    }
}

pub fn pair_key(left: &CategoricalFeature, right: &CategoricalFeature, row: u32) -> u32 {
    left.index(row) * (right.missing_index() + 2) + right.index(row)
}

pub fn evaluate_pair(
    left: &CategoricalFeature,
    right: &CategoricalFeature,
    keys: &[u32],
) -> CategoricalFeature {
    let index = |row| {
        let found = keys.binary_search(&pair_key(left, right, row));
        found.unwrap_or(keys.len() + 1) as u32
    };
    let indices = (0..left.n_rows() as u32).map(index).collect();
    // Only a lookup reads it, so its levels need no names.
    CategoricalFeature::from_indices(indices, Arc::new(vec![String::new(); keys.len()]))
}

fn fill_level(feature: &CategoricalFeature, level: u32) -> FeatureBlock {
    let index = |row| match feature.index(row) {
        missing if missing == feature.missing_index() => level,
        index => index,
    };
    let indices = (0..feature.n_rows() as u32).map(index).collect();
    let levels = Arc::new(feature.levels().to_vec());
    FeatureBlock::Categorical(CategoricalFeature::from_indices(indices, levels))
}

/// Past the last knot it is a line, which is added apart so that no cubes need cancel.
fn spline(x: f64, [knot, last_but_one, last]: [f64; 3]) -> f64 {
    let cubic = |knot: f64| {
        let excess = (x - knot).clamp(0.0, last - knot);
        excess * excess * excess / (last - knot)
    };
    let beyond = (x - last).clamp(0.0, f64::MAX);
    cubic(knot) - cubic(last_but_one) + beyond * (3.0 * (last_but_one - knot))
}

fn interpolate(x: f64, points: &[f64], shares: &[f64]) -> f64 {
    match points.partition_point(|&point| point <= x) {
        _ if x.is_nan() => x,
        0 => shares[0],
        above if above == points.len() => shares[above - 1],
        above => {
            let passed = (x - points[above - 1]) / (points[above] - points[above - 1]);
            shares[above - 1] + passed * (shares[above] - shares[above - 1])
        }
    }
}
