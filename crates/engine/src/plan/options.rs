//! Checking an experiment's `preprocess` and `inference` against its task.

use serde_json::Value;
use tablab_format::model::LevelSpellings;
use tablab_format::note::{InputError, Note};
use tablab_format::order::natural_order;
use tablab_format::recipe::options::{self, COMPARE_WITH, REFERENCE, SELECTION};
use tablab_format::recipe::preprocess::{self, Interactions};
use tablab_format::recipe::{Experiment, Params, Task};
use tablab_format::report::DETAILS_KEY;
use tablab_format::schema::ColumnType;
use tablab_format::short_sort::ShortSort;
use tablab_format::suggest;
use tablab_learn::math::round_to_digits;

use super::task::LearningTask;
use crate::error::bail;
use crate::{columns, text};

/// The values to try of an option among the parameters, each of them checked.
pub fn values<'a>(name: &str, given: &'a Value) -> Result<&'a [Value], InputError> {
    let Some(key) = name.strip_prefix(preprocess::PREFIX) else {
        return Ok(std::slice::from_ref(given));
    };
    let values = match given.as_array() {
        Some(values) if !preprocess::takes_a_list(key) => values,
        _ => std::slice::from_ref(given),
    };
    if values.is_empty() {
        bail!("The list for `{key}` is empty. Give it a value, or remove it.");
    }
    for value in values {
        preprocess::check(key, value).map_err(InputError::new)?;
    }
    Ok(values)
}

/// Whether the rows with a missing feature are left out before the split. If `drop_rows` is one
/// of several values, all need the same held-out rows, so only its training rows are left out.
pub fn drops_incomplete_rows(experiment: &Experiment) -> bool {
    match experiment.preprocess("impute") {
        Some(Value::Array(values)) => values.iter().all(|value| value == "drop_rows"),
        Some(value) => value == "drop_rows",
        None => experiment.has_inference(),
    }
}

/// The experiment with its options checked, and their columns and levels spelt as the table does.
pub fn resolve(
    task: &LearningTask,
    experiment: &Experiment,
    notes: &mut Vec<Note>,
) -> Result<Experiment, InputError> {
    let mut resolved = experiment.clone();
    // A report's parameters may have been copied into the experiment.
    resolved.params.shift_remove(DETAILS_KEY);
    check_inference(&mut resolved)?;
    check_target(task, experiment)?;
    if experiment.compare_with().is_some() && !experiment.learner.capabilities().finds_clusters {
        let learner = experiment.learner.name();
        bail!("`{COMPARE_WITH}` is for a clustering, which `{learner}` is not. Remove it.");
    }
    let is_undone = |scale: &Value| scale == "min_max" || scale == "none";
    let has_members = experiment.learner.member_param().is_some()
        || experiment.learner.capabilities().chooses_members;
    if has_members && tried(experiment, "scale").any(is_undone) {
        bail!(
            "The members of `{}` each take standard scores if they need them, which would undo \
             this `scale`. Remove it.",
            experiment.learner.name()
        );
    }
    let texts = &task.features.texts;
    resolved.set_preprocess(
        preprocess::TEXT,
        (!texts.is_empty()).then(|| texts[..].into()),
    );
    if experiment.has_inference() && !texts.is_empty() {
        bail!("`inference` gives no standard errors for the words of a `text`. Remove one.");
    }
    if !texts.is_empty() {
        penalise_terms(task, &mut resolved);
    }
    if let Some(Interactions::Pairs(pairs)) = experiment.interactions() {
        resolved.set_interactions(Some(&resolve_pairs(task, &pairs)?));
    }
    for (column, level) in experiment.reference_levels() {
        resolved.set_reference_level(&column, None);
        let (column, level) = resolve_reference(task, &column, &level)?;
        resolved.set_reference_level(&column, Some(&level));
    }
    let n_columns = task.features.names.len();
    if tried(experiment, "select").any(|n| n.as_f64() > Some(n_columns as f64)) {
        let columns = text::count(n_columns, "column");
        let message = format!("`select` asks for more than the {columns}, so it keeps them all.");
        notes.push(Note::info("select_all", message));
    }
    Ok(resolved)
}

/// A text has more terms than rows. Least squares would memorise them, and its usual sweep is too
/// strong for them, so a penalty that the user has not chosen becomes scikit-learn's `alpha=2`.
fn penalise_terms(task: &LearningTask, experiment: &mut Experiment) {
    const PENALTY: &str = "penalty";
    let sweeps_penalty = experiment
        .learner
        .initial_sweep()
        .is_some_and(|own| own.param == PENALTY);
    let is_chosen =
        experiment.params.contains_key(PENALTY) && experiment.initial_sweep_param().is_none();
    if sweeps_penalty && !is_chosen {
        let mut penalty = [2.0 / task.partition.train.len() as f64];
        round_to_digits(&mut penalty, 2);
        experiment
            .params
            .insert(PENALTY.to_owned(), penalty[0].into());
    }
}

/// Checks the options of a model file, which are to be fitted again.
pub fn check_stored(params: &Params) -> Result<(), InputError> {
    for (name, value) in params {
        if let Some(key) = name.strip_prefix(preprocess::PREFIX) {
            preprocess::check(key, value).map_err(InputError::new)?;
        }
    }
    Ok(())
}

fn tried<'a>(experiment: &'a Experiment, key: &str) -> impl Iterator<Item = &'a Value> {
    let given = experiment.preprocess(key);
    let list = given.and_then(Value::as_array).into_iter().flatten();
    list.chain(given.filter(|value| !value.is_array()))
}

