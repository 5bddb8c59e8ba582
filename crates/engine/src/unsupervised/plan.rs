//! Settling an experiment without a target against the table.

use tablab_format::metric::Metric;
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{Experiment, Params, Recipe, SplitOptions, Task, preprocess};
use tablab_format::report::Plan;
use tablab_format::schema::ColumnType;
use tablab_format::short_sort::ShortSort;
use tablab_learn::dataset::{RowKeys, Target};
use tablab_learn::model_selection::Partition;
use tablab_learn::pipeline::Pipeline;

use crate::derived::DerivedTable;
use crate::error::bail;
use crate::guards::ColumnContext;
use crate::plan::{LearningTask, SelectedFeatures, candidates, check_name, options, row_number};
use crate::prepare::PreparedTable;
use crate::target::TargetSpec;
use crate::{columns, text};

/// The most labels that clusters are compared with.
const MAX_LABELS: usize = 500;

pub struct UnsupervisedPlan {
    /// Its target has no name and no values, and all its rows train.
    pub task: LearningTask,
    pub candidates: Vec<Params>,
    /// One for each candidate.
    pub pipelines: Vec<Pipeline>,
    /// The index of the column of known labels.
    pub compare_with: Option<usize>,
}

impl UnsupervisedPlan {
    pub fn new(
        prepared: &PreparedTable,
        recipe: &Recipe,
        experiment: &Experiment,
    ) -> Result<Self, InputError> {
        check_name(recipe, experiment)?;
        check_keys(experiment)?;
        let table = &prepared.table;
        let find = |name| columns::find(table, name, "label of `compare_with`");
        let compare_with = experiment.compare_with().map(find).transpose()?;
        let mut task = task(prepared, recipe, experiment)?;
        let mut notes = Vec::new();
        let mut resolved = options::resolve(&task, experiment, &mut notes)?;
        task.notes.extend(notes);
        let label = compare_with.map(|index| table.names()[index].as_str());
        resolved.set_compare_with(label);
        fill_missing(&mut task, &mut resolved);
        if let Some(index) = compare_with {
            check_labels(&task, index)?;
        }
        // A sweep is judged on all the rows, as if in one fold.
        let one_fit_each = SplitOptions {
            folds: 1,
            seed: recipe.split.seed,
            ..SplitOptions::default()
        };
        let candidates = candidates::expand(&resolved, &one_fit_each)?;
        check_sweep(experiment, &candidates)?;
        let columns = task.feature_columns();
        let pipeline = |params| Pipeline::for_columns(experiment.learner, params, &columns);
        let pipelines: Vec<Pipeline> = candidates.iter().map(pipeline).collect();
        if let Some(limit) = pipelines[0].estimator().max_training_rows()
            && task.partition.train.len() > limit
        {
            let message = format!(
                "{} joins a sample of the rows, at its limit of {}. Each other row takes the \
                 cluster of the nearest one.",
                experiment.learner.title(),
                text::grouped(limit)
            );
            task.notes.push(Note::info("sampled_rows", message));
        }
        Ok(Self {
            task,
            candidates,
            pipelines,
            compare_with,
        })
    }

    /// Its `task` and `metric` mean nothing.
    pub fn summary(mut self) -> Plan {
        self.task.notes.sort_short_by_key(Note::rank);
        Plan {
            task: Task::Regression,
            classes: Vec::new(),
            positive: None,
            metric: Metric::Rmse,
            features: self.task.features.names,
            candidates: self.candidates.len(),
            fits: self.candidates.len(),
            notes: self.task.notes,
        }
    }
}

fn check_keys(experiment: &Experiment) -> Result<(), InputError> {
    let learner = experiment.learner.name();
    if !experiment.target.is_empty() {
        let instead = match experiment.learner.capabilities().finds_clusters {
            true => " To set the clusters beside it, name it in `compare_with`.",
            false => "",
        };
        bail!(
            "`{learner}` has no target, so remove the `target` `{}`.{instead}",
            experiment.target
        );
    }
    let keys = [
        ("task", experiment.task.is_some()),
        ("metric", experiment.metric.is_some()),
        ("positive", experiment.positive.is_some()),
        ("class_weight", experiment.class_weight.is_some()),
        ("threshold", experiment.threshold.is_some()),
    ];
    match keys.into_iter().find(|(_, is_set)| *is_set) {
        Some((key, _)) => bail!("`{key}` needs a target, and `{learner}` has none. Remove it."),
        None => Ok(()),
    }
}

