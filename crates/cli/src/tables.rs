//! Where a table of results goes: a CSV or Parquet file, a pipe as CSV, or a terminal as aligned
//! columns.

use std::io::{self, IsTerminal, Stdout};
use std::path::PathBuf;

use anyhow::{Context, Result};
use tablab_format::schema::ColumnType;
use tablab_table::{CsvWriter, Table};

use crate::log;
use crate::output::{self, OutputFile};
use crate::terminal::{aligned, cell};

/// Rows shown on a terminal.
const SHOWN_ROWS: usize = 50;

#[derive(clap::Args)]
pub struct OutputFlags {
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

impl OutputFlags {
    pub fn to_file(path: PathBuf) -> Self {
        Self {
            out: Some(path),
            raw: false,
        }
    }

    pub fn write(&self, table: &Table) -> Result<()> {
        let mut sink = self.open()?;
        sink.write(table).context(NOT_WRITTEN)?;
        sink.finish()
    }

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

const NOT_WRITTEN: &str = "The result could not be written";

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
                    log::line(format_args!(
                        "The first {SHOWN_ROWS} of {rows} rows. Use --out or a pipe for them all."
                    ));
                }
                Ok(())
            }
        }
    }
}
