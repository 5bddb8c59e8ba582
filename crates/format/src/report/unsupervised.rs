//! What an experiment without a target found.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::recipe::Params;

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Components {
    /// Each component's share of the features' total variance.
    pub variance_shares: Vec<f64>,
    /// From a column, or `column=level`, to its weight in each component.
    pub loadings: IndexMap<String, Vec<f64>>,
}

/// Clusters are numbered from 1, the largest first.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Clusters {
    pub sizes: Vec<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub silhouette: Option<f64>,
    /// The sum of squared distances to the clusters' means, over the scaled features.
    pub inertia: f64,
    /// Of a mixture, on the scaled features.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bic: Option<f64>,
    /// From a number column to its mean in each cluster, and from `column=level` to its share.
    pub means: IndexMap<String, Vec<Option<f64>>>,
    /// Each candidate of a sweep.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub candidates: Vec<ClusteringCandidate>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub comparison: Option<LabelComparison>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct ClusteringCandidate {
    pub params: Params,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub silhouette: Option<f64>,
    pub inertia: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bic: Option<f64>,
}

/// The clusters beside a known label, over the rows that have one.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct LabelComparison {
    pub column: String,
    /// From a label to its rows in each cluster.
    pub counts: IndexMap<String, Vec<usize>>,
    /// 1 if they agree, and about 0 by chance.
    pub adjusted_rand: f64,
}
