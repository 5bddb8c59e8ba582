//! Text in aligned columns, for a terminal.

use comfy_table::{CellAlignment, TableComponent, presets};
use tablab_charts::TextTable;

use crate::{log, output};

const MAX_CELL_CHARS: usize = 60;

/// An empty table for a terminal, with numbers set to the right.
pub fn aligned(names: &[impl AsRef<str>], is_number: impl Fn(usize) -> bool) -> comfy_table::Table {
    let mut table = comfy_table::Table::new();
    table
        .load_preset(presets::NOTHING)
        .set_style(TableComponent::HeaderLines, '-');
    table.set_header(names.iter().map(|name| cell(name.as_ref())));
    for (_, column) in table
        .column_iter_mut()
        .enumerate()
        .filter(|&(index, _)| is_number(index))
    {
        column.set_cell_alignment(CellAlignment::Right);
    }
    table
}

pub fn cell(text: &str) -> String {
    match text.char_indices().nth(MAX_CELL_CHARS) {
        Some((end, _)) => log::printable(&text[..end]) + "…",
        None => log::printable(text),
    }
}

/// A score or a statistic, to about four digits.
pub fn format_statistic(number: f64) -> String {
    match number.abs() {
        size if size >= 1e12 || (size > 0.0 && size < 1e-4) => format!("{number:.3e}"),
        size if size >= 1000.0 => format!("{number:.0}"),
        size if size >= 10.0 => format!("{number:.2}"),
        _ => format!("{number:.4}"),
    }
}

/// A table whose first column names its rows, under a title.
pub fn print_table(title: &str, text: &TextTable) -> anyhow::Result<()> {
    let mut table = aligned(&text.head, |index| index > 0);
    for row in &text.rows {
        table.add_row(row.iter().map(|text| cell(&text.replace('−', "-"))));
    }
    output::print(format_args!(
        "{}\n{}\n",
        log::printable(title),
        table.trim_fmt()
    ))
}
