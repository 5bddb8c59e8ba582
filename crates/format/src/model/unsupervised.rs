//! The predictors of learners that have no target. Each works on a row's terms: a standard score
//! for each number, and an indicator for each level and for a missing value.

use serde::{Deserialize, Serialize};

use super::check::{CheckResult, ensure};
use super::{Feature, Model, Predictor};

/// A component's score is its loadings times the row's terms less `means`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct PrincipalAxes {
    pub means: Vec<f64>,
    /// For each component, a weight for every term.
    pub loadings: Vec<Vec<f64>>,
    pub variance_shares: Vec<f64>,
}

/// A row is in the cluster of the nearest point, or of the first among equally near ones.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct NearestPoint {
    /// Each has a value for every term.
    pub points: Vec<Vec<f64>>,
    /// Each point's index among the model's classes.
    pub clusters: Vec<u32>,
    /// The points are training rows, and not the clusters' means.
    pub are_rows: bool,
}

impl Model {
    /// How many scores it gives a row, if it is a principal component analysis.
    pub fn n_components(&self) -> Option<usize> {
        match self.final_predictor() {
            Predictor::Components(axes) => Some(axes.loadings.len()),
            _ => None,
        }
    }

    /// A clustering by distance has classes, but only ever says yes or no of each.
    pub fn has_probabilities(&self) -> bool {
        let is_by_distance = matches!(self.final_predictor(), Predictor::NearestPoint(_));
        !self.target.classes.is_empty() && !is_by_distance
    }
}

fn n_terms(features: &[Feature]) -> usize {
    features.iter().map(|own| own.encoding.terms()).sum()
}

pub(super) fn check_axes(
    axes: &PrincipalAxes,
    features: &[Feature],
    classes: usize,
) -> CheckResult {
    let n_terms = n_terms(features);
    let fits = classes == 0
        && axes.means.len() == n_terms
        && (1..=n_terms).contains(&axes.loadings.len())
        && axes.loadings.iter().all(|own| own.len() == n_terms);
    ensure(fits, "its loadings do not match its features")
}

pub(super) fn check_points(
    nearest: &NearestPoint,
    features: &[Feature],
    classes: usize,
) -> CheckResult {
    let n_terms = n_terms(features);
    let fits = !nearest.points.is_empty()
        && nearest.points.len() == nearest.clusters.len()
        && nearest.points.iter().all(|own| own.len() == n_terms)
        && nearest.clusters.iter().all(|&own| (own as usize) < classes);
    ensure(fits, "its points do not match its features and clusters")
}
