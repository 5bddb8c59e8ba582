//! How one experiment learns its task: its candidates, and how they are scored.

use tablab_format::learner::Learner;
use tablab_format::metric::Metric;
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{Experiment, Params, Recipe, Task, Threshold};
use tablab_format::schema::ColumnType;
use tablab_learn::metrics::{Evaluator, uses_threshold};
use tablab_learn::pipeline::Pipeline;

use super::candidates;
use super::task::LearningTask;
use crate::error::bail;
use crate::target::TargetSpec;
use crate::{guards, limits, text};

pub struct ExperimentPlan<'a> {
    pub experiment: &'a Experiment,
    pub metric: Metric,
    /// Has a threshold only if that is fixed.
    pub evaluator: Evaluator,
    /// The metric by which a threshold is yet to be chosen.
    pub threshold_metric: Option<Metric>,
    pub candidates: Vec<Params>,
    /// One for each candidate.
    pub pipelines: Vec<Pipeline>,
    /// The fits that cross-validation takes.
    pub n_validation_fits: usize,
    /// It was asked for, and there are test rows to add.
    pub refit_all: bool,
    pub notes: Vec<Note>,
}

impl<'a> ExperimentPlan<'a> {
    pub fn new(
        task: &LearningTask,
        recipe: &Recipe,
        experiment: &'a Experiment,
    ) -> Result<Self, InputError> {
        let target_spec = &task.target_spec;
        let partition = &task.partition;
        check_name(recipe, experiment)?;
        check_learner(target_spec, experiment.learner)?;
        let metric = metric(target_spec, experiment.metric)?;
        let mut notes = Vec::new();
        let resolved = &super::options::resolve(task, experiment, &mut notes)?;
        let candidates = if partition.is_leave_one_out() {
            super::leave_one_out::candidates(resolved, &recipe.split)?
        } else {
            candidates::expand(resolved, &recipe.split)?
        };
        check_choices(target_spec, experiment.learner, &candidates)?;
        if let Some(param) = experiment.learner.member_param() {
            let checked = param.check(&experiment.params, target_spec.task);
            checked.map_err(InputError::new)?;
        }
        let (threshold, threshold_metric) =
            threshold(target_spec, experiment.threshold, recipe.split.folds)?;
        notes.extend(guards::imbalanced(target_spec, &partition.train, metric));
        let columns = task.feature_columns();
        let to_pipeline = |params| Pipeline::for_columns(experiment.learner, params, &columns);
        let pipelines: Vec<Pipeline> = candidates.iter().map(to_pipeline).collect();
        if let Some(limit) = pipelines[0].estimator().max_training_rows()
            && partition.train.len() > limit
        {
            let title = experiment.learner.title();
            let message =
                format!("{title} keeps a sample of the training rows, at its limit of {limit}.");
            notes.push(Note::info("knn_sample", message));
        }
        let n_validation_fits = if partition.is_leave_one_out() {
            super::leave_one_out::n_fits(task, &pipelines)?
        } else {
            pipelines.len() * partition.folds.len()
        };
        Ok(Self {
            experiment,
            metric,
            n_validation_fits,
            evaluator: Evaluator {
                threshold,
                ..target_spec.evaluator()
            },
            threshold_metric,
            pipelines,
            candidates,
            refit_all: experiment.refit_all && !partition.test.is_empty(),
            notes,
        })
    }

    /// Whether two plans of one task can be cross-validated as one sweep.
    pub fn shares_search_with(&self, other: &Self) -> bool {
        self.experiment.learner == other.experiment.learner
            && self.metric == other.metric
            && self.evaluator == other.evaluator
            && self.threshold_metric == other.threshold_metric
    }
}

