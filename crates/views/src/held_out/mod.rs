//! Charts of held-out predictions, and the rows behind each of their marks.

mod by_group;
mod confusion;
mod errors;
mod over_time;
#[cfg(test)]
mod tests;

use tablab_engine::HeldOutTable;
use tablab_format::figure::AnnotatedFigure;
use tablab_format::held_out::{HeldOutChart, HeldOutFigure};
use tablab_format::note::InputError;

use crate::channels::Field;

/// The rows behind a mark.
#[derive(Debug, Clone, PartialEq)]
pub struct SelectedRows {
    pub rows: Vec<u32>,
    /// Such as "Actually Yes, predicted No".
    pub description: String,
}

pub fn draw(
    held_out: &HeldOutTable,
    target: &str,
    chart: &HeldOutChart,
) -> Result<HeldOutFigure, InputError> {
    if held_out.table.rows() == 0 {
        return Err(InputError::new("There are no such held-out rows."));
    }
    let alone = |chart: AnnotatedFigure| HeldOutFigure { chart, table: None };
    Ok(match chart {
        HeldOutChart::Confusion => alone(confusion::matrix(held_out).into()),
        HeldOutChart::ConfusedPairs => alone(confusion::pairs(held_out).into()),
        HeldOutChart::ActualAgainstPredicted => alone(errors::actual(held_out, target).into()),
        HeldOutChart::Residuals => alone(errors::residuals(held_out, target).into()),
        HeldOutChart::ByGroup { column, metric } => {
            by_group::scores(held_out, field(held_out, column)?, *metric)
        }
        HeldOutChart::OverTime { column } => {
            alone(over_time::lines(held_out, target, field(held_out, column)?)?.into())
        }
        _ => return Err(InputError::new("This chart cannot be drawn.")),
    })
}

/// `series` and `index` name a mark of the figure that [`draw`] gives. In a matrix they are the row
/// and the column.
pub fn select(
    held_out: &HeldOutTable,
    chart: &HeldOutChart,
    series: usize,
    index: usize,
) -> Result<SelectedRows, InputError> {
    let selected = match chart {
        HeldOutChart::Confusion => confusion::cell(held_out, series, index),
        HeldOutChart::ConfusedPairs => confusion::pair(held_out, index),
        HeldOutChart::ActualAgainstPredicted | HeldOutChart::Residuals => {
            errors::dot(held_out, index)
        }
        HeldOutChart::ByGroup { column, .. } => by_group::group(field(held_out, column)?, index),
        _ => None,
    };
    selected.ok_or_else(|| InputError::new("This mark has no rows of its own."))
}

fn field<'a>(held_out: &HeldOutTable<'a>, name: &'a str) -> Result<Field<'a>, InputError> {
    let table = held_out.table;
    let index = table.names().iter().position(|own| own == name);
    let field = index.and_then(|index| Field::at(table, index));
    field.ok_or_else(|| InputError::new(format!("There is no column `{name}`.")))
}
