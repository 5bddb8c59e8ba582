//! Excel and OpenDocument workbooks.

use std::io::{self, BufReader};

use calamine::{
    Cell, Data, ExcelDateTime, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsOptions, Xlsb,
    Xlsx,
};
use tablab_format::recipe::DataOptions;
use tablab_format::schema::Layout;

use super::archive::{WorkbookFormat, ZipFile};
use super::block::{Block, BlockReader};
use super::opened::{FormatKind, OpenedFile, layout_of};
use super::packer::Packer;
use super::sheets::{find_sheet, sheet_note};
use super::stream::check_size;
use super::unwind::catch_panic;
use crate::error::ReadError;
use crate::limits;
use crate::source::Cursor;

const FORMAT: &str = "workbook";
/// The size of a sheet in Excel and LibreOffice.
const MAX_ROWS: u32 = 1 << 20;
const MAX_COLUMNS: u32 = 1 << 14;

type Book<'a> = Sheets<BufReader<Cursor<'a>>>;

fn damaged(error: impl ToString) -> ReadError {
    match error.to_string() {
        text if text.contains("password") => ReadError::Unsupported(
            "The workbook has a password. Save a copy without it.".to_owned(),
        ),
        text => ReadError::damaged(FORMAT, text),
    }
}

pub(super) fn open_zipped<'a>(
    archive: &ZipFile<'a>,
    workbook: WorkbookFormat,
    options: &DataOptions,
) -> Result<OpenedFile<'a>, ReadError> {
    // The library unpacks without a limit, so the true sizes are measured first.
    check_size(
        archive
            .members
            .iter()
            .fold(0, |sum, member| member.size.saturating_add(sum)),
        archive.limit,
    )?;
    let mut unpacked = 0;
    for member in &archive.members {
        let stream = archive.stream(member)?;
        unpacked += io::copy(&mut stream.reader(), &mut io::sink())?;
        check_size(unpacked, archive.limit)?;
        if member.name.eq_ignore_ascii_case("content.xml") {
            check_size(
                expanded_size(&String::from_utf8_lossy(&stream.bytes()?)),
                limits::WHOLE_BYTES,
            )?;
        }
    }
    let file = BufReader::with_capacity(1 << 16, archive.file.at(0));
    catch_panic(FORMAT, || match workbook {
        WorkbookFormat::Xlsx => open(
            Sheets::Xlsx(Xlsx::new(file).map_err(damaged)?),
            "Excel workbook",
            archive.limit,
            options,
        ),
        WorkbookFormat::Xlsb => open(
            Sheets::Xlsb(Xlsb::new(file).map_err(damaged)?),
            "Excel workbook",
            archive.limit,
            options,
        ),
        WorkbookFormat::Ods => open(
            Sheets::Ods(Ods::new(file).map_err(damaged)?),
            "OpenDocument workbook",
            archive.limit,
            options,
        ),
    })
}

/// Excel's format until 2007, whose container also holds newer workbooks that have a password.
pub(super) fn open_legacy<'a>(
    file: Cursor<'a>,
    limit: u64,
    options: &DataOptions,
) -> Result<OpenedFile<'a>, ReadError> {
    check_size(file.size(), limit)?;
    catch_panic(FORMAT, || {
        let mut settings = XlsOptions::default();
        settings.max_cells = limits::WHOLE_BYTES as usize / size_of::<Data>();
        let book =
            Xls::new_with_options(BufReader::new(file.at(0)), settings).map_err(|error| {
                match Xlsx::new(file.at(0)) {
                    Err(calamine::XlsxError::Password) => damaged("password"),
                    _ => damaged(error),
                }
            })?;
        open(Sheets::Xls(book), "Excel workbook", limit, options)
    })
}

