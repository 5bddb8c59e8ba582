//! The rows of a model that has no target.

use tablab_format::note::InputError;
use tablab_format::recipe::{Experiment, Recipe};
use tablab_learn::dataset::{FeatureBlock, Predictions};
use tablab_learn::random::{Purpose, Random};
use tablab_table::{Column, Table};

use crate::prepare::PreparedTable;
use crate::score::Scorer;
use crate::trained::{OUT_OF_DATE, RowSample};
use crate::unsupervised::UnsupervisedPlan;
use crate::{columns, text};

pub struct UnsupervisedRows<'a> {
    pub plan: UnsupervisedPlan,
    pub scorer: &'a Scorer,
    /// As the model's transformers make them.
    pub features: Vec<FeatureBlock>,
    pub seed: u64,
    /// The column that names the rows, if there is one.
    id: Option<&'a Column>,
}

impl<'a> UnsupervisedRows<'a> {
    pub fn new(
        prepared: &'a PreparedTable,
        recipe: &Recipe,
        experiment: &Experiment,
        scorer: &'a Scorer,
    ) -> Result<Self, InputError> {
        prepared.check()?;
        let plan = UnsupervisedPlan::new(prepared, recipe, experiment)?;
        let table = &plan.task.derived.table;
        let inputs = scorer.features(|name| table.columns().get(table.find(name)?));
        let inputs = inputs.map_err(|_| InputError::new(OUT_OF_DATE))?;
        Ok(Self {
            id: id_column(&prepared.table, &plan.task.partition.train),
            features: scorer.pipeline.transform(&inputs),
            plan,
            scorer,
            seed: recipe.split.seed,
        })
    }

    pub fn all(&self) -> &[u32] {
        &self.plan.task.partition.train
    }

    /// The description is a sentence, or empty if these are all the rows.
    pub fn sample(&self, max_rows: usize) -> RowSample {
        let rows = Random::new(self.seed, Purpose::Sample).sample(self.all(), max_rows);
        let mut description = String::new();
        if rows.len() < self.all().len() {
            let all = text::count(self.all().len(), "row");
            description = format!(" It uses a sample of {} of {all}.", text::grouped(max_rows));
        }
        RowSample { rows, description }
    }

    pub fn predict(&self, rows: &[u32]) -> Predictions {
        self.scorer.pipeline.predict_serial(&self.features, rows)
    }

    pub fn has_names(&self) -> bool {
        self.id.is_some()
    }

    pub fn name(&self, row: u32) -> String {
        let name = self.id.and_then(|column| column.text_at(row as usize));
        name.map_or_else(|| format!("row {}", row + 1), |name| name.into_owned())
    }
}

/// The first text column in which nearly every row has a value of its own.
fn id_column<'a>(table: &'a Table, rows: &[u32]) -> Option<&'a Column> {
    table.columns().iter().find(|column| {
        let counts = columns::level_counts(column, rows);
        counts.iter().filter(|&&count| count > 0).count() * 10 >= rows.len() * 9
    })
}
