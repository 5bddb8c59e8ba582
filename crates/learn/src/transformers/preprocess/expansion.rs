//! Powers, natural cubic splines and interactions.

use tablab_format::model::Derivation;
use tablab_format::recipe::preprocess::Interactions;

use super::builder::{Builder, Role, Term, quantile_of};
use super::categories::{indicators, reference_level};
use super::options::Preprocessor;
use crate::error::FitError;

/// A number with two values is left alone, as any function of it is a line.
pub fn add_powers_and_splines(
    builder: &mut Builder,
    degree: usize,
    n_knots: Option<usize>,
) -> Result<(), FitError> {
    if degree == 1 && n_knots.is_none() {
        return Ok(());
    }
    builder.replace_terms(&mut |builder, term| {
        let mut terms = vec![term];
        if term.role != Role::Number {
            return Ok(terms);
        }
        let sorted = builder.sorted_values(term);
        if sorted.chunk_by(|a, b| a == b).nth(2).is_none() {
            return Ok(terms);
        }
        let input = term.value;
        let powers = (2..=degree as u32).map(|degree| Derivation::Power { input, degree });
        let splines = n_knots.map(|n_knots| spline_terms(input, &sorted, n_knots));
        for derivation in powers.chain(splines.into_iter().flatten()) {
            terms.push(term.derived(builder.add(derivation)?, Role::Number));
        }
        Ok(terms)
    })
}

/// With the number itself, these span the natural cubic splines on knots at evenly spaced
/// quantiles (Hastie, Tibshirani and Friedman, section 5.2.1). Knots that tie count once.
fn spline_terms(input: usize, sorted: &[f64], n_knots: usize) -> Vec<Derivation> {
    let knot = |index: usize| quantile_of(sorted, index as f64 / (n_knots - 1) as f64);
    let mut knots: Vec<f64> = (0..n_knots).map(knot).collect();
    knots.dedup();
    let [ref others @ .., last_but_one, last] = knots[..] else {
        return Vec::new();
    };
    let term = |(number, &knot)| Derivation::Spline {
        input,
        knots: [knot, last_but_one, last],
        number,
    };
    (1..).zip(others).map(term).collect()
}

/// The products of `main_effects` from two columns. A category takes part through an indicator for
/// each level but its reference.
pub fn add_interactions(
    builder: &mut Builder,
    main_effects: &[Term],
    options: &Preprocessor,
) -> Result<(), FitError> {
    let Some(interactions) = &options.interactions else {
        return Ok(());
    };
    let mut effects = main_effects.to_vec();
    let idle_roles = [Role::MissingFlag, Role::TextTerms, Role::ReducedText];
    effects.retain(|term| !idle_roles.contains(&term.role));
    let columns: Vec<&[Term]> = effects
        .chunk_by(|&a, &b| builder.column(a) == builder.column(b))
        .collect();
    let find = |name: &String| {
        let is_named = |terms: &&[Term]| builder.column_name(terms[0]) == Some(name);
        columns.iter().position(is_named)
    };
    let pairs: Vec<[usize; 2]> = match interactions {
        Interactions::All => {
            builder.check_room(
                columns
                    .len()
                    .saturating_mul(columns.len().saturating_sub(1))
                    / 2,
            )?;
            let pairs_from = |left| (left + 1..columns.len()).map(move |right| [left, right]);
            (0..columns.len()).flat_map(pairs_from).collect()
        }
        // `select` may have left one of a pair out.
        Interactions::Pairs(pairs) => pairs
            .iter()
            .filter_map(|[left, right]| Some([find(left)?, find(right)?]))
            .collect(),
    };
    let mut factors: Vec<Vec<Term>> = Vec::new();
    for (index, terms) in columns.iter().enumerate() {
        let is_used = pairs.iter().any(|pair| pair.contains(&index));
        let terms = if is_used { *terms } else { &[] };
        factors.push(as_numbers(builder, terms, options)?);
    }
    let n_products = |&[left, right]: &[usize; 2]| factors[left].len() * factors[right].len();
    builder.check_room(pairs.iter().map(n_products).fold(0, usize::saturating_add))?;
    for [left, right] in pairs {
        for a in &factors[left] {
            for b in &factors[right] {
                let value = builder.add(Derivation::Product {
                    left: a.value,
                    right: b.value,
                })?;
                builder.terms.push(a.derived(value, Role::Number));
            }
        }
    }
    Ok(())
}

fn as_numbers(
    builder: &mut Builder,
    terms: &[Term],
    options: &Preprocessor,
) -> Result<Vec<Term>, FitError> {
    let mut numbers = Vec::new();
    for &term in terms {
        let Some(feature) = builder.category(term) else {
            numbers.push(term);
            continue;
        };
        let chosen = options.references.get(term.feature);
        let chosen = chosen.and_then(Option::as_deref);
        if let Some((_, others)) = reference_level(&feature, builder.training.rows, chosen) {
            numbers.extend(indicators(builder, term, &others)?);
        }
    }
    Ok(numbers)
}
