//! Making and changing experiments without losing what still applies.

use serde_json::Value;
use tablab_format::learner::Learner;
use tablab_format::recipe::{Experiment, Folds, Recipe, options, preprocess};

use crate::{columns, imputation, values};

pub fn has_target(experiment: &Experiment) -> bool {
    experiment.learner.capabilities().needs_target
}

/// The target, if all the experiments that have one share it.
pub fn common_target(recipe: &Recipe) -> Option<String> {
    let mut with_target = recipe.experiments.iter().filter(|own| has_target(own));
    let first = &with_target.next()?.target;
    with_target
        .all(|other| other.target == *first)
        .then(|| first.clone())
}

/// Keeps `preprocess`, and the parameters that the new learner takes with the same values.
pub fn set_learner(experiment: &mut Experiment, learner: Learner) {
    let is_taken = |name: &str, value: &Value| {
        let swept = value
            .as_array()
            .map_or(std::slice::from_ref(value), Vec::as_slice);
        let param = learner.param(name);
        param.is_some_and(|param| swept.iter().all(|value| param.check(value).is_ok()))
    };
    let mut shared = experiment.learner_params();
    let members = learner.member_param().map(|param| param.name);
    shared.retain(|name, value| is_taken(name, value) || members == Some(name));
    experiment.learner = learner;
    experiment.reset_learner_params();
    experiment.params.extend(shared);
}

/// Drops what depends on the former target.
pub fn set_target(experiment: &mut Experiment, target: String) {
    *experiment = Experiment {
        params: std::mem::take(&mut experiment.params),
        features: experiment.features.take(),
        ..Experiment::new(&experiment.name, &target, experiment.learner)
    };
    experiment.set_preprocess(preprocess::LOG_TARGET, None);
}

/// A learner that needs a target takes the last experiment's, with its options and `preprocess`.
/// It is not added if there is none.
pub fn add(recipe: &mut Recipe, learner: Learner) {
    let taken = Vec::from_iter(recipe.experiments.iter().map(|other| other.name.clone()));
    let name = columns::unused_name(learner.name(), &taken);
    let mut new = Experiment::new(&name, "", learner);
    if has_target(&new) {
        let Some(last) = recipe.experiments.iter().rfind(|own| has_target(own)) else {
            return;
        };
        new = Experiment {
            name,
            learner,
            search: None,
            ..last.clone()
        };
        new.params
            .retain(|name, _| name.starts_with(preprocess::PREFIX));
        new.add_initial_sweep(&recipe.split);
    }
    imputation::keep_through(recipe, |recipe| recipe.experiments.push(new));
}

/// Puts `suggested` in the place of the experiments that have a target.
pub fn start_with(recipe: &mut Recipe, mut suggested: Vec<Experiment>) {
    for experiment in &mut suggested {
        experiment.add_initial_sweep(&recipe.split);
    }
    imputation::keep_through(recipe, |recipe| {
        recipe.experiments.retain(|own| !has_target(own));
        recipe.experiments.splice(..0, suggested);
    });
}

/// Whether every experiment that has a target fits its logarithm.
pub fn has_log_target(recipe: &Recipe) -> bool {
    let is_on = |own: &Experiment| own.preprocess(preprocess::LOG_TARGET) == Some(&true.into());
    let mut with_target = recipe.experiments.iter().filter(|own| has_target(own));
    with_target.clone().next().is_some() && with_target.all(is_on)
}

pub fn set_log_target(recipe: &mut Recipe, is_on: bool) {
    for experiment in recipe.experiments.iter_mut().filter(|own| has_target(own)) {
        experiment.set_preprocess(preprocess::LOG_TARGET, is_on.then_some(true.into()));
    }
}

/// Takes columns out of every list of features. `automatic` is the list that the engine chose.
pub fn leave_out(recipe: &mut Recipe, columns: &[String], automatic: Vec<String>) {
    let own_lists = recipe
        .experiments
        .iter_mut()
        .flat_map(|own| &mut own.features);
    for list in own_lists.chain([recipe.features.get_or_insert(automatic)]) {
        list.retain(|name| !columns.contains(name));
    }
}

/// Where the target is a logarithm of `source`: predicts `source` through `log_target` instead.
pub fn undo_logarithm(recipe: &mut Recipe, source: &str, automatic: Vec<String>) {
    let logarithm = common_target(recipe).unwrap_or_default();
    leave_out(recipe, &[logarithm, source.to_owned()], automatic);
    for experiment in recipe.experiments.iter_mut().filter(|own| has_target(own)) {
        source.clone_into(&mut experiment.target);
    }
    set_log_target(recipe, true);
}

