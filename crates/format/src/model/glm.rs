//! A generalised linear model with no penalty, and all that its coefficient table and its intervals
//! need.

use serde::{Deserialize, Serialize};

use super::check::{CheckResult, ensure};
use super::{Encoding, Feature, Linear};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Family {
    Gaussian,
    /// Past two classes it is multinomial, with each class set against the first.
    Binomial,
    Poisson,
}

/// A number's standard score, or the indicator of a category's level.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Term {
    pub feature: usize,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub level: Option<u32>,
}

/// It predicts as `linear` does. Its coefficients are the intercept and then `terms`, and past two
/// classes the same again for each class after the second.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Glm {
    pub family: Family,
    pub linear: Linear,
    pub terms: Vec<Term>,
    /// A row for each coefficient. The dot product of two rows is their covariance.
    pub covariance_factor: Vec<Vec<f64>>,
    /// The residual variance of a Gaussian model, and else 1.
    pub dispersion: f64,
    /// A 95% interval reaches this many standard errors to each side.
    pub critical_value: f64,
    /// The coefficients that have no finite estimate.
    pub separated: Vec<usize>,
    pub summary: FitSummary,
}

/// It plays no part in a prediction.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default)]
#[non_exhaustive]
pub struct FitSummary {
    pub rows: usize,
    pub deviance: f64,
    pub null_deviance: f64,
    /// Absent where the fit is exact.
    pub log_likelihood: Option<f64>,
    /// The variance inflation factor of each term.
    pub vif: Vec<f64>,
    pub references: Vec<Term>,
    pub aliased: Vec<Term>,
    /// Of a stepwise selection: the feature that was added or removed, and the criterion after it.
    /// The first entry is the start, and has no feature.
    pub steps: Vec<(Option<usize>, f64)>,
}

impl Glm {
    /// There are none past two classes, or under separation.
    pub fn has_intervals(&self) -> bool {
        self.linear.intercepts.len() == 1 && self.separated.is_empty()
    }

    pub fn has_prediction_intervals(&self) -> bool {
        self.has_intervals() && self.family == Family::Gaussian
    }

    /// One output's intercept, and then the weight of each of `terms`. `widths` has the number of
    /// weights of each feature.
    pub fn coefficients_of(&self, output: usize, widths: &[usize]) -> Vec<f64> {
        let weight = |term: &Term| {
            let start: usize = widths[..term.feature].iter().sum();
            self.linear.weights[output][start + term.level.unwrap_or(0) as usize]
        };
        let mut coefficients = vec![self.linear.intercepts[output]];
        coefficients.extend(self.terms.iter().map(weight));
        coefficients
    }
}

impl Term {
    /// Such as `TV` or `student=Yes`.
    pub fn name(self, features: &[Feature]) -> String {
        let feature = &features[self.feature];
        match self.level_name(feature) {
            Some(level) => format!("{}={level}", feature.label()),
            None => feature.label(),
        }
    }

    pub fn level_name(self, feature: &Feature) -> Option<&str> {
        let Encoding::Category { levels, .. } = &feature.encoding else {
            return None;
        };
        let level = levels.get(self.level? as usize);
        Some(level.map_or("(missing)", |level| level))
    }
}

/// All but `linear`, which has the checks of any linear model.
pub(super) fn check(glm: &Glm, features: &[Feature], classes: usize) -> CheckResult {
    let exists = |term: &Term| {
        features.get(term.feature).is_some_and(|feature| {
            let level = term.level.unwrap_or(0) as usize;
            term.level.is_some() == feature.encoding.is_category()
                && level < feature.encoding.terms()
        })
    };
    let n_coefficients = (glm.terms.len() + 1) * classes.saturating_sub(1).max(1);
    let rows = &glm.covariance_factor;
    let is_square =
        rows.len() == n_coefficients && rows.iter().all(|row| row.len() == n_coefficients);
    ensure(
        glm.terms.iter().all(exists) && is_square && glm.dispersion >= 0.0,
        "its covariances do not match its features and classes",
    )
}