/// The memory that an OpenDocument file's sheets will take once their repeated rows and cells are
/// written out.
fn expanded_size(xml: &str) -> u64 {
    let repeats = |tag: &str, attribute: &str| {
        let digits = tag
            .split_once(attribute)
            .and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
        digits
            .and_then(|digits| digits.parse().ok())
            .unwrap_or(1.0f64)
            .clamp(1.0, MAX_ROWS.into())
    };
    let mut bytes = 0.0f64;
    let mut row = 0.0f64;
    let mut rows = 0.0f64;
    let mut column = 0.0f64;
    let mut copies = 0.0f64;
    let mut height = 0.0f64;
    let mut width = 0.0f64;

    for tag in xml.split('<') {
        match tag
            .split([' ', '\t', '\r', '\n', '>', '/'])
            .next()
            .unwrap_or_default()
        {
            "table:table" => {
                bytes += height * width * size_of::<Data>() as f64;
                row = 0.0;
                height = 0.0;
                width = 0.0;
            }
            "table:table-row" => {
                rows = repeats(tag, "number-rows-repeated");
                row += rows;
                column = 0.0;
            }
            "table:table-cell" | "table:covered-table-cell" => {
                let columns = repeats(tag, "number-columns-repeated");
                column += columns;
                copies = 0.0;
                if tag.contains("value") || tag.contains("formula") {
                    height = row;
                    width = width.max(column);
                    copies = rows * columns;
                }
            }
            _ => {}
        }
        bytes += (copies - 1.0).max(0.0) * tag.len() as f64;
    }
    (bytes + height * width * size_of::<Data>() as f64) as u64
}

/// Reads the sheet that the user names, or else the first that is in view and looks like a table.
fn open<'a>(
    mut book: Book,
    format: &str,
    limit: u64,
    options: &DataOptions,
) -> Result<OpenedFile<'a>, ReadError> {
    let sheets: Vec<_> = book
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == SheetType::WorkSheet)
        .cloned()
        .collect();
    let names: Vec<String> = sheets.iter().map(|sheet| sheet.name.clone()).collect();
    let candidates = match &options.sheet {
        Some(wanted) => vec![find_sheet(&names, wanted, "sheet")?],
        None => (0..names.len())
            .filter(|&at| sheets[at].visible == SheetVisible::Visible)
            .collect(),
    };
    let mut best: Option<(usize, SheetBuilder)> = None;
    for at in candidates {
        let builder = read_sheet(&mut book, &names[at], limit)?;
        let is_table = builder.wide_rows > 1;
        if is_table
            || best
                .as_ref()
                .is_none_or(|(_, best)| builder.filled > best.filled)
        {
            best = Some((at, builder));
        }
        if is_table {
            break;
        }
    }
    let (at, builder) = best.ok_or(ReadError::Empty)?;
    let notes = sheet_note(&names, at, "sheet")
        .filter(|_| options.sheet.is_none())
        .into_iter()
        .collect();
    let layout = Layout {
        sheet: Some(names[at].clone()),
        sheets: names,
        ..layout_of(format)
    };
    Ok(OpenedFile {
        notes,
        ..OpenedFile::new(FormatKind::Sheet, layout, None, builder.finish())
    })
}

fn read_sheet(book: &mut Book, name: &str, limit: u64) -> Result<SheetBuilder, ReadError> {
    let mut builder = SheetBuilder {
        limit,
        ..SheetBuilder::default()
    };
    let mut push = |cell: Cell<calamine::DataRef>| {
        builder.push(cell.get_position(), &cell.get_value().clone().into())
    };
    // Cell by cell where the library can, as a range is as large as its farthest cell makes it.
    match book {
        Sheets::Xlsx(book) => {
            let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
            std::iter::from_fn(|| cells.next_cell().transpose())
                .try_for_each(|cell| push(cell.map_err(damaged)?))?;
        }
        Sheets::Xlsb(book) => {
            let mut cells = book.worksheet_cells_reader(name).map_err(damaged)?;
            std::iter::from_fn(|| cells.next_cell().transpose())
                .try_for_each(|cell| push(cell.map_err(damaged)?))?;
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
struct SheetBuilder {
    blocks: Vec<Block>,
    packer: Packer,
    /// The place of the next cell.
    row: u32,
    column: u32,
    filled: usize,
    filled_in_row: usize,
    /// Rows with more than one cell.
    wide_rows: usize,
    bytes: u64,
    limit: u64,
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

    fn finish(mut self) -> std::vec::IntoIter<Block> {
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
