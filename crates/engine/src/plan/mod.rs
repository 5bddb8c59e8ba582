//! Settling an experiment's defaults against the table, and checking all that can be known before training.

mod candidates;
mod features;
mod partition;
mod target;
mod trial;

use tablab_format::learner::Learner;
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{Experiment, Recipe, Task};
use tablab_format::report::Plan;
use tablab_learn::split::Partition;

pub(crate) use self::features::Features;
pub(crate) use self::partition::check_split;
pub(crate) use self::target::Goal;
pub(crate) use self::trial::Trial;
use crate::{Prepared, guards, limits};

/// What is learned from what, on which rows. Experiments that differ only in how they learn share one.
pub(crate) struct Subject {
    pub goal: Goal,
    pub features: Features,
    pub partition: Partition,
    pub notes: Vec<Note>,
}

impl Subject {
    pub fn new(
        prepared: &Prepared,
        recipe: &Recipe,
        experiment: &Experiment,
    ) -> Result<Self, InputError> {
        let table = &prepared.table;
        let mut notes = Vec::new();
        let goal = Goal::new(table, experiment)?;
        notes.extend(guards::missing_target(&goal, table.rows()));
        let partition = partition::divide(table, &goal, &recipe.split, &mut notes)?;
        notes.extend(guards::rare_classes(&goal, &partition));
        let features = Features::choose(
            table,
            &goal,
            &partition.train,
            recipe,
            experiment,
            &mut notes,
        )?;
        Ok(Self {
            goal,
            features,
            partition,
            notes,
        })
    }

    /// Whether two experiments of one recipe have the same subject.
    pub fn is_shared(a: &Experiment, b: &Experiment) -> bool {
        (&a.target, a.task, &a.positive, &a.features, &a.class_weight)
            == (&b.target, b.task, &b.positive, &b.features, &b.class_weight)
    }
}

pub fn plan(
    prepared: &Prepared,
    recipe: &Recipe,
    experiment: &Experiment,
) -> Result<Plan, InputError> {
    prepared.check()?;
    check_split(&prepared.table, &recipe.split)?;
    let subject = Subject::new(prepared, recipe, experiment)?;
    let trial = Trial::new(&subject, recipe, experiment)?;
    Ok(Plan {
        task: subject.goal.task,
        positive: subject.goal.positive_name(),
        classes: subject.goal.classes,
        metric: trial.metric,
        features: subject.features.columns,
        candidates: trial.candidates.len(),
        fits: trial.candidates.len() * subject.partition.folds.len()
            + 1
            + usize::from(trial.refit_all),
        notes: [subject.notes, trial.notes].concat(),
    })
}

/// A linear model, a forest and boosting, with their defaults.
pub fn default_experiments(
    prepared: &Prepared,
    target: &str,
    task: Option<Task>,
) -> Result<Vec<Experiment>, InputError> {
    prepared.check()?;
    let goal = Goal::new(
        &prepared.table,
        &Experiment {
            task,
            ..Experiment::new("", target, Learner::Forest)
        },
    )?;
    let linear = if goal.task == Task::Classification {
        Learner::Logistic
    } else {
        Learner::Linear
    };
    let plain: String = goal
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
            ..Experiment::new(name.trim_start_matches('-'), &goal.name, learner)
        }
    };
    Ok([linear, Learner::Forest, Learner::Boosting]
        .map(experiment)
        .to_vec())
}