/// The column of known labels takes the target's place, which keeps it out of the features.
fn task(
    prepared: &PreparedTable,
    recipe: &Recipe,
    experiment: &Experiment,
) -> Result<LearningTask, InputError> {
    let table = &prepared.table;
    let rows = Vec::from_iter(0..table.rows() as u32);
    if rows.len() < 2 {
        let rows = text::count(rows.len(), "row");
        bail!("There are too few rows to learn from: {rows}.");
    }
    let label = experiment.compare_with().and_then(|name| table.find(name));
    let mut target_spec = TargetSpec {
        name: label.map_or_else(String::new, |index| table.names()[index].clone()),
        kind: ColumnType::Number,
        task: Task::Regression,
        classes: Vec::new(),
        positive: None,
        target: Target::None,
        rows,
    };
    let context = ColumnContext {
        target_spec: &target_spec,
        rows: &target_spec.rows,
        origins: &prepared.origins,
    };
    let mut derived = DerivedTable::new(table);
    let mut notes = Vec::new();
    let features =
        SelectedFeatures::select(&mut derived, &context, recipe, experiment, &mut notes)?;
    row_number::forbid_in_features(prepared, &features.names)?;
    target_spec.name.clear();
    let mut task = LearningTask {
        derived,
        target_spec,
        features,
        keys: RowKeys::None,
        partition: Partition {
            train: Vec::new(),
            test: Vec::new(),
            folds: Vec::new(),
        },
        n_dropped: 0,
        notes,
    };
    if options::drops_incomplete_rows(experiment) {
        task.drop_incomplete_rows()?;
    }
    task.partition.train.clone_from(&task.target_spec.rows);
    Ok(task)
}

/// Missing numbers are filled before they are scaled, so that each column has unit variance.
fn fill_missing(task: &mut LearningTask, experiment: &mut Experiment) {
    let table = &task.derived.table;
    let is_incomplete = |name: &&String| {
        let column = table.find(name).map(|index| &table.columns()[index]);
        column.is_some_and(|own| own.kind() == ColumnType::Number && own.null_count() > 0)
    };
    let incomplete: Vec<&String> = task.features.names.iter().filter(is_incomplete).collect();
    if incomplete.is_empty() || experiment.preprocess("impute").is_some() {
        return;
    }
    experiment.set_preprocess("impute", Some("mean".into()));
    let message = format!(
        "Missing values of {} are filled with the mean, which draws their rows toward the middle. \
         The preprocessing can drop those rows instead.",
        text::names(&incomplete)
    );
    task.notes.push(Note::info("filled_missing", message));
}

fn check_labels(task: &LearningTask, index: usize) -> Result<(), InputError> {
    let name = &task.derived.table.names()[index];
    let column = &task.derived.table.columns()[index];
    let key = |&row: &u32| columns::key(column, row as usize);
    let mut keys: Vec<u64> = task.partition.train.iter().filter_map(key).collect();
    keys.sort_unstable();
    keys.dedup();
    if !(1..=MAX_LABELS).contains(&keys.len()) {
        bail!(
            "`compare_with` takes a column of 1 to {MAX_LABELS} labels, but `{name}` has {}.",
            text::grouped(keys.len())
        );
    }
    Ok(())
}

/// Nothing ranks components, and distances in one scaling say nothing of those in another.
fn check_sweep(experiment: &Experiment, candidates: &[Params]) -> Result<(), InputError> {
    let is_swept = |name: &&String| {
        let differs = |other: &Params| other.get(*name) != candidates[0].get(*name);
        candidates.iter().any(differs)
    };
    let can_rank = |name: &&String| {
        experiment.learner.capabilities().finds_clusters && !name.starts_with(preprocess::PREFIX)
    };
    if let Some(name) = candidates[0]
        .keys()
        .filter(is_swept)
        .find(|own| !can_rank(own))
    {
        bail!(
            "With no target, no score can choose between values of `{name}`. Give it one, and add \
             an experiment for each other."
        );
    }
    Ok(())
}
