//! Refusing work that will not fit in a tab's memory, before it is tried.

use tablab_engine::PreparedTable;
use tablab_format::protocol::RequestError;
use tablab_format::recipe::{Experiment, Recipe};

/// WebAssembly can address 4 GB, and some of that is lost between allocations.
const LIMIT: f64 = 3.6e9;
const COMMAND: &str = "the `tablab` command, which can use all of a computer's memory";

pub fn too_large_to_read() -> RequestError {
    RequestError::refused(format!(
        "This table does not fit in a tab's memory limit of 4 GB. Open a sample of its rows, or \
         use {COMMAND}."
    ))
}

pub fn check_training(prepared: &PreparedTable, recipe: &Recipe) -> Result<(), RequestError> {
    let rows = prepared.table.rows();
    let columns = prepared.table.names().len();
    let feature_bytes = |experiment: &Experiment| {
        let features = experiment.features.as_ref().or(recipe.features.as_ref());
        // Trees hold a bin, twice. The others hold a scaled copy of the value.
        let has_trees = experiment.learner.capabilities().has_trees;
        features.map_or(columns, Vec::len) * if has_trees { 2 } else { 9 }
    };
    let feature_bytes = recipe.experiments.iter().map(feature_bytes).max();
    check(
        prepared.rows_read(),
        rows,
        columns,
        feature_bytes.unwrap_or(0),
        recipe.split.sample,
    )
}

/// The estimate is on the low side, so that nothing that fits is refused. What it lets through may
/// still run out, and then the page restarts the engine. `feature_bytes` are for one row.
fn check(
    rows_read: usize,
    rows: usize,
    columns: usize,
    feature_bytes: usize,
    sample: f64,
) -> Result<(), RequestError> {
    const TABLE_CELL_BYTES: f64 = 6.0;
    const COMPACT_CELL_BYTES: f64 = 1.0;
    const TRAINING_ROW_BYTES: f64 = 40.0;
    // Once rows are removed, a large table as it was read is compacted.
    let compacted_rows = if rows < rows_read { rows_read } else { 0 };
    let column_bytes = rows as f64 * TABLE_CELL_BYTES + compacted_rows as f64 * COMPACT_CELL_BYTES;
    let table_bytes = column_bytes * columns as f64;
    let training_bytes = rows as f64 * (feature_bytes as f64 + TRAINING_ROW_BYTES);
    if table_bytes + training_bytes * sample <= LIMIT {
        return Ok(());
    }
    let percent = (50.0 * (LIMIT - table_bytes) / training_bytes)
        .floor()
        .max(1.0);
    Err(RequestError::refused(format!(
        "Training on this many rows would pass a tab's memory limit of 4 GB. In the Train step, \
         set the sample to {percent}% or less. Or use {COMMAND}."
    )))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn too_many_rows_are_refused_with_a_sample_that_fits() {
        assert!(check(3_000_000, 2_900_000, 20, 90, 1.0).is_ok());
        assert!(check(14_000_000, 13_300_000, 14, 20, 1.0).is_ok());
        let message = check(20_000_000, 20_000_000, 15, 126, 1.0)
            .unwrap_err()
            .to_string();
        assert!(
            message.contains("limit of 4 GB") && message.contains("sample to 27%"),
            "{message}"
        );
        assert!(check(20_000_000, 20_000_000, 15, 126, 0.27).is_ok());
    }
}
