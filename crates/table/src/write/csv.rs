//! Writes CSV: UTF-8, commas, and quotes only where they are needed.

use std::borrow::Cow;
use std::io::{self, Write};
use std::ops::Range;

use crate::column::Column;
use crate::table::Table;
use crate::value::{number, push_datetime, push_number};

const FLUSH_BYTES: usize = 1 << 16;
/// The buffer's length is looked at after this many rows.
const FLUSH_ROWS: usize = 16;

pub struct CsvWriter<W: Write> {
    output: W,
    raw: bool,
    started: bool,
    buffer: String,
}

impl<W: Write> CsvWriter<W> {
    /// Unless `raw`, text that a spreadsheet would run as a formula gets a leading `'`.
    pub fn new(output: W, raw: bool) -> Self {
        Self {
            output,
            raw,
            started: false,
            buffer: String::new(),
        }
    }

    /// Writes the rows, and before the first table's rows its names.
    pub fn write(&mut self, table: &Table) -> io::Result<()> {
        if !std::mem::replace(&mut self.started, true) {
            let push_name = |text: &mut String, name: &String| push_text(text, name, self.raw);
            push_line(&mut self.buffer, table.names(), push_name);
        }
        let cells_of = |column| Cells::new(column, self.raw);
        let columns = Vec::from_iter(table.columns().iter().map(cells_of));
        for first in (0..table.rows()).step_by(FLUSH_ROWS) {
            let rows = first..table.rows().min(first + FLUSH_ROWS);
            push_rows(&mut self.buffer, &columns, rows);
            if self.buffer.len() >= FLUSH_BYTES {
                self.drain()?;
            }
        }
        self.drain()
    }

    pub fn finish(mut self) -> io::Result<W> {
        self.output.flush()?;
        Ok(self.output)
    }

    fn drain(&mut self) -> io::Result<()> {
        self.output.write_all(self.buffer.as_bytes())?;
        self.buffer.clear();
        Ok(())
    }
}

/// A column, ready to be written.
struct Cells<'a> {
    column: &'a Column,
    raw: bool,
    /// A category's levels as they are written. Empty if there are more of them than rows.
    levels: Vec<Cow<'a, str>>,
}

impl<'a> Cells<'a> {
    fn new(column: &'a Column, raw: bool) -> Self {
        let levels = match column {
            Column::Category(array) if array.values().len() <= column.len() => column.levels(),
            _ => Vec::new(),
        };
        Self {
            column,
            raw,
            levels: levels.into_iter().map(|own| escaped(own, raw)).collect(),
        }
    }

    #[inline]
    fn push(&self, text: &mut String, row: usize) {
        match self.column {
            column if column.is_missing(row) => {}
            Column::Number(array) => push_number(text, array.value(row)),
            Column::Datetime(array) => push_datetime(text, array.value(row)),
            Column::Category(array) => match self.levels.get(array.keys().value(row) as usize) {
                Some(level) => text.push_str(level),
                None => push_text(
                    text,
                    &self.column.text_at(row).unwrap_or_default(),
                    self.raw,
                ),
            },
        }
    }
}

/// It is not generic, so it is compiled with this crate's optimisation and not with the caller's.
#[inline(never)]
fn push_rows(text: &mut String, columns: &[Cells], rows: Range<usize>) {
    for row in rows {
        push_line(text, columns, |text, cells| cells.push(text, row));
    }
}

fn push_line<T>(text: &mut String, cells: &[T], push: impl Fn(&mut String, &T)) {
    let start = text.len();
    for (at, cell) in cells.iter().enumerate() {
        if at > 0 {
            text.push(',');
        }
        push(text, cell);
    }
    // Readers pass over a blank line, so a lone missing value is written in quotes.
    if text.len() == start {
        text.push_str("\"\"");
    }
    text.push('\n');
}

fn push_text(text: &mut String, cell: &str, raw: bool) {
    text.push_str(&escaped(cell, raw));
}

fn escaped(text: &str, raw: bool) -> Cow<'_, str> {
    let guard = if !raw && is_formula(text) { "'" } else { "" };
    // Some spreadsheets split at semicolons and tabs, which would start a cell that has no guard.
    let needs_quotes = |byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t');
    if text.bytes().any(needs_quotes) {
        format!("\"{guard}{}\"", text.replace('"', "\"\"")).into()
    } else if guard.is_empty() {
        text.into()
    } else {
        format!("{guard}{text}").into()
    }
}

fn is_formula(text: &str) -> bool {
    match text.trim_start_matches(' ').as_bytes() {
        [b'=' | b'@' | b'\t' | b'\r', ..] => true,
        [b'+' | b'-', rest @ ..] => {
            rest.iter().any(|&byte| byte != b'-') && number::parse(text).is_none()
        }
        _ => false,
    }
}