/// A name becomes a file's name, so it must be one on every system, and can lead to no other
/// folder.
pub fn check_name(recipe: &Recipe, experiment: &Experiment) -> Result<(), InputError> {
    let name = &experiment.name;
    if name.trim().is_empty() {
        bail!("An experiment needs a `name`.");
    }
    if name.chars().count() > limits::NAME_LENGTH || name.len() > 2 * limits::NAME_LENGTH {
        bail!(
            "An experiment's `name` is over the limit of {} characters. Shorten it.",
            limits::NAME_LENGTH
        );
    }
    if name.starts_with('.')
        || name.contains(|letter: char| letter.is_control() || r#"/\:*?"<>|"#.contains(letter))
    {
        bail!(
            "An experiment's `name` becomes a file's name, so it cannot start with a dot or hold \
             {}.",
            r#"/ \ : * ? " < > |"#
        );
    }
    if recipe
        .experiments
        .iter()
        .filter(|other| other.name.to_lowercase() == name.to_lowercase())
        .count()
        > 1
    {
        bail!("Two experiments have the name `{name}`. Give each its own.");
    }
    Ok(())
}

fn check_learner(target_spec: &TargetSpec, learner: Learner) -> Result<(), InputError> {
    let target = &target_spec.name;
    let name = learner.name();
    let [linear, ..] = Learner::defaults(target_spec.task).map(Learner::name);
    match (target_spec.task, target_spec.kind) {
        _ if learner.suits(target_spec.task) => Ok(()),
        (Task::Regression, _) => bail!(
            "`{name}` predicts classes, but `{target}` is a number. Use `{linear}`, or set `task` \
             to `classification`."
        ),
        (_, ColumnType::Number) => bail!(
            "`{name}` predicts numbers, but `{target}` is taken as classes. Use `{linear}`, or set \
             `task` to `regression`."
        ),
        _ => bail!("`{name}` predicts numbers, but `{target}` is a category. Use `{linear}`."),
    }
}

fn metric(target_spec: &TargetSpec, given: Option<Metric>) -> Result<Metric, InputError> {
    let choices = Metric::of_task(target_spec.task);
    match (given, target_spec.classes.len()) {
        (Some(Metric::Mape), 0) if target_spec.target.values().contains(&0.0) => bail!(
            "`mape` divides by the target, but `{}` is 0 in some rows. Choose another `metric`.",
            target_spec.name
        ),
        (Some(metric), _) if choices.contains(&metric) => Ok(metric),
        (Some(metric), _) => {
            let names: Vec<&str> = choices.iter().map(|metric| metric.name()).collect();
            bail!(
                "The metric `{}` does not suit `{}`. Choose from {}.",
                metric.name(),
                target_spec.name,
                names.join(", ")
            )
        }
        (None, 0) => Ok(Metric::Rmse),
        (None, 2) => Ok(Metric::Auc),
        (None, _) => Ok(Metric::LogLoss),
    }
}

fn check_choices(
    target_spec: &TargetSpec,
    learner: Learner,
    candidates: &[Params],
) -> Result<(), InputError> {
    for param in learner.params() {
        let Some(suited) = param.choices_for(target_spec.task) else {
            continue;
        };
        let mut given = candidates
            .iter()
            .filter_map(|params| params.get(param.name)?.as_str());
        if let Some(choice) = given.find(|choice| !suited.contains(choice)) {
            bail!(
                "The `{}` `{choice}` does not suit `{}`. Use {}.",
                param.name,
                target_spec.name,
                text::list(suited, "or")
            );
        }
    }
    Ok(())
}

fn threshold(
    target_spec: &TargetSpec,
    given: Option<Threshold>,
    folds: u32,
) -> Result<(Option<f64>, Option<Metric>), InputError> {
    match given {
        None => Ok((None, None)),
        Some(_) if target_spec.positive.is_none() => {
            bail!(
                "`threshold` is for a target with two classes, which `{}` is not. Remove it.",
                target_spec.name
            )
        }
        Some(Threshold::Fixed(probability)) if (0.0..=1.0).contains(&probability) => {
            Ok((Some(probability), None))
        }
        Some(Threshold::Fixed(other)) => {
            bail!("`threshold` is a probability from 0 to 1, not {other}.")
        }
        Some(Threshold::BestFor(metric)) if !uses_threshold(metric) => {
            bail!(
                "No `threshold` changes `{}`. Choose it by `f1`, `accuracy` or \
                 `balanced_accuracy`.",
                metric.name()
            )
        }
        Some(Threshold::BestFor(_)) if folds == 0 => {
            bail!(
                "A `threshold` is chosen from out-of-fold scores. Set `split.folds`, or give a \
                 probability."
            )
        }
        Some(Threshold::BestFor(metric)) => Ok((None, Some(metric))),
    }
}
