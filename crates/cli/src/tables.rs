//! Where a table of results goes: a CSV or Parquet file, a pipe as CSV, or a terminal as aligned columns.

use std::io::{self, IsTerminal, Stdout};
use std::path::PathBuf;

use anyhow::{Context, Result};
use comfy_table::{CellAlignment, TableComponent, presets};
use tablab_format::schema::ColumnType;
use tablab_table::{CsvWriter, Table};

use crate::output::{self, OutputFile};
use crate::say;

/// Rows shown on a terminal.
const SHOWN_ROWS: usize = 50;
const SHOWN_LETTERS: usize = 60;

#[derive(clap::Args)]
pub struct Destination {
    /// Write to this file: Parquet if it ends in .parquet, else CSV
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Leave text that a spreadsheet would run as a formula without its leading '
    #[arg(long)]
    raw: bool,
}

pub enum Sink {
    Pipe(CsvWriter<Stdout>),
    Csv(CsvWriter<OutputFile>),
    #[cfg(feature = "parquet")]
    Parquet(Box<tablab_table::ParquetWriter<OutputFile>>),
    /// The first rows, and the count of all.
    Terminal(Option<Box<comfy_table::Table>>, usize),
}

impl Destination {
    pub fn open(&self) -> Result<Sink> {
        Ok(match &self.out {
            None if io::stdout().is_terminal() => Sink::Terminal(None, 0),
            None => Sink::Pipe(CsvWriter::new(io::stdout(), self.raw)),
            Some(path)
                if path
                    .extension()
                    .is_some_and(|extension| extension.eq_ignore_ascii_case("parquet")) =>
            {
                parquet(path)?
            }
            Some(path) => Sink::Csv(CsvWriter::new(OutputFile::create(path)?, self.raw)),
        })
    }
}

#[cfg(feature = "parquet")]
fn parquet(path: &std::path::Path) -> Result<Sink> {
    Ok(Sink::Parquet(Box::new(tablab_table::ParquetWriter::new(
        OutputFile::create(path)?,
    ))))
}

#[cfg(not(feature = "parquet"))]
fn parquet(_: &std::path::Path) -> Result<Sink> {
    anyhow::bail!("This build cannot write Parquet. Write CSV instead.")
}

pub const NOT_WRITTEN: &str = "The result could not be written";

impl Sink {
    pub fn write(&mut self, table: &Table) -> io::Result<()> {
        match self {
            Self::Pipe(writer) => writer.write(table),
            Self::Csv(writer) => writer.write(table),
            #[cfg(feature = "parquet")]
            Self::Parquet(writer) => writer.write(table),
            Self::Terminal(shown, rows) => {
                let is_number = |index: usize| table.columns()[index].kind() == ColumnType::Number;
                let shown =
                    shown.get_or_insert_with(|| Box::new(aligned(table.names(), is_number)));
                for row in 0..table.rows().min(SHOWN_ROWS.saturating_sub(*rows)) {
                    shown.add_row(
                        table
                            .columns()
                            .iter()
                            .map(|column| cell(&column.text_at(row).unwrap_or_default())),
                    );
                }
                *rows += table.rows();
                Ok(())
            }
        }
    }

    pub fn finish(self) -> Result<()> {
        match self {
            Self::Pipe(writer) => writer.finish().map(drop).context(NOT_WRITTEN),
            Self::Csv(writer) => writer.finish().context(NOT_WRITTEN)?.finish(),
            #[cfg(feature = "parquet")]
            Self::Parquet(writer) => writer.finish().context(NOT_WRITTEN)?.finish(),
            Self::Terminal(shown, rows) => {
                shown.map_or(Ok(()), |shown| output::print(shown.trim_fmt()))?;
                if rows > SHOWN_ROWS {
                    say::line(format_args!(
                        "The first {SHOWN_ROWS} of {rows} rows. Use --out or a pipe for them all."
                    ));
                }
                Ok(())
            }
        }
    }
}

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
    match text.char_indices().nth(SHOWN_LETTERS) {
        Some((end, _)) => say::printable(&text[..end]) + "…",
        None => say::printable(text),
    }
}

/// A score or a statistic, to about four digits.
pub fn figure(number: f64) -> String {
    match number.abs() {
        size if size >= 1e12 || (size > 0.0 && size < 1e-4) => format!("{number:.3e}"),
        size if size >= 1000.0 => format!("{number:.0}"),
        size if size >= 10.0 => format!("{number:.2}"),
        _ => format!("{number:.4}"),
    }
}
