//! Settling an experiment's defaults against the table, and checking all that can be known before
//! training.

pub(crate) mod candidates;
mod datetimes;
mod experiment;
mod features;
mod information;
mod leave_one_out;
pub(crate) mod options;
mod partition;
pub(crate) mod row_number;
mod task;
mod test_rows;
mod text_columns;

use tablab_format::learner::Learner;
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{DataOptions, Experiment, Recipe, Task};
use tablab_format::report::Plan;
use tablab_format::short_sort::ShortSort;

pub(crate) use self::experiment::{ExperimentPlan, check_name};
pub(crate) use self::features::SelectedFeatures;
pub use self::information::mutual_information;
pub(crate) use self::partition::check_split;
pub(crate) use self::task::LearningTask;
pub use self::text_columns::free_text_columns;
use crate::derived::DerivedTable;
use crate::limits;
use crate::prepare::PreparedTable;
use crate::unsupervised::UnsupervisedPlan;

/// What an experiment would do, or why it cannot run.
pub fn plan(
    prepared: &PreparedTable,
    recipe: &Recipe,
    experiment: &Experiment,
) -> Result<Plan, InputError> {
    prepared.check()?;
    if !experiment.learner.capabilities().needs_target {
        return Ok(UnsupervisedPlan::new(prepared, recipe, experiment)?.summary());
    }
    check_split(&prepared.table, recipe)?;
    let task = LearningTask::new(prepared, recipe, experiment)?;
    let plan = ExperimentPlan::new(&task, recipe, experiment)?;
    let mut notes = [task.notes, plan.notes].concat();
    notes.sort_short_by_key(Note::rank);
    let repeats = recipe.split.keys().repeats.unwrap_or(1);
    Ok(Plan {
        task: task.target_spec.task,
        positive: task.target_spec.positive_name(),
        classes: task.target_spec.classes,
        metric: plan.metric,
        features: task.features.names,
        candidates: plan.candidates.len(),
        fits: repeats as usize * (plan.n_validation_fits + 1) + usize::from(plan.refit_all),
        notes,
    })
}

/// A linear model, a forest and boosting, with their defaults.
pub fn default_experiments(
    prepared: &PreparedTable,
    target: &str,
    task: Option<Task>,
) -> Result<Vec<Experiment>, InputError> {
    prepared.check()?;
    let experiment = Experiment {
        task,
        ..Experiment::new("", target, Learner::GENERAL_PURPOSE)
    };
    let mut derived = DerivedTable::new(&prepared.table);
    let data = DataOptions::default();
    let target_spec = task::target_spec(&mut derived, &data, &experiment, &mut Vec::new())?;

    let plain: String = target_spec
        .name
        .chars()
        .map(|letter| {
            if letter.is_alphanumeric() {
                letter
            } else {
                '_'
            }
        })
        .collect();
    let stem: String = plain
        .trim_matches('_')
        .chars()
        .take(limits::NAME_LENGTH / 2)
        .collect();
    let experiment = |learner: Learner| {
        let name = format!("{stem}-{}", learner.name());
        Experiment {
            task,
            ..Experiment::new(name.trim_start_matches('-'), &target_spec.name, learner)
        }
    };
    Ok(Learner::defaults(target_spec.task).map(experiment).to_vec())
}
