//! Changing the target of every experiment, and keeping each choice that still applies.

use tablab_format::metric::Metric;
use tablab_format::recipe::preprocess::{Interactions, LOG_TARGET};
use tablab_format::recipe::{ClassWeight, Experiment, Recipe, Task};

use crate::columns::unused_name;
use crate::experiments::{common_target, has_target, start_with};

/// `suggested` is the engine's usual comparison for the new target, which a recipe with no target
/// yet takes. Otherwise the result is a message on what was kept, and what could not be.
pub fn retarget(recipe: &mut Recipe, suggested: Vec<Experiment>) -> Option<String> {
    let first = suggested.first()?.clone();
    if !recipe.experiments.iter().any(has_target) {
        start_with(recipe, suggested);
        return None;
    }
    let target = &first.target;
    let task = match first.learner.suits(Task::Regression) {
        true => Task::Regression,
        false => Task::Classification,
    };
    let former = common_target(recipe);
    let stem = first.name.strip_suffix(first.learner.name())?;
    let mut sentences = vec![format!(
        "The models now predict {target}, and need training again. Their settings and the columns \
         left out are kept."
    )];
    for index in 0..recipe.experiments.len() {
        let taken = Vec::from_iter(recipe.experiments.iter().map(|own| own.name.clone()));
        let experiment = &mut recipe.experiments[index];
        if !has_target(experiment) || experiment.target == *target {
            continue;
        }
        let before = experiment.clone();
        let lost = set_target(experiment, target, task);
        if experiment.learner != before.learner {
            experiment.add_initial_sweep(&recipe.split);
        }
        if has_default_name(&before) {
            let is_bare =
                before.name.starts_with(before.learner.name()) && !before.name.contains('-');
            let stem = if is_bare { "" } else { stem };
            let wanted = format!("{stem}{}", experiment.learner.name());
            let others = Vec::from_iter(taken.into_iter().filter(|name| *name != before.name));
            experiment.name = unused_name(&wanted, &others);
        }
        let name = &experiment.name;
        if experiment.learner != before.learner {
            let old = before.learner.title();
            let new = experiment.learner.title().to_lowercase();
            sentences.push(format!(
                "{old} cannot predict it, so {new} takes its place."
            ));
        }
        if !lost.is_empty() {
            sentences.push(format!("Not kept in {name}: {}.", lost.join(", ")));
        }
    }
    sentences.extend(former.filter(|former| former != target).map(|former| {
        let is_feature = recipe
            .features
            .as_ref()
            .is_none_or(|list| list.contains(&former));
        match is_feature {
            true => format!("{former} can now be learned from: untick it if new rows lack it."),
            false => format!("{former} is not among the columns to learn from."),
        }
    }));
    Some(sentences.join(" "))
}

/// Such as `price-forest` or `tree_2`. A name of the user's own stays.
fn has_default_name(experiment: &Experiment) -> bool {
    let name = experiment.name.as_str();
    let letters = |text: &str| String::from_iter(text.chars().filter(|own| own.is_alphanumeric()));
    let unnumbered = name.trim_end_matches(|own: char| own.is_ascii_digit());
    let stem = unnumbered
        .trim_end_matches('_')
        .strip_suffix(experiment.learner.name());
    stem.is_some_and(|stem| letters(&experiment.target).starts_with(&letters(stem)))
}

/// Returns the choices that no longer apply, in words.
fn set_target(experiment: &mut Experiment, target: &str, task: Task) -> Vec<&'static str> {
    let before = experiment.clone();
    target.clone_into(&mut experiment.target);
    experiment.set_task(Some(task));
    experiment.task = None;

    // `set_task` clears whatever may depend on the task. What suits this one comes back.
    experiment.metric = before
        .metric
        .filter(|own| Metric::of_task(task).contains(own));
    let is_rule = |weights: &ClassWeight| matches!(weights, ClassWeight::Rule(_));
    let weights = before.class_weight.clone().filter(is_rule);
    experiment.class_weight = weights.filter(|_| task == Task::Classification);
    if experiment.learner == before.learner {
        restore_choices(experiment, &before, task);
    }

    if let Some(features) = &mut experiment.features {
        features.retain(|name| name != target);
    }
    experiment.set_reference_level(target, None);
    if let Some(Interactions::Pairs(mut pairs)) = experiment.interactions() {
        pairs.retain(|pair| pair.iter().all(|name| name != target));
        let kept = (!pairs.is_empty()).then_some(Interactions::Pairs(pairs));
        experiment.set_interactions(kept.as_ref());
    }

    let mut chosen_params = before.learner_params();
    chosen_params.retain(|name, _| Some(name.as_str()) != before.initial_sweep_param());
    let is_lost = |(name, value)| experiment.params.get(name) != Some(value);
    let has_changed = |key| experiment.preprocess(key) != before.preprocess(key);
    let changes = [
        (chosen_params.iter().any(is_lost), "its parameters"),
        (before.task.is_some_and(|own| own != task), "its task"),
        (experiment.metric != before.metric, "its metric"),
        (before.positive.is_some(), "its positive class"),
        (before.threshold.is_some(), "its threshold"),
        (
            experiment.class_weight != before.class_weight,
            "its class weights",
        ),
        (has_changed(LOG_TARGET), "the target's logarithm"),
        (
            experiment.interactions() != before.interactions(),
            "the interactions with the target",
        ),
    ];
    let lost = changes.into_iter().filter(|(is_lost, _)| *is_lost);
    lost.map(|(_, words)| words).collect()
}

/// Puts back each parameter whose choices depend on the task, if this task has its value.
fn restore_choices(experiment: &mut Experiment, before: &Experiment, task: Task) {
    for param in before.learner.params() {
        let Some((choices, value)) = param.choices_for(task).zip(before.params.get(param.name))
        else {
            continue;
        };
        let swept = value
            .as_array()
            .map_or(std::slice::from_ref(value), Vec::as_slice);
        if swept
            .iter()
            .all(|value| choices.iter().any(|choice| value == choice))
        {
            experiment
                .params
                .insert(param.name.to_owned(), value.clone());
        }
    }
}
