//! How much each column tells of the target, before any model is trained.

use tablab_format::note::InputError;
use tablab_format::recipe::{Experiment, Recipe};
use tablab_format::schema::ColumnType;
use tablab_learn::random::{Purpose, Random};
use tablab_learn::transformers::preprocess::column_information;
use tablab_table::Column;

use super::{check_split, partition, task};
use crate::columns;
use crate::derived::{DerivedTable, Measurement};
use crate::prepare::PreparedTable;

const SAMPLE_ROWS: usize = 20_000;

/// Each column but the target, with its mutual information with the target in nats. It reads only
/// training rows, so a choice of features by it leaves the test fair. What chance alone would give
/// is taken off, so a column that tells nothing may fall below 0.
pub fn mutual_information(
    prepared: &PreparedTable,
    recipe: &Recipe,
    experiment: &Experiment,
) -> Result<Vec<(String, f64)>, InputError> {
    prepared.check()?;
    check_split(&prepared.table, recipe)?;
    let mut derived = DerivedTable::new(&prepared.table);
    let notes = &mut Vec::new();
    let target_spec = task::target_spec(&mut derived, &recipe.data, experiment, notes)?;
    let (partition, _) =
        partition::split_rows(prepared, &mut derived, &target_spec, recipe, notes)?;
    let mut random = Random::new(recipe.split.seed, Purpose::Sample);
    let rows = random.sample(&partition.train, SAMPLE_ROWS);
    let y = target_spec.target.gather(&rows);
    let has_classes = !target_spec.classes.is_empty();

    let sample = prepared.table.take(&rows);
    let mut sampled = DerivedTable::new(&sample);
    let mut found = Vec::new();
    for (index, name) in sample.names().iter().enumerate() {
        if *name == target_spec.name {
            continue;
        }
        if let Some(measurement) = Measurement::to_learn_from(&sample, index, &recipe.data) {
            sampled.replace(index, measurement);
        }
        let column = &sampled.table.columns()[index];
        let is_category = column.kind() == ColumnType::Category;
        let information = column_information((&values(column), is_category), (&y, has_classes));
        found.push((name.clone(), information));
    }
    Ok(found)
}

/// Its numbers, or the codes of its levels. NaN is missing.
fn values(column: &Column) -> Vec<f64> {
    if column.kind() != ColumnType::Category {
        return columns::numbers(column);
    }
    let code = |row| column.code_at(row).map_or(f64::NAN, f64::from);
    (0..column.len()).map(code).collect()
}
