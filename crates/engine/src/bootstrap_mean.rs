//! The bootstrap of a column's mean.

use tablab_format::note::InputError;
use tablab_format::report::BootstrapEstimate;
use tablab_format::schema::ColumnType;
use tablab_learn::dataset::RowKeys;
use tablab_learn::math::MeanStd;
use tablab_learn::model_selection::{Resampler, bootstrap_estimate};
use tablab_learn::progress::Progress;
use tablab_table::Table;

use crate::control::Control;
use crate::error::{EngineError, bail};
use crate::{columns, limits};

/// Missing values are left out.
pub fn bootstrap_mean(
    table: &Table,
    column: &str,
    n_resamples: u32,
    seed: u64,
    control: &Control,
) -> Result<BootstrapEstimate, EngineError> {
    let (least, limit) = (limits::MIN_RESAMPLES, limits::RESAMPLES);
    if !(least..=limit).contains(&n_resamples) {
        bail!("The resamples are from {least} to the limit of {limit}, not {n_resamples}.");
    }
    let index = columns::find(table, column, "mean's column")?;
    let name = &table.names()[index];
    let column = &table.columns()[index];
    if column.kind() != ColumnType::Number {
        bail!("`{name}` is a {}, so it has no mean.", column.kind().name());
    }
    let mut values = columns::numbers(column);
    values.retain(|value| !value.is_nan());
    if values.len() < 2 {
        bail!("`{name}` has fewer than two values, so there is nothing to resample.");
    }
    let mean = |places: &[u32], _: &Progress| {
        let drawn = places.iter().map(|&place| values[place as usize]);
        vec![Some(MeanStd::of_owned(drawn.collect()).mean)]
    };
    let rows = Vec::from_iter(0..values.len() as u32);
    let resampler = Resampler::new(&rows, &RowKeys::None, seed);
    let means = control.with_progress(|progress| resampler.run(n_resamples, progress, &mean))?;
    let too_large = || InputError::new(format!("The values of `{name}` are too large to average."));
    Ok(bootstrap_estimate(name, MeanStd::of(&values).mean, &means, 0).ok_or_else(too_large)?)
}
