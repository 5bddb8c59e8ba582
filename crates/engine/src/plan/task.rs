//! What is learned from what, on which rows.

use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{Experiment, Recipe};
use tablab_learn::dataset::Dataset;
use tablab_learn::model_selection::Partition;
use tablab_table::Table;

use super::features::SelectedFeatures;
use super::partition;
use crate::guards;
use crate::prepare::PreparedTable;
use crate::target::TargetSpec;

/// A target, its features and the split. Experiments that differ only in how they learn share one.
pub(crate) struct LearningTask {
    pub target_spec: TargetSpec,
    pub features: SelectedFeatures,
    pub partition: Partition,
    pub notes: Vec<Note>,
}

impl LearningTask {
    pub fn new(
        prepared: &PreparedTable,
        recipe: &Recipe,
        experiment: &Experiment,
    ) -> Result<Self, InputError> {
        let table = &prepared.table;
        let mut notes = Vec::new();
        let target_spec = TargetSpec::new(table, experiment)?;
        notes.extend(guards::missing_target(&target_spec, table.rows()));
        let partition = partition::split_rows(table, &target_spec, &recipe.split, &mut notes)?;
        notes.extend(guards::rare_classes(&target_spec, &partition));
        let features = SelectedFeatures::select(
            table,
            &target_spec,
            &partition.train,
            recipe,
            experiment,
            &mut notes,
        )?;
        Ok(Self {
            target_spec,
            features,
            partition,
            notes,
        })
    }

    /// Whether two experiments of one recipe have the same task.
    pub fn is_shared(a: &Experiment, b: &Experiment) -> bool {
        a.target == b.target
            && a.task == b.task
            && a.positive == b.positive
            && a.features == b.features
            && a.class_weight == b.class_weight
    }

    pub fn dataset(&self, table: &Table, seed: u64) -> Dataset {
        Dataset {
            features: self.features.blocks(table),
            target: self.target_spec.target.clone(),
            seed,
        }
    }
}