/// Adds a linear model with inference, whose predictions have intervals, and gives its name.
pub fn add_with_intervals(recipe: &mut Recipe) -> Option<String> {
    let last = recipe.experiments.iter().rfind(|own| has_target(own))?;
    let taken = Vec::from_iter(recipe.experiments.iter().map(|own| own.name.clone()));
    let name = columns::unused_name("linear-with-intervals", &taken);
    let mut new = Experiment::new(&name, &last.target, Learner::Linear);
    new.features.clone_from(&last.features);
    new.set_inference(true);
    imputation::keep_through(recipe, |recipe| recipe.experiments.push(new));
    Some(name)
}

/// A name among the parameters that no field shows, as a recipe from a file may have.
pub fn unknown_param(experiment: &Experiment) -> Option<String> {
    let is_known = |name: &str| match name.strip_prefix(preprocess::PREFIX) {
        Some(key) => preprocess::keys().any(|known| known == key),
        None => options::is_option(name) || experiment.learner.param_names().any(|own| own == name),
    };
    experiment
        .params
        .keys()
        .find(|name| !is_known(name))
        .cloned()
}

/// The first two of `features` whose product is not among `pairs` yet.
pub fn unused_pair(features: &[String], pairs: &[[String; 2]]) -> Option<[String; 2]> {
    let with_later = |(index, first): (usize, &String)| {
        let later = features[index + 1..].iter();
        let first = first.clone();
        later.map(move |second| [first.clone(), second.clone()])
    };
    let is_new = |pair: &[String; 2]| {
        !pairs
            .iter()
            .any(|used| pair.iter().all(|name| used.contains(name)))
    };
    features
        .iter()
        .enumerate()
        .flat_map(with_later)
        .find(is_new)
}

/// What is typed as the split's folds.
pub fn folds(text: &str) -> Result<Folds, String> {
    match text.trim().parse()? {
        Folds::Count(1) => Err("One fold leaves nothing to judge by. Type 0, or 2 and up.".into()),
        Folds::Count(_) => Ok(Folds::Count(values::integer(text, 0, 100)? as u32)),
        rule => Ok(rule),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    fn recipe(experiments: Value) -> Recipe {
        serde_json::from_value(json!({ "experiments": experiments })).unwrap()
    }

    fn curved() -> Recipe {
        recipe(json!([
            {"name": "a", "target": "y", "learner": "linear", "inference": true,
             "preprocess": {"degree": [1, 2]}},
            {"name": "pca", "learner": "pca"},
        ]))
    }

    #[test]
    fn another_learner_keeps_the_preprocessing_and_the_parameters_that_it_takes() {
        let mut experiment = curved().experiments.remove(0);
        set_learner(&mut experiment, Learner::Forest);
        experiment.params.insert("max_depth".into(), json!([3, 4]));
        experiment.params.insert("trees".into(), json!(10));
        set_learner(&mut experiment, Learner::Tree);
        let kept = json!({"preprocess.degree": [1, 2], "max_depth": [3, 4]});
        assert_eq!(json!(experiment.params), kept);
        assert_eq!(unknown_param(&experiment), None);
    }

    #[test]
    fn a_new_model_follows_the_last_that_has_a_target() {
        let mut recipe = curved();
        add(&mut recipe, Learner::Tree);
        add(&mut recipe, Learner::Pca);
        let [.., tree, pca] = &recipe.experiments[..] else {
            unreachable!()
        };
        assert_eq!(json!(tree.params), json!({"preprocess.degree": [1, 2]}));
        assert_eq!((tree.target.as_str(), pca.target.as_str()), ("y", ""));
        assert!(pca.params.is_empty() && pca.name != "pca");
        assert_eq!(common_target(&recipe).as_deref(), Some("y"));
    }

    #[test]
    fn a_new_target_keeps_the_experiments_that_have_none() {
        let mut recipe = curved();
        start_with(&mut recipe, vec![Experiment::new("b", "z", Learner::Tree)]);
        let names = Vec::from_iter(recipe.experiments.iter().map(|own| own.name.as_str()));
        assert_eq!(names, ["b", "pca"]);
    }

    #[test]
    fn a_new_pair_repeats_none_in_either_order() {
        let features = ["a", "b", "c"].map(String::from);
        let used = [["b", "a"].map(String::from)];
        assert_eq!(
            unused_pair(&features, &used),
            Some(["a", "c"].map(String::from))
        );
        assert_eq!(unused_pair(&features[..2], &used), None);
    }

    #[test]
    fn folds_are_a_count_or_loo() {
        assert_eq!(folds(" LOO"), Ok(Folds::LEAVE_ONE_OUT));
        assert_eq!(folds("10"), Ok(Folds::Count(10)));
        assert!(["1", "101", "many"].iter().all(|text| folds(text).is_err()));
    }
}
