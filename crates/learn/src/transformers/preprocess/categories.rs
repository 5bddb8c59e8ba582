//! Categories as indicators or as ordinal codes.

use tablab_format::model::Derivation;
use tablab_format::order::natural_order;
use tablab_format::short_sort::ShortSort;

use super::builder::{Builder, Role, Term};
use crate::dataset::CategoricalFeature;
use crate::error::FitError;

/// The indices of the levels that `rows` have, in natural order. A missing value comes last.
fn levels_in_order(feature: &CategoricalFeature, rows: &[u32]) -> Vec<u32> {
    let counts = feature.counts(rows);
    let names = feature.levels();
    let mut levels = Vec::from_iter(0..feature.missing_index());
    levels.sort_short_by(|&a, &b| natural_order(&names[a as usize], &names[b as usize]));
    levels.push(feature.missing_index());
    levels.retain(|&level| counts[level as usize] > 0);
    levels
}

/// The reference level, and the others in natural order. It is `chosen` if `rows` have that, and
/// else the first.
pub fn reference_level(
    feature: &CategoricalFeature,
    rows: &[u32],
    chosen: Option<&str>,
) -> Option<(u32, Vec<u32>)> {
    let mut levels = levels_in_order(feature, rows);
    let name = |level: u32| feature.levels().get(level as usize).map(String::as_str);
    let is_chosen = |&level: &u32| chosen.is_some() && name(level) == chosen;
    let position = levels.iter().position(is_chosen).unwrap_or(0);
    levels.first()?;
    Some((levels.remove(position), levels))
}

pub fn indicators(
    builder: &mut Builder,
    term: Term,
    levels: &[u32],
) -> Result<Vec<Term>, FitError> {
    builder.check_room(levels.len())?;
    let input = term.value;
    let indicator = |&level: &u32| {
        let value = builder.add(Derivation::Indicator { input, level })?;
        Ok(term.derived(value, Role::Indicator))
    };
    levels.iter().map(indicator).collect()
}

pub fn one_hot(builder: &mut Builder) -> Result<(), FitError> {
    builder.replace_terms(&mut |builder, term| match builder.category(term) {
        Some(feature) => {
            let levels = levels_in_order(&feature, builder.training.rows);
            indicators(builder, term, &levels)
        }
        None => Ok(vec![term]),
    })
}

/// Levels count from 0 in natural order. Where numbers cannot be missing, a missing value and an
/// unseen level take the mean code.
pub fn ordinal(builder: &mut Builder, needs_filling: bool) -> Result<(), FitError> {
    builder.replace_terms(&mut |builder, term| {
        let Some(feature) = builder.category(term) else {
            return Ok(vec![term]);
        };
        let mut levels = levels_in_order(&feature, builder.training.rows);
        levels.retain(|&level| level != feature.missing_index());
        let counts = feature.counts(builder.training.rows);
        let mut values = vec![None; counts.len() + 1];
        let mut n_known = 0.0;
        let mut total = 0.0;
        for (code, level) in (0u32..).zip(levels) {
            values[level as usize] = Some(f64::from(code));
            n_known += f64::from(counts[level as usize]);
            total += f64::from(code) * f64::from(counts[level as usize]);
        }
        let mean = needs_filling.then(|| total / f64::max(n_known, 1.0));
        let value = builder.add(Derivation::Lookup {
            input: term.value,
            values: values.into_iter().map(|code| code.or(mean)).collect(),
            class: None,
        })?;
        Ok(vec![term.derived(value, Role::Encoded)])
    })
}
