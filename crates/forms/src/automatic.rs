//! Offering the automatic ensemble after a first comparison, and following its run.

use tablab_format::learner::{EFFORT, Learner};
use tablab_format::recipe::{Experiment, Recipe, preprocess};
use tablab_format::report::ExperimentReport;

use crate::{columns, imputation};

/// One core's seconds in a tab for one fit on 1,000 rows at the default effort, and the power of the
/// rows that they grow with. They are fitted to the tables of `docs/auto.md`.
const BASE_SECONDS: f64 = 0.7;
const ROWS_POWER: f64 = 0.85;
/// More threads than this seldom find work.
const MAX_THREADS: usize = 8;
/// Before this share of a run, its pace says little.
const LEAST_PROGRESS: f64 = 0.15;

pub fn is_automatic(experiment: &Experiment) -> bool {
    experiment.learner.capabilities().chooses_members
}

/// Adds it with the target, metric and features of the experiment named `like`.
pub fn add(recipe: &mut Recipe, like: &str) {
    let Some(like) = recipe.experiments.iter().find(|own| own.name == like) else {
        return;
    };
    let taken = Vec::from_iter(recipe.experiments.iter().map(|own| own.name.clone()));
    let stem = like
        .name
        .strip_suffix(like.learner.name())
        .unwrap_or_default();
    let name = format!("{stem}{}", Learner::AUTOMATIC.name());
    let mut new = Experiment {
        name: columns::unused_name(&name, &taken),
        learner: Learner::AUTOMATIC,
        params: Default::default(),
        search: None,
        ..like.clone()
    };
    // Rows that the others leave out are left out here too, so that the scores can be compared.
    if like.has_inference() || like.preprocess("impute") == Some(&"drop_rows".into()) {
        new.set_preprocess("impute", Some("drop_rows".into()));
    }
    // A column that the others read as words may not look like text.
    let named_texts = like.preprocess(preprocess::TEXT).cloned();
    new.set_preprocess(preprocess::TEXT, named_texts);
    imputation::keep_through(recipe, |recipe| recipe.experiments.push(new));
}

/// The experiment that `report` is of, if that is `experiment` at a lower effort.
pub fn at_lower_effort(experiment: &Experiment, report: &ExperimentReport) -> Option<Experiment> {
    let reached = report.params.get(EFFORT)?.as_u64()? as u32;
    let mut lower = experiment.clone();
    lower.set_effort(reached);
    (reached < experiment.effort()?).then_some(lower)
}

/// A rough guess, for the default effort.
pub fn expected_seconds(n_rows: usize, n_folds: u32, n_threads: usize) -> f64 {
    let n_fits = 1.0 + 0.8 * f64::from(n_folds);
    let of_fit = BASE_SECONDS * (n_rows as f64 / 1000.0).powf(ROWS_POWER);
    n_fits * of_fit / n_threads.clamp(1, MAX_THREADS) as f64
}

/// From the pace so far, once there is one.
pub fn seconds_left(progress: f64, elapsed_seconds: f64) -> Option<f64> {
    (progress >= LEAST_PROGRESS).then(|| elapsed_seconds * (1.0 - progress) / progress)
}

/// Such as "about 15 seconds".
pub fn duration(seconds: f64) -> String {
    match seconds {
        ..4.0 => "a few seconds".to_owned(),
        ..90.0 => format!("about {} seconds", (seconds / 5.0).round() as u32 * 5),
        _ => format!("about {} minutes", (seconds / 60.0).round() as u32),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn it_follows_an_experiment_but_for_its_parameters() {
        let forest = json!({"name": "y-forest", "target": "y", "learner": "forest", "metric": "mae",
            "params": {"trees": 5}, "preprocess": {"degree": 2, "text": ["review"]}});
        let mut recipe: Recipe = serde_json::from_value(json!({"experiments": [forest]})).unwrap();
        add(&mut recipe, "y-forest");
        let expected = json!({"name": "y-auto", "target": "y", "learner": "auto", "metric": "mae",
            "preprocess": {"text": ["review"]}});
        let expected: Experiment = serde_json::from_value(expected).unwrap();
        assert_eq!(recipe.experiments[1], expected);
        assert!(is_automatic(&expected) && !is_automatic(&recipe.experiments[0]));
    }

    #[test]
    fn the_time_left_follows_the_pace_so_far() {
        assert_eq!(seconds_left(0.05, 1.0), None);
        assert_eq!(
            seconds_left(0.25, 6.0).map(duration).unwrap(),
            "about 20 seconds"
        );
        assert_eq!(
            [3.0, 200.0].map(duration),
            ["a few seconds", "about 3 minutes"]
        );
    }
}
