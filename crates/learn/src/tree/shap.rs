//! TreeSHAP: exact SHAP values of one tree (Lundberg et al., 2020).
//!
//! An absent feature goes both ways at each split, in proportion to the training rows. The sum over
//! all coalitions then factors along each path from the root, so a leaf costs the square of its
//! depth.

use tablab_format::learner::MAX_DEPTH;
use tablab_format::model::{Child, Tree};

use super::node_statistics::NodeStatistics;
use crate::base::{ShapExplanation, ShapInput};
use crate::dataset::FeatureBlock;

/// Adds `factor` times the SHAP values of one of the outputs of a tree's leaves.
pub fn add_shap_values(
    tree: &Tree,
    output: usize,
    factor: f64,
    input: &ShapInput,
    explanation: &mut ShapExplanation,
) {
    let statistics = NodeStatistics::new(tree);
    explanation.base += factor * statistics.mean(tree.root(), output);
    let mut recursion = TreeShap {
        tree,
        statistics,
        output,
        factor,
        features: input.features,
        row: input.row,
        path: Vec::new(),
        polynomial: Vec::new(),
    };
    recursion.visit(tree.root(), &mut explanation.effects);
}

/// What the splits on one feature along a path let through.
#[derive(Clone, Copy)]
struct PathElement {
    feature: usize,
    /// The share of the training rows, which counts when the feature is absent.
    zero_fraction: f64,
    /// Whether the row itself passes, which counts when it is present.
    is_on_path: bool,
}

struct TreeShap<'a> {
    tree: &'a Tree,
    statistics: NodeStatistics<'a>,
    output: usize,
    factor: f64,
    features: &'a [FeatureBlock],
    row: u32,
    path: Vec<PathElement>,
    polynomial: Vec<f64>,
}

impl TreeShap<'_> {
    fn visit(&mut self, node: Child, effects: &mut [f64]) {
        let Child::Split(split) = node else {
            return self.add_leaf(
                self.factor * self.statistics.mean(node, self.output),
                effects,
            );
        };
        let tree = self.tree;
        let feature = tree.feature[split] as usize;
        let block = &self.features[feature];
        let goes_left = tree.goes_left(split, block.value(self.row), block.is_categorical());
        let length = self.path.len();
        let position = self
            .path
            .iter()
            .position(|element| element.feature == feature)
            .unwrap_or_else(|| {
                self.path.push(PathElement {
                    feature,
                    zero_fraction: 1.0,
                    is_on_path: true,
                });
                length
            });
        let before = self.path[position];
        for (child, taken) in tree
            .children(split)
            .into_iter()
            .zip([goes_left, !goes_left])
        {
            let zero_fraction =
                before.zero_fraction * self.statistics.rows(child) / self.statistics.rows(node);
            self.path[position] = PathElement {
                feature,
                zero_fraction,
                is_on_path: before.is_on_path && taken,
            };
            self.visit(child, effects);
        }
        self.path[position] = before;
        self.path.truncate(length);
    }

    /// A leaf's part of the game is a product over its path's elements, so the sum over coalitions
    /// of each size is a coefficient of the polynomial ∏(zero_fraction + t) over the elements that
    /// the row passes.
    fn add_leaf(&mut self, value: f64, effects: &mut [f64]) {
        let polynomial = &mut self.polynomial;
        let depth = self.path.len();
        let mut value = value;
        polynomial.clear();
        polynomial.push(1.0);
        for element in &self.path {
            if element.is_on_path {
                polynomial.push(0.0);
                for size in (1..polynomial.len()).rev() {
                    polynomial[size] =
                        polynomial[size] * element.zero_fraction + polynomial[size - 1];
                }
                polynomial[0] *= element.zero_fraction;
            } else {
                value *= element.zero_fraction;
            }
        }
        // Shapley's weight for a coalition of each size: size! (depth - 1 - size)! / depth!.
        let mut weights = [0.0; MAX_DEPTH as usize + 1];
        weights[0] = 1.0 / depth as f64;
        (1..depth).for_each(|size| {
            weights[size] = weights[size - 1] * size as f64 / (depth - size) as f64
        });
        let off_path_sum: f64 = polynomial
            .iter()
            .zip(&weights)
            .map(|(coefficient, weight)| coefficient * weight)
            .sum();
        for element in &self.path {
            effects[element.feature] += if element.is_on_path {
                // Divides this element's factor out of the polynomial, from the top down.
                let mut quotient = 0.0;
                let mut sum = 0.0;
                for size in (1..polynomial.len()).rev() {
                    quotient = polynomial[size] - quotient * element.zero_fraction;
                    sum += quotient * weights[size - 1];
                }
                value * (1.0 - element.zero_fraction) * sum
            } else {
                -value * off_path_sum
            };
        }
    }
}
