//! What is learned from what, on which rows.

use tablab_format::model::MAX_CLASSES;
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{DataOptions, Experiment, Recipe, Task, preprocess};
use tablab_format::schema::ColumnType;
use tablab_learn::dataset::{Dataset, RowKeys};
use tablab_learn::model_selection::Partition;

use super::features::SelectedFeatures;
use super::options::drops_incomplete_rows;
use super::partition;
use crate::derived::{DerivedTable, Measurement};
use crate::error::bail;
use crate::guards::{self, ColumnContext};
use crate::measurement::{counted_levels, suits_a_category};
use crate::prepare::PreparedTable;
use crate::target::{TargetSpec, only_predicts_numbers};
use crate::{columns, text};

/// A target, its features and the split. Experiments that differ only in how they learn share one.
pub(crate) struct LearningTask {
    pub derived: DerivedTable,
    pub target_spec: TargetSpec,
    pub features: SelectedFeatures,
    pub keys: RowKeys,
    pub partition: Partition,
    /// The rows that are left out for a missing target or feature.
    pub n_dropped: usize,
    pub notes: Vec<Note>,
}

impl LearningTask {
    pub fn new(
        prepared: &PreparedTable,
        recipe: &Recipe,
        experiment: &Experiment,
    ) -> Result<Self, InputError> {
        let mut derived = DerivedTable::new(&prepared.table);
        let mut notes = Vec::new();
        let target_spec = target_spec(&mut derived, &recipe.data, experiment, &mut notes)?;
        notes.extend(guards::missing_target(&target_spec, prepared.table.rows()));
        let (partition, keys) =
            partition::split_rows(prepared, &mut derived, &target_spec, recipe, &mut notes)?;
        if experiment.task.is_none() {
            notes.extend(guards::maybe_classes(&target_spec));
        }
        notes.extend(guards::merged_classes(
            &target_spec,
            &prepared.reading_notes,
        ));
        notes.extend(guards::rare_classes(&target_spec, &partition));
        notes.extend(guards::absent_classes(&target_spec, &partition, &keys));
        let context = ColumnContext {
            target_spec: &target_spec,
            rows: &partition.train,
            origins: &prepared.origins,
        };
        let features =
            SelectedFeatures::select(&mut derived, &context, recipe, experiment, &mut notes)?;
        super::row_number::forbid_in_features(prepared, &features.names)?;
        let mut task = Self {
            n_dropped: prepared.table.rows() - target_spec.rows.len(),
            derived,
            target_spec,
            features,
            keys,
            partition,
            notes,
        };
        if drops_incomplete_rows(experiment) && task.drop_incomplete_rows()? {
            let Self {
                derived,
                target_spec,
                ..
            } = &mut task;
            // The first split has given its notes.
            (task.partition, task.keys) =
                partition::split_rows(prepared, derived, target_spec, recipe, &mut Vec::new())?;
        }
        Ok(task)
    }

    /// Takes the rows that lack a feature out of the target's. Returns whether there were any.
    pub fn drop_incomplete_rows(&mut self) -> Result<bool, InputError> {
        let table = &self.derived.table;
        let rows = &mut self.target_spec.rows;
        let n_before = rows.len();
        let mut incomplete = Vec::new();
        for ((index, _), source) in self.features.inputs().zip(self.features.sources()) {
            let is_missing = |&row: &u32| table.columns()[index].is_missing(row as usize);
            if rows.iter().any(is_missing) {
                incomplete.push(&table.names()[source]);
                rows.retain(|row| !is_missing(row));
            }
        }
        let columns = text::names(&incomplete);
        if rows.len() < 2 {
            bail!(
                "Fewer than two rows have all of {columns}. Leave some of those features out, or \
                 set `preprocess.impute` to `mean` or `median`."
            );
        }
        let n_dropped = n_before - rows.len();
        if n_dropped > 0 {
            let message = format!(
                "Left out for a missing value in {columns}: {} of {}. Scores are comparable only \
                 between models of the same rows.",
                text::grouped(n_dropped),
                text::count(n_before, "row")
            );
            self.notes.push(Note::warning("incomplete_rows", message));
        }
        self.n_dropped += n_dropped;
        Ok(n_dropped > 0)
    }

    /// For each feature that the learners see, the name of the column that it comes from.
    pub fn feature_columns(&self) -> Vec<String> {
        let name = |index: usize| self.derived.table.names()[index].clone();
        self.features.sources().map(name).collect()
    }

    /// Whether two experiments of one recipe have the same task, but for [`Self::also_suits`].
    pub fn is_shared(a: &Experiment, b: &Experiment) -> bool {
        let chooses_members = |own: &Experiment| own.learner.capabilities().chooses_members;
        a.target == b.target
            && a.task == b.task
            && a.positive == b.positive
            && a.features == b.features
            && a.preprocess(preprocess::TEXT) == b.preprocess(preprocess::TEXT)
            && chooses_members(a) == chooses_members(b)
            && a.class_weight == b.class_weight
            && drops_incomplete_rows(a) == drops_incomplete_rows(b)
    }

    /// Whether this task of `own` is that of `other` too. Trees take a datetime in their own way,
    /// and a target of two numbers is classes only to a learner that predicts classes.
    pub fn also_suits(&self, own: &Experiment, other: &Experiment) -> bool {
        let has_trees = |experiment: &Experiment| experiment.learner.capabilities().has_trees;
        let has_same_features = !self.features.has_datetime || has_trees(own) == has_trees(other);
        let has_same_target = only_predicts_numbers(own) == only_predicts_numbers(other)
            || !self.target_spec.is_two_numbers();
        has_same_features && has_same_target
    }

    pub fn dataset(&self, seed: u64) -> Dataset {
        Dataset {
            features: self.features.blocks(&self.derived.table),
            target: self.target_spec.target.clone(),
            keys: self.keys.clone(),
            seed,
        }
    }
}

/// A target of measurements is read as numbers only where it cannot be classes, so that an
/// experiment without a `task` keeps the one that it had.
pub fn target_spec(
    derived: &mut DerivedTable,
    data: &DataOptions,
    experiment: &Experiment,
    notes: &mut Vec<Note>,
) -> Result<TargetSpec, InputError> {
    if !experiment.learner.capabilities().needs_target {
        bail!(
            "`{}` has no target, so there is no prediction to explain or score.",
            experiment.learner.name()
        );
    }
    if experiment.target.is_empty() && derived.table.find("").is_none() {
        bail!(
            "`{}` needs a `target`: the column to predict.",
            experiment.learner.name()
        );
    }
    let index = columns::find(&derived.table, &experiment.target, "target")?;
    let measurement = Measurement::of(&derived.table, index, data)
        .filter(|measurement| measurement.column.kind() == ColumnType::Number);
    let has_too_many_classes =
        || counted_levels(&derived.table.columns()[index]).len() > MAX_CLASSES;
    match (measurement, experiment.task) {
        (None, _) | (_, Some(Task::Classification)) => {}
        (Some(measurement), None) if !has_too_many_classes() => {
            let has_many = !suits_a_category(&derived.table.columns()[index]);
            notes.extend(has_many.then(|| guards::maybe_quantity(&measurement.evidence)));
        }
        (Some(measurement), _) => notes.push(derived.replace(index, measurement)),
    }
    TargetSpec::new(&derived.table, experiment)
}
