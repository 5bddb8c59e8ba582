//! How one experiment learns its subject: the learner, its candidates, and how they are judged.

use tablab_format::learner::Learner;
use tablab_format::metric::Metric;
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{Experiment, Params, Recipe, Task, Threshold};
use tablab_format::schema::ColumnType;
use tablab_learn::limits::KNN_ROWS;
use tablab_learn::metrics::{Judge, uses_threshold};
use tablab_learn::settings::Settings;

use super::{Goal, Subject, candidates};
use crate::error::refuse;
use crate::{guards, limits, words};

pub struct Trial<'a> {
    pub experiment: &'a Experiment,
    pub metric: Metric,
    /// Has a threshold only if that is fixed.
    pub judge: Judge,
    /// The metric by which a threshold is yet to be chosen.
    pub threshold_by: Option<Metric>,
    pub candidates: Vec<Params>,
    pub settings: Vec<Settings>,
    /// It was asked for, and there are test rows to add.
    pub refit_all: bool,
    pub notes: Vec<Note>,
}

impl<'a> Trial<'a> {
    pub fn new(
        subject: &Subject,
        recipe: &Recipe,
        experiment: &'a Experiment,
    ) -> Result<Self, InputError> {
        let goal = &subject.goal;
        let partition = &subject.partition;
        check_name(recipe, experiment)?;
        check_learner(goal, experiment.learner)?;
        let metric = metric(goal, experiment.metric)?;
        let candidates = candidates::expand(experiment, &recipe.split)?;
        check_impurity(goal, &candidates)?;
        let (threshold, threshold_by) = threshold(goal, experiment.threshold, recipe.split.folds)?;
        let mut notes = Vec::from_iter(guards::lopsided(goal, &partition.train, metric));
        if experiment.learner == Learner::Knn && partition.train.len() > KNN_ROWS {
            let message = format!(
                "Nearest neighbours keeps a sample of the training rows, at its limit of {KNN_ROWS}."
            );
            notes.push(Note::info("knn_sample", message));
        }
        Ok(Self {
            experiment,
            metric,
            judge: Judge {
                classes: goal.classes.len(),
                positive: goal.positive,
                threshold,
            },
            threshold_by,
            settings: candidates
                .iter()
                .map(|params| Settings::new(experiment.learner, params))
                .collect(),
            candidates,
            refit_all: experiment.refit_all && !partition.test.is_empty(),
            notes,
        })
    }

    /// Whether two trials of one subject can be cross-validated as one sweep.
    pub fn sweeps_with(&self, other: &Self) -> bool {
        (self.experiment.learner, self.metric, self.judge)
            == (other.experiment.learner, other.metric, other.judge)
    }
}

/// A name becomes a file's name, so it must be one on every system, and can lead to no other folder.
fn check_name(recipe: &Recipe, experiment: &Experiment) -> Result<(), InputError> {
    let name = &experiment.name;
    if name.trim().is_empty() {
        refuse!("An experiment needs a `name`.");
    }
    if name.chars().count() > limits::NAME_LENGTH || name.len() > 2 * limits::NAME_LENGTH {
        refuse!(
            "An experiment's `name` is over the limit of {} characters. Shorten it.",
            limits::NAME_LENGTH
        );
    }
    if name.starts_with('.')
        || name.contains(|letter: char| letter.is_control() || r#"/\:*?"<>|"#.contains(letter))
    {
        refuse!(
            r#"An experiment's `name` becomes a file's name, so it cannot start with a dot or hold / \ : * ? " < > |."#
        );
    }
    if recipe
        .experiments
        .iter()
        .filter(|other| other.name.to_lowercase() == name.to_lowercase())
        .count()
        > 1
    {
        refuse!("Two experiments have the name `{name}`. Give each its own.");
    }
    Ok(())
}

fn check_learner(goal: &Goal, learner: Learner) -> Result<(), InputError> {
    let target = &goal.name;
    let name = learner.name();
    match (goal.task, goal.kind) {
        _ if learner.suits(goal.task) => Ok(()),
        (Task::Regression, _) => refuse!(
            "`{name}` predicts classes, but `{target}` is a number. Use `linear`, or set `task` to `classification`."
        ),
        (_, ColumnType::Number) => refuse!(
            "`{name}` predicts numbers, but `{target}` is taken as classes. Use `logistic`, or set `task` to `regression`."
        ),
        _ => refuse!("`{name}` predicts numbers, but `{target}` is a category. Use `logistic`."),
    }
}

fn metric(goal: &Goal, given: Option<Metric>) -> Result<Metric, InputError> {
    let choices = Metric::of_task(goal.task);
    match (given, goal.classes.len()) {
        (Some(metric), _) if choices.contains(&metric) => Ok(metric),
        (Some(metric), _) => {
            let names: Vec<&str> = choices.iter().map(|metric| metric.name()).collect();
            refuse!(
                "The metric `{}` does not suit `{}`. Choose from {}.",
                metric.name(),
                goal.name,
                names.join(", ")
            )
        }
        (None, 0) => Ok(Metric::Rmse),
        (None, 2) => Ok(Metric::Auc),
        (None, _) => Ok(Metric::LogLoss),
    }
}

fn check_impurity(goal: &Goal, candidates: &[Params]) -> Result<(), InputError> {
    let suited: &[&str] = if goal.task == Task::Regression {
        &["variance"]
    } else {
        &["gini", "entropy"]
    };
    let mut given = candidates
        .iter()
        .filter_map(|params| params.get("impurity")?.as_str());
    match given.find(|impurity| !suited.contains(impurity)) {
        Some(impurity) => {
            refuse!(
                "The `impurity` `{impurity}` does not suit `{}`. Use {}.",
                goal.name,
                words::list(suited, "or")
            )
        }
        None => Ok(()),
    }
}

fn threshold(
    goal: &Goal,
    given: Option<Threshold>,
    folds: u32,
) -> Result<(Option<f64>, Option<Metric>), InputError> {
    match given {
        None => Ok((None, None)),
        Some(_) if goal.positive.is_none() => {
            refuse!(
                "`threshold` is for a target with two classes, which `{}` is not. Remove it.",
                goal.name
            )
        }
        Some(Threshold::Fixed(probability)) if (0.0..=1.0).contains(&probability) => {
            Ok((Some(probability), None))
        }
        Some(Threshold::Fixed(other)) => {
            refuse!("`threshold` is a probability from 0 to 1, not {other}.")
        }
        Some(Threshold::BestFor(metric)) if !uses_threshold(metric) => {
            refuse!(
                "No `threshold` changes `{}`. Choose it by `f1`, `accuracy` or `balanced_accuracy`.",
                metric.name()
            )
        }
        Some(Threshold::BestFor(_)) if folds == 0 => {
            refuse!(
                "A `threshold` is chosen from out-of-fold scores. Set `split.folds`, or give a probability."
            )
        }
        Some(Threshold::BestFor(metric)) => Ok((None, Some(metric))),
    }
}
