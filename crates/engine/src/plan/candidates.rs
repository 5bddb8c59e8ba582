//! Spelling a sweep out into candidates: the whole grid, or a random draw from it.

use std::collections::BTreeSet;

use serde_json::Value;
use tablab_format::note::InputError;
use tablab_format::recipe::{Experiment, Params, SplitOptions};
use tablab_format::suggest;
use tablab_learn::random::{Purpose, Random};

use crate::error::refuse;
use crate::limits;

/// In the grid's order, in which the last parameter changes fastest.
pub fn expand(experiment: &Experiment, split: &SplitOptions) -> Result<Vec<Params>, InputError> {
    let axes = axes(experiment)?;
    let grid = axes.iter().fold(1u64, |size, (_, values)| {
        size.saturating_mul(values.len() as u64)
    });
    let count = match experiment.search {
        Some(search) if search.budget == 0 => refuse!("`search.budget` must be at least 1."),
        Some(search) => grid.min(search.budget.into()),
        None => grid,
    };
    if count > 1 && split.folds == 0 {
        refuse!(
            "A sweep needs cross-validation to choose its winner. Set `split.folds`, or give each parameter one value."
        );
    }
    if count.saturating_mul(split.folds.into()) > limits::FITS as u64 {
        refuse!(
            "{count} candidates in {} folds is over the limit of {} fits. Sweep fewer values, or set `search.budget`.",
            split.folds,
            limits::FITS
        );
    }
    let mut picks = BTreeSet::<Vec<usize>>::new();
    if count < grid {
        let mut random = Random::new(split.seed, Purpose::Search);
        while (picks.len() as u64) < count {
            picks.insert(
                axes.iter()
                    .map(|(_, values)| random.below(values.len()))
                    .collect(),
            );
        }
    } else {
        picks.insert(Vec::new());
        for (_, values) in &axes {
            let longer = |pick: Vec<usize>| {
                (0..values.len()).map(move |index| [&pick[..], &[index]].concat())
            };
            picks = picks.into_iter().flat_map(longer).collect();
        }
    }
    let params = |pick: Vec<usize>| {
        axes.iter()
            .zip(pick)
            .map(|((name, values), index)| ((*name).clone(), values[index].clone()))
            .collect()
    };
    Ok(picks.into_iter().map(params).collect())
}

fn axes(experiment: &Experiment) -> Result<Vec<(&String, &[Value])>, InputError> {
    let learner = experiment.learner.name();
    let known = experiment.learner.params();
    let mut axes = Vec::new();
    for (name, given) in &experiment.params {
        let Some(param) = known.iter().find(|param| param.name == name) else {
            let hint = suggest::hint(name, known.iter().map(|param| param.name));
            refuse!("`{name}` is not a parameter of `{learner}`. {hint}");
        };
        let values = given
            .as_array()
            .map_or(std::slice::from_ref(given), Vec::as_slice);
        if values.is_empty() {
            refuse!("The list for `{name}` is empty. Give it a value, or remove it.");
        }
        values
            .iter()
            .try_for_each(|value| param.check(value))
            .map_err(InputError::new)?;
        axes.push((name, values));
    }
    Ok(axes)
}
