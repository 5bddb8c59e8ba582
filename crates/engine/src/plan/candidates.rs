//! Spelling a sweep out into candidates: the whole grid, or a random draw from it.

use serde_json::Value;
use tablab_format::note::InputError;
use tablab_format::recipe::options::is_option;
use tablab_format::recipe::{Experiment, Params, SplitOptions};
use tablab_format::suggest;
use tablab_learn::model_selection::{parameter_grid, sample_parameters};

use crate::error::bail;
use crate::limits;

/// A parameter, and its values.
type Axis<'a> = (&'a String, &'a [Value]);

/// In the grid's order, in which the last parameter changes fastest.
///
/// A learner's initial sweep is not the user's, so it yields to them: it stands outside
/// `search.budget`, and is dropped if there are no folds, or too many fits with it.
pub fn expand(experiment: &Experiment, split: &SplitOptions) -> Result<Vec<Params>, InputError> {
    let is_initial = |(name, _): &Axis| Some(name.as_str()) == experiment.initial_sweep_param();
    let (initial, own): (Vec<Axis>, Vec<Axis>) =
        axes(experiment)?.into_iter().partition(is_initial);
    let candidates = expand_axes(&own, experiment, split)?;
    let has_room = |(_, values): &&Axis| {
        let n_fits = candidates.len() * values.len() * split.folds as usize;
        (1..=limits::FITS).contains(&n_fits)
    };
    let Some(&(name, values)) = initial.first().filter(has_room) else {
        return Ok(candidates);
    };
    let with_value = |params: &Params, value: &Value| {
        let mut params = params.clone();
        params.insert(name.clone(), value.clone());
        params
    };
    let swept = |params| values.iter().map(move |value| with_value(params, value));
    Ok(candidates.iter().flat_map(swept).collect())
}

fn expand_axes(
    axes: &[Axis],
    experiment: &Experiment,
    split: &SplitOptions,
) -> Result<Vec<Params>, InputError> {
    let grid_size = axes.iter().fold(1u64, |size, (_, values)| {
        size.saturating_mul(values.len() as u64)
    });
    let count = match experiment.search {
        Some(search) if search.budget == 0 => bail!("`search.budget` must be at least 1."),
        Some(search) => grid_size.min(search.budget.into()),
        None => grid_size,
    };
    if count > 1 && split.folds == 0 {
        bail!(
            "A sweep needs cross-validation to choose its winner. Set `split.folds`, or give each \
             parameter one value."
        );
    }
    if count.saturating_mul(split.folds.into()) > limits::FITS as u64 {
        bail!(
            "{count} candidates in {} folds is over the limit of {} fits. Sweep fewer values, or \
             set `search.budget`.",
            split.folds,
            limits::FITS
        );
    }
    let n_values: Vec<usize> = axes.iter().map(|(_, values)| values.len()).collect();
    let candidates = if count < grid_size {
        sample_parameters(&n_values, count as usize, split.seed)
    } else {
        parameter_grid(&n_values)
    };
    let params = |indices: Vec<usize>| {
        axes.iter()
            .zip(indices)
            .map(|((name, values), index)| ((*name).clone(), values[index].clone()))
            .collect()
    };
    Ok(candidates.into_iter().map(params).collect())
}

/// Each parameter that the experiment sets, with its checked values.
fn axes(experiment: &Experiment) -> Result<Vec<Axis<'_>>, InputError> {
    let learner = experiment.learner.name();
    let known = experiment.learner.params();
    let mut axes = Vec::new();
    for (name, given) in &experiment.params {
        let member_param = experiment.learner.member_param();
        if member_param.is_some_and(|param| param.name == name) {
            // A list of members is one value. It is checked once the task is known.
            axes.push((name, std::slice::from_ref(given)));
            continue;
        }
        if is_option(name) {
            axes.push((name, super::options::values(name, given)?));
            continue;
        }
        let Some(param) = known.iter().find(|param| param.name == name) else {
            let hint = suggest::hint(name, experiment.learner.param_names());
            bail!("`{name}` is not a parameter of `{learner}`. {hint}");
        };
        let values = given
            .as_array()
            .map_or(std::slice::from_ref(given), Vec::as_slice);
        if values.is_empty() {
            bail!("The list for `{name}` is empty. Give it a value, or remove it.");
        }
        values
            .iter()
            .try_for_each(|value| param.check(value))
            .map_err(InputError::new)?;
        axes.push((name, values));
    }
    Ok(axes)
}
