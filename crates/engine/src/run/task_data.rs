//! What the experiments on one learning task share: its folds, and the guards on its data.

use tablab_format::model::RawColumn;
use tablab_format::note::Note;
use tablab_format::recipe::Recipe;
use tablab_learn::dataset::{Dataset, RowKeys};
use tablab_learn::model_selection::FoldCache;
use tablab_learn::progress::Progress;
use tablab_table::Table;

use super::profile;
use crate::guards::{self, ColumnContext, LeakCheck, LeakFindings};
use crate::plan::LearningTask;
use crate::prepare::PreparedTable;

pub struct TaskData<'a> {
    pub prepared: &'a PreparedTable,
    pub recipe: &'a Recipe,
    pub task: &'a LearningTask,
    pub folds: FoldCache<'a>,
    /// As a model file stores them.
    pub raw_columns: Vec<RawColumn>,
    pub leaks: LeakFindings,
    pub notes: Vec<Note>,
}

impl<'a> TaskData<'a> {
    pub fn new(
        prepared: &'a PreparedTable,
        recipe: &'a Recipe,
        task: &'a LearningTask,
        dataset: &'a Dataset,
        fits_in_memory: bool,
        progress: &Progress,
    ) -> Self {
        let table = &task.derived.table;
        let partition = &task.partition;
        let context = ColumnContext {
            target_spec: &task.target_spec,
            rows: &partition.train,
            origins: &prepared.origins,
        };
        let is_random = matches!(task.keys, RowKeys::None);
        let trends = Vec::from_iter(prepared.table.names().len()..table.names().len());
        let without_trends = table.drop_columns(&trends);
        let time_order = is_random
            .then(|| guards::time_order(&without_trends, &context, dataset.seed))
            .flatten();
        let sources = task.features.sources();
        let leak_check = LeakCheck {
            prepared,
            target_spec: &task.target_spec,
            dataset,
            train: &partition.train,
            columns: &task.features.names,
            sources: sources.map(|index| &table.names()[index]).collect(),
            time: time_order
                .as_ref()
                .map(|found| found.column)
                .or(time_column(table, recipe)),
        };
        let find_leaks = || {
            (
                leak_check.run(progress),
                profile::raw_columns(prepared, task, dataset.seed),
            )
        };
        let find_duplicates = || {
            let features = &task.features.names;
            guards::duplicate_rows(&prepared.table, partition, &context, features, dataset.seed)
        };
        let ((leaks, raw_columns), duplicates) = rayon::join(find_leaks, find_duplicates);
        let mut notes = leaks.notes.clone();
        notes.extend(time_order.map(|found| found.note));
        notes.extend(duplicates);
        Self {
            prepared,
            recipe,
            task,
            folds: FoldCache::new(dataset, partition, fits_in_memory),
            raw_columns,
            leaks,
            notes,
        }
    }

    pub fn dataset(&self) -> &'a Dataset {
        self.folds.dataset
    }
}

fn time_column<'a>(table: &'a Table, recipe: &Recipe) -> Option<&'a String> {
    Some(&table.names()[table.find(recipe.split.time.as_deref()?)?])
}
