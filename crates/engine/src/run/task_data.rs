//! What the experiments on one learning task share: its folds, and the guards on its data.

use tablab_format::model::RawColumn;
use tablab_format::note::Note;
use tablab_format::recipe::Recipe;
use tablab_learn::dataset::Dataset;
use tablab_learn::model_selection::FoldCache;
use tablab_learn::progress::Progress;

use super::profile;
use crate::guards::{self, LeakCheck};
use crate::plan::LearningTask;
use crate::prepare::PreparedTable;

pub struct TaskData<'a> {
    pub prepared: &'a PreparedTable,
    pub recipe: &'a Recipe,
    pub task: &'a LearningTask,
    pub folds: FoldCache<'a>,
    /// As a model file stores them.
    pub raw_columns: Vec<RawColumn>,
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
        let table = &prepared.table;
        let partition = &task.partition;
        let inputs = task.features.inputs();
        let leak_check = LeakCheck {
            prepared,
            target_spec: &task.target_spec,
            dataset,
            train: &partition.train,
            columns: &task.features.names,
            sources: inputs.map(|(index, _)| &table.names()[index]).collect(),
        };
        let find_leaks = || {
            (
                leak_check.notes(progress),
                profile::raw_columns(prepared, task, dataset.seed),
            )
        };
        let find_duplicates = || guards::duplicate_rows(table, partition, dataset.seed);
        let ((mut notes, raw_columns), duplicates) = rayon::join(find_leaks, find_duplicates);
        notes.extend(duplicates);
        Self {
            prepared,
            recipe,
            task,
            folds: FoldCache::new(dataset, partition, fits_in_memory),
            raw_columns,
            notes,
        }
    }

    pub fn dataset(&self) -> &'a Dataset {
        self.folds.dataset
    }
}
