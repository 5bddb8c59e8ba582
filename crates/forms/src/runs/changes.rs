//! What differs between two runs, in words.

use tablab_charts::tables;
use tablab_format::recipe::{Experiment, Params, Recipe, Threshold};

use super::{ModelScore, Run};
use crate::steps::describe;

/// Each run comes with its best model.
pub fn changes(before: (&Run, &ModelScore), after: (&Run, &ModelScore)) -> Vec<String> {
    let from = &before.0.recipe;
    let to = &after.0.recipe;
    let mut changes = Vec::new();
    let mut note = |has_changed: bool, text: &str| changes.extend(has_changed.then(|| text.into()));
    note(before.0.file_ids != after.0.file_ids, "Another data file");
    note(from.data != to.data, "The file is read another way");
    if from.split != to.split {
        let split = tables::split_text(&to.split.keys());
        changes.push(format!("Another split: {}", split.trim_end_matches('.')));
    }

    let earlier = steps(from);
    let later = steps(to);
    let step_changes = changes.len();
    changes.extend(only_in(&earlier, &later).map(|step| format!("Step removed: {step}")));
    changes.extend(only_in(&later, &earlier).map(|step| format!("Step added: {step}")));
    if changes.len() == step_changes && earlier != later {
        changes.push("The steps are in another order".to_owned());
    }

    // What the best model really learned from, as the recipe's list may be automatic or overruled.
    let mut earlier_models = before.0.scores.iter();
    let same_model = earlier_models.find(|own| own.name == after.1.name);
    let earlier = &same_model.unwrap_or(before.1).features;
    let later = &after.1.features;
    changes.extend(listed("Columns left out", only_in(earlier, later)));
    changes.extend(listed("Columns added", only_in(later, earlier)));
    changes.extend(experiment_changes(&from.experiments, &to.experiments));
    if changes.is_empty() {
        changes.push("Nothing that these models depend on".to_owned());
    }
    changes
}

fn steps(recipe: &Recipe) -> Vec<String> {
    let on = recipe.steps.iter().filter(|step| !step.off);
    on.map(|step| describe(&step.action)).collect()
}

fn only_in<'a>(these: &'a [String], others: &'a [String]) -> impl Iterator<Item = &'a str> {
    let own = these.iter().filter(|own| !others.contains(own));
    own.map(String::as_str)
}

fn listed<'a>(heading: &str, names: impl Iterator<Item = &'a str>) -> Option<String> {
    let names = Vec::from_iter(names);
    (!names.is_empty()).then(|| format!("{heading}: {}", names.join(", ")))
}

fn experiment_changes(from: &[Experiment], to: &[Experiment]) -> Vec<String> {
    let names = |all: &[Experiment]| Vec::from_iter(all.iter().map(|own| own.name.clone()));
    let earlier = names(from);
    let later = names(to);
    let mut changes = Vec::new();
    changes.extend(listed("Models removed", only_in(&earlier, &later)));
    changes.extend(listed("Models added", only_in(&later, &earlier)));
    for after in to {
        let before = from.iter().find(|own| own.name == after.name);
        let settings = before.map(|before| setting_changes(before, after));
        let settings = settings.unwrap_or_default();
        changes.extend(listed(&after.name, settings.iter().map(String::as_str)));
    }
    changes
}

fn setting_changes(from: &Experiment, to: &Experiment) -> Vec<String> {
    let differing = |these: &Params, others: &Params| {
        let mut params = these.clone();
        params.retain(|name, value| others.get(name) != Some(value));
        params
    };
    let is_reset = |name: &&String| !to.params.contains_key(*name);
    let reset = from
        .params
        .keys()
        .filter(is_reset)
        .map(|name| tables::param_words(name));
    let reset = Vec::from_iter(reset).join(" and ");
    let set = differing(&to.params, &from.params);
    let threshold = match to.threshold {
        Some(Threshold::Fixed(threshold)) => format!("threshold {threshold}"),
        Some(Threshold::BestFor(metric)) => format!("threshold chosen by {}", metric.title()),
        None => "the usual threshold".to_owned(),
    };
    let final_fit = match to.refit_all {
        true => "fitted on all the rows at the end",
        false => "fitted on the training rows alone",
    };
    let changes = [
        (from.learner != to.learner, to.learner.title().to_owned()),
        (from.target != to.target, format!("predicts {}", to.target)),
        (!set.is_empty(), tables::params_text(&set)),
        (!reset.is_empty(), format!("{reset} no longer set")),
        (from.threshold != to.threshold, threshold),
        (from.features != to.features, "other columns".to_owned()),
        (from.task != to.task, "another task".to_owned()),
        (from.metric != to.metric, "another metric".to_owned()),
        (
            from.positive != to.positive,
            "another positive class".to_owned(),
        ),
        (
            from.class_weight != to.class_weight,
            "other class weights".to_owned(),
        ),
        (from.search != to.search, "another search".to_owned()),
        (from.refit_all != to.refit_all, final_fit.to_owned()),
    ];
    let changed = changes.into_iter().filter(|(has_changed, _)| *has_changed);
    changed.map(|(_, text)| text).collect()
}
