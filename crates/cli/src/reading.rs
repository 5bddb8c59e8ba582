//! The flags that override the reader's guesses: one for each key of a recipe's `data`.

use anyhow::Result;
use serde::de::DeserializeOwned;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::{ColumnType, DateOrder, DecimalMark};
use tablab_table::LoadedTable;

use crate::input;
use crate::log;

#[derive(clap::Args)]
#[command(next_help_heading = "Reading")]
pub struct ReadFlags {
    /// Read a column as a number, category or datetime; may be repeated
    #[arg(long = "type", value_name = "COLUMN=TYPE", value_parser = for_column::<ColumnType>)]
    types: Vec<(String, ColumnType)>,
    /// The text's encoding, such as utf-8 or windows-1252
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// The character between cells, or `tab`; a space means runs of spaces
    #[arg(long, value_name = "CHARACTER")]
    delimiter: Option<String>,
    /// The character around quoted cells, or `none`
    #[arg(long, value_name = "CHARACTER")]
    quote: Option<String>,
    /// Read comments, further header rows, units, totals and remarks as rows
    #[arg(long)]
    keep_remarks: bool,
    /// The first row holds the names
    #[arg(long, conflicts_with = "no_header")]
    header: bool,
    /// The first row is data
    #[arg(long)]
    no_header: bool,
    /// Lines to pass over above the table
    #[arg(long, value_name = "N")]
    skip_rows: Option<usize>,
    /// The sheet of a workbook, or the file in a zip
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// A mark for a missing value, in place of the usual ones; may be repeated
    #[arg(long, value_name = "MARK", allow_hyphen_values = true)]
    missing: Vec<String>,
    /// A mark for a missing value besides the usual ones, such as -999; may be repeated
    #[arg(long, value_name = "MARK", allow_hyphen_values = true)]
    also_missing: Vec<String>,
    /// The decimal mark, `.` or `,`, of all columns or of one; may be repeated
    #[arg(long, value_name = "[COLUMN=]MARK", value_parser = for_any::<DecimalMark>)]
    decimal: Vec<(Option<String>, DecimalMark)>,
    /// day_first, month_first or year_first, for all columns or for one; may be repeated
    #[arg(long, value_name = "[COLUMN=]ORDER", value_parser = for_any::<DateOrder>)]
    date_order: Vec<(Option<String>, DateOrder)>,
}

/// A name as a recipe spells it, where a hyphen may stand for an underscore.
pub fn named<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    serde_json::from_value(text.replace('-', "_").into())
        .map_err(|error| tablab_format::document::reword(&error.to_string()))
}

fn for_any<T: DeserializeOwned>(text: &str) -> Result<(Option<String>, T), String> {
    let (column, value) = text
        .rsplit_once('=')
        .map_or((None, text), |(column, value)| {
            (Some(column.to_owned()), value)
        });
    Ok((column, named(value)?))
}

fn for_column<T: DeserializeOwned>(text: &str) -> Result<(String, T), String> {
    let (column, value) = text
        .rsplit_once('=')
        .ok_or("Write the column, `=` and its type, as in `zip=category`.")?;
    Ok((column.to_owned(), named(value)?))
}

impl ReadFlags {
    /// `options`, with whatever the flags say in place of its own.
    pub fn over(&self, mut options: DataOptions) -> DataOptions {
        let delimiter = self.delimiter.as_deref().map(|text| {
            if matches!(text, "tab" | r"\t") {
                "\t"
            } else {
                text
            }
        });
        options.types.extend(self.types.iter().cloned());
        options.encoding = self.encoding.clone().or(options.encoding);
        options.delimiter = delimiter.map(str::to_owned).or(options.delimiter);
        options.quote = self.quote.clone().or(options.quote);
        options.keep_remarks |= self.keep_remarks;
        options.header = (self.header || self.no_header)
            .then_some(self.header)
            .or(options.header);
        options.skip_rows = self.skip_rows.or(options.skip_rows);
        options.sheet = self.sheet.clone().or(options.sheet);
        if !self.missing.is_empty() {
            options.set_missing(Some(&self.missing));
        }
        if !self.also_missing.is_empty() {
            options.set_also_missing(&self.also_missing);
        }
        for (column, mark) in self.decimal.iter().cloned() {
            *column.map_or(&mut options.decimal, |name| {
                &mut options.columns.entry(name).or_default().decimal
            }) = Some(mark);
        }
        for (column, order) in self.date_order.iter().cloned() {
            *column.map_or(&mut options.date_order, |name| {
                &mut options.columns.entry(name).or_default().date_order
            }) = Some(order);
        }
        options
    }

    pub fn options(&self) -> DataOptions {
        self.over(DataOptions::default())
    }
}

/// Reads the files as one table, and prints the reader's notes.
pub fn load(locations: &[String], options: &DataOptions) -> Result<LoadedTable> {
    let inputs = input::open_all(locations)?;
    let loaded = tablab_table::read(&input::sources(&inputs), options)?;
    log::notes(&loaded.notes);
    Ok(loaded)
}
