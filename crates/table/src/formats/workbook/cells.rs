//! Reads one sheet's cells into blocks.

use calamine::{Data, ExcelDateTime, Reader, Sheets};

use super::formulas::Formulas;
use super::{Book, MAX_COLUMNS, MAX_ROWS, damaged};
use crate::error::ReadError;
use crate::formats::block::{Block, BlockReader};
use crate::formats::packer::Packer;
use crate::formats::stream::check_size;
use crate::record::Record;

pub(super) fn read_sheet(
    book: &mut Book,
    name: &str,
    limit: u64,
) -> Result<SheetBuilder, ReadError> {
    let mut builder = SheetBuilder {
        limit,
        ..SheetBuilder::default()
    };
    // Cell by cell where the library can, as a range is as large as its farthest cell makes it.
    match book {
        Sheets::Xlsx(book) => {
            let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell_with_formula_metadata().map_err(damaged)? {
                let value = cell.value.into();
                builder.push(cell.pos, &value)?;
                if cell.formula.is_some() {
                    builder.formulas.add(cell.pos, &value);
                }
            }
        }
        Sheets::Xlsb(book) => {
            let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
            while let Some(cell) = cells.next_cell().map_err(damaged)? {
                builder.push(cell.get_position(), &cell.get_value().clone().into())?;
            }
        }
        _ => {
            let range = book.worksheet_range(name).map_err(damaged)?;
            let (top, left) = range.start().unwrap_or_default();
            range.used_cells().try_for_each(|(row, column, value)| {
                builder.push((top + row as u32, left + column as u32), value)
            })?;
        }
    }
    Ok(builder)
}

/// A sheet's cells, packed in order.
#[derive(Default)]
pub(super) struct SheetBuilder {
    blocks: Vec<Block>,
    packer: Packer,
    /// The place of the next cell.
    row: u32,
    column: u32,
    pub filled: usize,
    filled_in_row: usize,
    /// Rows with more than one cell.
    pub wide_rows: usize,
    bytes: u64,
    limit: u64,
    pub formulas: Formulas,
}

impl SheetBuilder {
    fn push(&mut self, (row, column): (u32, u32), value: &Data) -> Result<(), ReadError> {
        if *value == Data::Empty {
            return Ok(());
        }
        if (row, column) < (self.row, self.column) || row >= MAX_ROWS || column >= MAX_COLUMNS {
            return Err(damaged("a cell is out of place"));
        }
        while self.row < row {
            self.packer.end_record();
            self.row += 1;
            self.column = 0;
            self.filled_in_row = 0;
            if self.packer.is_full() {
                self.bytes += self.packer.bytes.len() as u64;
                self.blocks
                    .push(Block::Packed(std::mem::take(&mut self.packer.bytes)));
            }
        }
        (self.column..column).for_each(|_| self.packer.empty());
        self.column = column + 1;
        self.filled += 1;
        self.filled_in_row += 1;
        self.wide_rows += usize::from(self.filled_in_row == 2);
        match value {
            Data::Int(value) => self.packer.number(*value as f64),
            Data::Float(value) => self.packer.number(*value),
            Data::String(text) | Data::DateTimeIso(text) => self.packer.text(text),
            Data::Bool(value) => self.packer.text(if *value { "TRUE" } else { "FALSE" }),
            Data::DateTime(datetime) => push_datetime(&mut self.packer, datetime),
            Data::DurationIso(text) => self.packer.text(
                &text
                    .trim_start_matches("PT")
                    .trim_end_matches('S')
                    .replace(['H', 'M'], ":"),
            ),
            Data::Error(_) | Data::Empty => self.packer.text("#N/A"),
        }
        check_size(self.bytes + self.packer.bytes.len() as u64, self.limit)
    }

    /// The first rows that are not blank.
    pub fn first_rows(&self, count: usize) -> Vec<Vec<String>> {
        let last;
        let block = match self.blocks.first() {
            Some(block) => block,
            None => {
                let mut packer = Packer {
                    bytes: self.packer.bytes.clone(),
                };
                packer.end_record();
                last = Block::Packed(packer.bytes);
                &last
            }
        };
        let mut records = block.records();
        let mut record = Record::default();
        let mut rows = Vec::new();
        while rows.len() < count && records.next(&mut record) {
            if !record.is_blank() {
                rows.push(record.texts());
            }
        }
        rows
    }

    pub fn finish(mut self) -> std::vec::IntoIter<Block> {
        self.packer.end_record();
        self.blocks.push(Block::Packed(self.packer.bytes));
        self.blocks.into_iter()
    }
}

impl BlockReader for std::vec::IntoIter<Block> {
    fn next(&mut self) -> Result<Option<Block>, ReadError> {
        Ok(Iterator::next(self))
    }
}

/// A time without a day becomes text, as it would be in a CSV file.
fn push_datetime(packer: &mut Packer, datetime: &ExcelDateTime) {
    const LAST_DAY: f64 = 2_958_466.0;
    let days = datetime.as_f64();
    if !(0.0..LAST_DAY).contains(&days) {
        return packer.number(days);
    }
    if datetime.is_duration() || days < 1.0 {
        let seconds = (days * 86_400.0).round() as u64;
        return packer.text(&format!(
            "{:02}:{:02}:{:02}",
            seconds / 3600,
            seconds / 60 % 60,
            seconds % 60
        ));
    }
    // The library knows the workbook's epoch. The time is worked out here, so that rounding carries
    // into the date.
    let millis = (days.fract() * 86_400_000.0).round() as i64;
    let (year, month, day, hour, ..) = datetime.to_ymd_hms_milli();
    let carried = i64::from(hour == 0 && days.fract() > 0.5);
    match chrono::NaiveDate::from_ymd_opt(year.into(), month.into(), day.into()) {
        Some(date) => packer
            .datetime(((i64::from(date.to_epoch_days()) - carried) * 86_400_000 + millis) * 1000),
        None => packer.number(days),
    }
}
