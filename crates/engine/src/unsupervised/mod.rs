//! Experiments without a target: principal components and clusterings.
//!
//! They describe the table, so they learn from all its rows, and the recipe's `split` plays no part
//! but for its seed.

pub(crate) mod clusters;
mod plan;
mod run;

use tablab_format::note::InputError;
use tablab_learn::progress::Progress;
use tablab_table::Table;

pub(crate) use self::plan::UnsupervisedPlan;
pub(crate) use self::run::run;
use crate::derived;
use crate::error::EngineError;
use crate::output_columns::input_columns;
use crate::prepare::PreparedTable;
use crate::score::Scorer;
use crate::trained::OUT_OF_DATE;

/// The cleaned table, and after its columns each row's `cluster`, or its scores from `PC1` on.
pub(crate) fn with_outputs(
    prepared: &PreparedTable,
    scorer: &Scorer,
    progress: &Progress,
) -> Result<Table, EngineError> {
    let steps = &scorer.model().steps;
    let own_steps = steps.get(prepared.resolved.len()..).unwrap_or_default();
    let table = derived::apply(&prepared.table, own_steps);
    let table = table.map_err(|_| InputError::new(OUT_OF_DATE))?;
    let features = scorer.features(|name| table.columns().get(table.find(name)?));
    let features = features.map_err(|_| InputError::new(OUT_OF_DATE))?;
    let rows = Vec::from_iter(0..table.rows() as u32);
    let pipeline = &scorer.pipeline;
    let predictions = pipeline.predict(&pipeline.transform(&features), &rows, progress)?;
    let added = scorer.prediction_columns(&predictions, "cluster");
    let columns = [input_columns(&prepared.table, &added), added].concat();
    Ok(Table::new(columns).map_err(InputError::new)?)
}
