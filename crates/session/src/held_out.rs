//! Requests about a table of held-out predictions.

use tablab_engine::HeldOutTable;
use tablab_format::held_out::{HeldOutFigure, HeldOutRef};
use tablab_format::note::InputError;
use tablab_format::protocol::{DrawHeldOut, RequestError, SelectHeldOut};
use tablab_format::report::ClassCurves;
use tablab_table::Table;

use crate::host::Host;
use crate::tables::TableCache;

fn read<'a>(table: &'a Table, of: &'a HeldOutRef) -> Result<HeldOutTable<'a>, InputError> {
    HeldOutTable::new(table, &of.classes, of.positive.as_deref())
}

pub fn draw(
    cache: &mut TableCache,
    call: &DrawHeldOut,
    host: &dyn Host,
) -> Result<HeldOutFigure, RequestError> {
    let (table, _) = cache.result(&call.predictions.table, host)?;
    let held_out = read(&table, &call.predictions)?;
    let target = &call.predictions.target;
    Ok(tablab_views::held_out::draw(
        &held_out,
        target,
        &call.chart,
    )?)
}

pub fn select(
    cache: &mut TableCache,
    call: &SelectHeldOut,
    host: &dyn Host,
) -> Result<String, RequestError> {
    let (table, _) = cache.result(&call.predictions.table, host)?;
    let held_out = read(&table, &call.predictions)?;
    let selected = tablab_views::held_out::select(&held_out, &call.chart, call.series, call.index)?;
    host.attach(0, &tablab_table::pack_table(&table.take(&selected.rows)));
    Ok(selected.description)
}

pub fn curves(
    cache: &mut TableCache,
    predictions: &HeldOutRef,
    host: &dyn Host,
) -> Result<ClassCurves, RequestError> {
    let (table, _) = cache.result(&predictions.table, host)?;
    Ok(read(&table, predictions)?.curves()?)
}
