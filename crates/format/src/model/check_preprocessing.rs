//! The checks on fitted preprocessing that has been read.

use super::check::{CheckResult, ensure};
use super::text::{MAX_TERM_LETTERS, Vocabulary};
use super::{Derivation, Feature, Predictor, Preprocessed};

/// After this, every value that is read exists, comes earlier, and is of the kind that is needed.
pub fn preprocessing(stored: &Preprocessed, features: &[Feature]) -> CheckResult {
    let n_levels = |value: usize| stored.levels(value, features).map(<[String]>::len);
    let n_terms = |value: usize| Some(stored.vocabulary(value, features)?.terms.len());
    let is_number =
        |value: usize| stored.n_levels(value, features).is_none() && n_terms(value).is_none();
    for (value, derivation) in (features.len()..).zip(&stored.derived) {
        let inputs = derivation.inputs();
        ensure(
            inputs.iter().all(|&input| input < value),
            "its preprocessing reads a value that does not exist",
        )?;
        let are_numbers = inputs.iter().all(|&input| is_number(input));
        let fits = match derivation {
            Derivation::IsMissing { input } => are_numbers || n_levels(*input).is_some(),
            Derivation::FillLevel { input, level } => {
                *input < features.len() && n_levels(*input).is_some_and(|n| (*level as usize) < n)
            }
            Derivation::Indicator { input, level } => {
                n_levels(*input).is_some_and(|n| *level as usize <= n)
            }
            Derivation::Lookup { input, values, .. } => {
                let n_levels = stored.n_levels(*input, features);
                n_levels.is_some_and(|n| values.len() == n + 2)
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
            Derivation::Pair { keys, .. } => {
                let are_categories = inputs.iter().all(|&input| n_levels(input).is_some());
                are_categories && keys.is_sorted_by(|a, b| a < b)
            }
            Derivation::TfIdf { input, vocabulary } => {
                *input < features.len() && n_levels(*input).is_some() && is_valid(vocabulary)
            }
            Derivation::Projection { input, weights, .. } => {
                n_terms(*input).is_some_and(|n| weights.len() <= n + 1)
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
            let has_levels = n_levels(value).or(n_terms(value)).is_some();
            let suits = if encoding.is_category() {
                has_levels
            } else {
                is_number(value)
            };
            value < n_values && suits
        });
    ensure(
        are_encoded,
        "its preprocessing does not match its encodings",
    )?;
    let are_terms = Vec::from_iter(stored.outputs.iter().map(|&value| n_terms(value).is_some()));
    ensure(
        takes_its_terms(&stored.predictor, &are_terms),
        "its predictor cannot take the terms of a text",
    )
}

fn is_valid(vocabulary: &Vocabulary) -> bool {
    let mut terms = Vec::from_iter(vocabulary.terms.iter().map(String::as_str));
    terms.sort_unstable();
    let has_letters = |term: &&str| (1..=MAX_TERM_LETTERS).contains(&term.chars().count());
    terms.len() == vocabulary.counts.len()
        && terms.iter().all(has_letters)
        && terms.is_sorted_by(|a, b| a < b)
        && (vocabulary.counts.iter()).all(|&count| count <= vocabulary.texts)
}

/// `are_terms` has an entry for each feature. The predictor has yet to be checked.
fn takes_its_terms(predictor: &Predictor, are_terms: &[bool]) -> bool {
    match predictor {
        Predictor::Linear(_) | Predictor::NaiveBayes(_) => true,
        Predictor::Exp(inner) => takes_its_terms(inner, are_terms),
        Predictor::Combination(combination) => combination.members.iter().all(|member| {
            let mut inputs = member.inputs.iter().flatten();
            // The member's own check names an input that does not exist.
            inputs.any(|&input| input >= are_terms.len())
                || takes_its_terms(&member.predictor, &member.select(are_terms))
        }),
        _ => !are_terms.contains(&true),
    }
}
