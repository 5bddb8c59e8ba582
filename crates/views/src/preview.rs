//! The first rows of the table itself.

use tablab_format::figure::{Axis, Figure, Plot};
use tablab_table::{Column, Table};

use crate::caption::{caption, first_of};

const MAX_COLUMNS: usize = 25;
const MAX_ROWS: usize = 50;

pub fn first_rows(table: &Table) -> Figure {
    let rows = table.rows().min(MAX_ROWS);
    let columns = table.names().len().min(MAX_COLUMNS);
    let cell = |column: &Column, row| column.text_at(row).unwrap_or_default().into_owned();
    let cells = (0..rows).map(|row| {
        table.columns()[..columns]
            .iter()
            .map(|column| cell(column, row))
            .collect()
    });
    let plot = Plot::Table {
        names: table.names()[..columns].to_vec(),
        rows: cells.collect(),
    };
    Figure::new("Table", Axis::default(), Axis::default(), plot).captioned(caption([
        first_of(rows, table.rows(), "rows"),
        first_of(columns, table.names().len(), "columns"),
    ]))
}