/// It drops the learner's initial sweep, which is not the user's.
fn check_inference(experiment: &mut Experiment) -> Result<(), InputError> {
    let learner = experiment.learner.name();
    if !experiment.has_inference() {
        let is_given = |key: &&str| experiment.params.contains_key(*key);
        if let Some(key) = [REFERENCE, SELECTION].into_iter().find(is_given) {
            bail!("`{key}` needs `inference`. Set that to true, or remove `{key}`.");
        }
        return Ok(());
    }
    if !experiment.learner.capabilities().has_inference {
        bail!("`inference` is for `linear`, `logistic` and `poisson`, not `{learner}`. Remove it.");
    }
    if experiment.class_weight.is_some() {
        bail!("`class_weight` would make the standard errors of `inference` wrong. Remove one.");
    }
    if let Some(param) = experiment.initial_sweep_param() {
        experiment.params.shift_remove(param);
    }
    let is_penalty = |(name, value): (&String, &Value)| name == "penalty" && *value != 0.0;
    if experiment.params.iter().any(is_penalty) {
        bail!("`inference` fits with no penalty. Remove `penalty`, or `inference`.");
    }
    let is_idle = |name: &str| experiment.learner.param(name).is_some();
    let mut params = experiment.params.clone();
    params.retain(|name, _| options::is_option(name) || !is_idle(name));
    experiment.params = params;
    Ok(())
}

fn check_target(task: &LearningTask, experiment: &Experiment) -> Result<(), InputError> {
    let target_spec = &task.target_spec;
    let target = &target_spec.name;
    let takes_logarithm = tried(experiment, preprocess::LOG_TARGET).any(|is_on| is_on == true);
    if !experiment.learner.capabilities().needs_target {
        let uses = [
            ("`log_target`", takes_logarithm),
            ("`select`", experiment.preprocess("select").is_some()),
            (
                "Target encoding",
                tried(experiment, "categories")
                    .any(|own| own == "target" || own == "ordered_target"),
            ),
            (
                "`category_pairs`",
                experiment.preprocess("category_pairs").is_some(),
            ),
        ];
        if let Some((what, _)) = uses.into_iter().find(|(_, is_used)| *is_used) {
            let learner = experiment.learner.name();
            bail!("{what} needs a target, and `{learner}` has none. Remove it.");
        }
    }
    if !takes_logarithm {
        return Ok(());
    }
    if target_spec.task != Task::Regression {
        bail!("`log_target` is for a number, but `{target}` is taken as classes. Remove it.");
    }
    let values = target_spec.target.gather(&task.partition.train);
    match values.iter().filter(|&&value| value <= 0.0).count() {
        0 => Ok(()),
        n_rows => bail!(
            "`log_target` needs a target above 0, but `{target}` is 0 or less in {}. Filter those \
             out, or remove `log_target`. For counts, `poisson` takes zeros.",
            text::count(n_rows, "training row")
        ),
    }
}

/// The feature that the key `key` names.
fn feature<'a>(task: &'a LearningTask, name: &str, key: &str) -> Result<&'a String, InputError> {
    let table = &task.derived.table;
    let names = &task.features.names;
    let spelt = table.find(name).map(|index| &table.names()[index]);
    spelt.filter(|own| names.contains(own)).ok_or_else(|| {
        let hint = suggest::hint(name, names.iter().map(String::as_str));
        InputError::new(format!(
            "`{key}` names `{name}`, which is not one of the features. {hint}"
        ))
    })
}

/// A pair that is given twice, in either order, counts once.
fn resolve_pairs(task: &LearningTask, pairs: &[[String; 2]]) -> Result<Interactions, InputError> {
    let mut resolved: Vec<[String; 2]> = Vec::new();
    for [left, right] in pairs {
        let left = feature(task, left, preprocess::INTERACTIONS)?;
        let right = feature(task, right, preprocess::INTERACTIONS)?;
        if left == right {
            bail!("An interaction is of two columns, not of `{left}` with itself. Use `degree`.");
        }
        if let Some(text) = [left, right]
            .into_iter()
            .find(|own| task.features.texts.contains(own))
        {
            bail!("`{text}` is read as words, so it can be in no interaction.");
        }
        let is_same = |pair: &[String; 2]| pair.contains(left) && pair.contains(right);
        if !resolved.iter().any(is_same) {
            resolved.push([left.clone(), right.clone()]);
        }
    }
    Ok(Interactions::Pairs(resolved))
}

fn resolve_reference(
    task: &LearningTask,
    name: &str,
    level: &str,
) -> Result<(String, String), InputError> {
    let name = feature(task, name, REFERENCE)?;
    let table = &task.derived.table;
    let column = &table.columns()[columns::find(table, name, "feature")?];
    if column.kind() != ColumnType::Category {
        bail!(
            "`reference` names `{name}`, which is a {}, so it has no levels. Read it as a \
             category in `data.types`.",
            column.kind().name()
        );
    }
    let counts = columns::level_counts(column, &task.partition.train);
    let used = column.levels().into_iter().zip(counts);
    let mut levels: Vec<String> = used
        .filter(|&(_, count)| count > 0)
        .map(|(level, _)| level.to_owned())
        .collect();
    levels.sort_short_by(|a, b| natural_order(a, b));
    let exact = levels.iter().position(|own| own == level);
    match exact.or_else(|| LevelSpellings::new(&levels).find(level)) {
        Some(index) => Ok((name.clone(), levels.swap_remove(index))),
        None => {
            let hint = suggest::hint(level, levels.iter().map(String::as_str));
            bail!("No training row has the reference level `{level}` of `{name}`. {hint}")
        }
    }
}
