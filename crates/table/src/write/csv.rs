//! Writes CSV: UTF-8, commas, and quotes only where they are needed.

use std::io::{self, Write};

use crate::column::Column;
use crate::table::Table;
use crate::value::{number, push_datetime, push_number};

const FLUSH_BYTES: usize = 1 << 16;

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
            self.push_line(table.names(), |writer, name| writer.push_text(name));
        }
        for row in 0..table.rows() {
            self.push_line(table.columns(), |writer, column| match column {
                _ if column.is_missing(row) => {}
                Column::Number(array) => push_number(&mut writer.buffer, array.value(row)),
                Column::Datetime(array) => push_datetime(&mut writer.buffer, array.value(row)),
                Column::Category(_) => writer.push_text(&column.text_at(row).unwrap_or_default()),
            });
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

    fn push_line<T>(&mut self, cells: &[T], push: impl Fn(&mut Self, &T)) {
        let start = self.buffer.len();
        for (at, cell) in cells.iter().enumerate() {
            if at > 0 {
                self.buffer.push(',');
            }
            push(self, cell);
        }
        // Readers pass over a blank line, so a lone missing value is written in quotes.
        self.buffer.push_str(if self.buffer.len() == start {
            "\"\"\n"
        } else {
            "\n"
        });
    }

    fn push_text(&mut self, text: &str) {
        let guard = if !self.raw && is_formula(text) {
            "'"
        } else {
            ""
        };
        // Some spreadsheets split at semicolons and tabs, which would start a cell that has no
        // guard.
        if text
            .bytes()
            .any(|byte| matches!(byte, b',' | b'"' | b'\n' | b'\r' | b';' | b'\t'))
        {
            self.buffer
                .extend(["\"", guard, &text.replace('"', "\"\""), "\""]);
        } else {
            self.buffer.extend([guard, text]);
        }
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
