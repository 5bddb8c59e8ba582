//! The coefficient table of a linear, logistic or Poisson model that has no penalty.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Inference {
    /// What the estimates are measured in, such as `log-odds of Yes`.
    pub unit: String,
    /// `t` or `z`.
    pub statistic: String,
    pub terms: Vec<InferenceTerm>,
    /// Each category's reference level.
    pub reference: IndexMap<String, String>,
    /// Terms that are left out, as those before them determine them.
    pub aliased: Vec<String>,
    /// Terms that have no finite estimate, because of separation.
    pub separated: Vec<String>,
    pub rows: usize,
    /// Rows that were left out for a missing value.
    pub rows_dropped: usize,
    pub df_residual: usize,
    pub deviance: f64,
    pub null_deviance: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub aic: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bic: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub r2: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub adjusted_r2: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub f: Option<f64>,
    /// The p-value of `f`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub f_p: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub residual_se: Option<f64>,
    /// The start of a stepwise selection, and then each of its steps.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub steps: Vec<SelectionStep>,
}

/// One row of the table, in original units. `low` and `high` bound a 95% interval.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct InferenceTerm {
    /// Such as `(intercept)`, `TV`, `student=Yes`, `horsepower^2` or `TV:Radio`.
    pub term: String,
    /// Past two classes, the class that is set against the first.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub class: Option<String>,
    pub estimate: f64,
    pub std_error: f64,
    /// Absent, as is `p`, where the fit is exact.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub statistic: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub p: Option<f64>,
    pub low: f64,
    pub high: f64,
    /// The odds ratio or rate ratio: the exponentials of `estimate`, `low` and `high`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub ratio: Option<[f64; 3]>,
    /// The variance inflation factor.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub vif: Option<f64>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct SelectionStep {
    /// Such as `add TV`.
    pub change: String,
    /// The criterion after it. Lower is better.
    pub score: f64,
}
