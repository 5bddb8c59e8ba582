//! The checks on fitted preprocessing that has been read.

use super::check::{CheckResult, ensure};
use super::{Derivation, Feature, Preprocessed};

/// After this, every value that is read exists, comes earlier, and is of the kind that is needed.
pub fn preprocessing(stored: &Preprocessed, features: &[Feature]) -> CheckResult {
    let n_levels = |value: usize| stored.levels(value, features).map(<[String]>::len);
    for (value, derivation) in (features.len()..).zip(&stored.derived) {
        let inputs = derivation.inputs();
        ensure(
            inputs.iter().all(|&input| input < value),
            "its preprocessing reads a value that does not exist",
        )?;
        let are_numbers = inputs.iter().all(|&input| n_levels(input).is_none());
        let fits = match derivation {
            Derivation::IsMissing { .. } => true,
            Derivation::FillLevel { input, level } => {
                *input < features.len() && n_levels(*input).is_some_and(|n| (*level as usize) < n)
            }
            Derivation::Indicator { input, level } => {
                n_levels(*input).is_some_and(|n| *level as usize <= n)
            }
            Derivation::Lookup { input, values, .. } => {
                n_levels(*input).is_some_and(|n| values.len() == n + 2)
            }
            Derivation::Fill { .. } | Derivation::Product { .. } => are_numbers,
            Derivation::Power { degree, .. } => are_numbers && (1..=100).contains(degree),
            Derivation::Spline { knots, .. } => are_numbers && knots.is_sorted_by(|a, b| a < b),
            Derivation::Quantile { values, shares, .. } => {
                let ascends = values.is_sorted_by(|a, b| a < b);
                are_numbers && ascends && !values.is_empty() && values.len() == shares.len()
            }
            Derivation::Component { weights, .. } => {
                are_numbers && !inputs.is_empty() && weights.len() == inputs.len()
            }
        };
        ensure(fits, "a step of its preprocessing does not suit its input")?;
    }
    let n_values = features.len() + stored.derived.len();
    let mut outputs = stored.outputs.iter().zip(&stored.encodings);
    let are_encoded = !stored.outputs.is_empty()
        && [stored.means.len(), stored.stds.len()] == [n_values; 2]
        && stored.outputs.len() == stored.encodings.len()
        && outputs.all(|(&value, encoding)| {
            value < n_values && n_levels(value).is_some() == encoding.is_category()
        });
    ensure(
        are_encoded,
        "its preprocessing does not match its encodings",
    )
}
