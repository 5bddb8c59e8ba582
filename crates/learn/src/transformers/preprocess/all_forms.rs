//! Each column in several forms, for an estimator whose members choose among them.

use tablab_format::model::{Derivation, outputs};

use super::builder::{Builder, Role, Term, quantile_of};
use super::ordered_target::OrderedEncoder;
use crate::base::FeatureKind;
use crate::error::FitError;

/// With fewer levels, a tree finds the best split of the category itself.
const MIN_ENCODED_LEVELS: usize = 5;
const MIN_COUNTED_LEVELS: usize = 20;
const MAX_ENCODED_CLASSES: usize = 5;
/// One pair of categories is tried for this many rows.
const ROWS_PER_PAIR: usize = 500;
/// Trees find the interactions of smaller categories better by themselves.
const MIN_PAIRED_LEVELS: usize = 50;
const MAX_PAIRS: usize = 36;
/// Levels of pairs times encoded classes, which keeps them under 5 MB in a model file.
const MAX_PAIR_VALUES: usize = 250_000;
/// A clipped number stays within this many interquartile ranges of its median.
const CLIP: f64 = 3.0;
/// Where the curve that clips is drawn, in interquartile ranges from the median.
const CLIP_POINTS: [f64; 7] = [1.0, 2.0, 3.0, 4.5, 7.0, 12.0, 30.0];

/// Adds to the terms, and gives the kind of each.
pub fn add_all_forms(builder: &mut Builder) -> Result<Vec<FeatureKind>, FitError> {
    let encoder = OrderedEncoder::new(builder, MAX_ENCODED_CLASSES)?;
    let n_classes = builder.training.target.n_classes();
    let n_encoded = outputs(n_classes).min(MAX_ENCODED_CLASSES);
    let n_pairs = (builder.training.rows.len() / ROWS_PER_PAIR).min(MAX_PAIRS) / n_encoded;
    let mut pairs = Vec::new();
    if n_pairs > 0 {
        pairs = encoder.encode_pairs(
            builder,
            n_pairs,
            MIN_PAIRED_LEVELS,
            MAX_PAIR_VALUES / n_encoded,
        )?;
    }
    let mut kinds = Vec::new();
    builder.replace_terms(&mut |builder, term| {
        let forms = match term.role {
            Role::TextTerms => vec![(term, FeatureKind::TextTerms)],
            Role::ReducedText => vec![(term, FeatureKind::ReducedText)],
            Role::Category => forms_of_category(builder, term, &encoder)?,
            _ => forms_of_number(builder, term)?,
        };
        kinds.extend(forms.iter().map(|&(_, kind)| kind));
        Ok(forms.into_iter().map(|(term, _)| term).collect())
    })?;
    builder.terms.extend(pairs);
    kinds.resize(builder.terms.len(), FeatureKind::PairStatistic);
    Ok(kinds)
}

type Forms = Result<Vec<(Term, FeatureKind)>, FitError>;

fn forms_of_category(builder: &mut Builder, term: Term, encoder: &OrderedEncoder) -> Forms {
    let Some(feature) = builder.category(term) else {
        return Ok(Vec::new());
    };
    let n_levels = feature.levels().len();
    let mut forms = vec![(term, FeatureKind::Category { n_levels })];
    if n_levels >= MIN_ENCODED_LEVELS {
        let kind = FeatureKind::TargetStatistic { n_levels };
        let statistics = encoder.encode(builder, term)?;
        forms.extend(statistics.into_iter().map(|term| (term, kind)));
    }
    if n_levels >= MIN_COUNTED_LEVELS {
        // A training row always counts itself, so an unseen level counts 1 too.
        let counts = feature.counts(builder.training.rows).into_iter().chain([1]);
        let value = builder.add(Derivation::Lookup {
            input: term.value,
            values: counts.map(|count| Some(f64::from(count))).collect(),
            class: None,
        })?;
        forms.push((term.derived(value, Role::Encoded), FeatureKind::Frequency));
    }
    Ok(forms)
}

fn forms_of_number(builder: &mut Builder, term: Term) -> Forms {
    let input = term.value;
    let sorted = builder.sorted_values(term);
    let mut clipped = vec![term];
    if let Some((values, shares)) = clipping_curve(&sorted) {
        clipped[0].value = builder.add(Derivation::Quantile {
            input,
            values,
            shares,
        })?;
    }
    if sorted.len() < builder.training.rows.len() {
        let flag = builder.add(Derivation::IsMissing { input })?;
        clipped.push(term.derived(flag, Role::MissingFlag));
    }
    let mut forms = vec![(term, FeatureKind::Number)];
    forms.extend(clipped.iter().map(|&own| (own, FeatureKind::ClippedNumber)));
    Ok(forms)
}

/// Robust scaling with smooth clipping (Holzmüller, Grinsztajn and Steinwart, 2024), as the points
/// of a broken line. `None` if the number has no scale.
fn clipping_curve(sorted: &[f64]) -> Option<(Vec<f64>, Vec<f64>)> {
    sorted.first()?;
    let range = |tail: f64| quantile_of(sorted, 1.0 - tail) - quantile_of(sorted, tail);
    // A number that is mostly one value has no interquartile range.
    let mut ranges = [range(0.25), range(0.05) / 2.0, range(0.0) / 2.0].into_iter();
    let scale = ranges.find(|&range| range > 0.0)?;
    let median = quantile_of(sorted, 0.5);
    let below = CLIP_POINTS.iter().rev().map(|point| -point);
    let points = Vec::from_iter(below.chain(CLIP_POINTS));
    let values = Vec::from_iter(points.iter().map(|point| median + point * scale));
    let clip = |point: &f64| point / (1.0 + (point / CLIP) * (point / CLIP)).sqrt();
    let is_usable = values.is_sorted_by(|a, b| a < b) && values.iter().all(|own| own.is_finite());
    is_usable.then(|| (values, points.iter().map(clip).collect()))
}
