//! Excel and OpenDocument workbooks.

mod cells;
mod choice;
mod cover;
mod formulas;
mod merged;
mod ods;

use std::io::{self, BufReader};

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsOptions, Xlsb, Xlsx};
use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::Layout;

use super::archive::{WorkbookFormat, ZipFile};
use super::opened::{FormatKind, OpenedFile, layout_of};
use super::sheet_details::SheetDetails;
use super::sheets::{find_sheet, sheet_note};
use super::stream::check_size;
use super::unwind::catch_panic;
use crate::error::ReadError;
use crate::limits;
use crate::message::quote_list;
use crate::source::Cursor;
use choice::Choice;
use merged::MergeHints;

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
    let mut hints = MergeHints::default();
    for member in &archive.members {
        let stream = archive.stream(member)?;
        unpacked += io::copy(&mut stream.reader(), &mut hints)?;
        check_size(unpacked, archive.limit)?;
        if member.name.eq_ignore_ascii_case("content.xml") {
            let bytes = stream.bytes()?;
            let xml = String::from_utf8_lossy(&bytes);
            check_size(ods::expanded_size(&xml), limits::WHOLE_BYTES)?;
            hints.ods_sheets = ods::merged_ranges(&xml);
        }
    }
    let file = BufReader::with_capacity(1 << 16, archive.file.at(0));
    catch_panic(FORMAT, || match workbook {
        WorkbookFormat::Xlsx => open(
            Sheets::Xlsx(Xlsx::new(file).map_err(damaged)?),
            "Excel workbook",
            archive.limit,
            hints,
            options,
        ),
        WorkbookFormat::Xlsb => open(
            Sheets::Xlsb(Xlsb::new(file).map_err(damaged)?),
            "Excel workbook",
            archive.limit,
            hints,
            options,
        ),
        WorkbookFormat::Ods => open(
            Sheets::Ods(Ods::new(file).map_err(damaged)?),
            "OpenDocument workbook",
            archive.limit,
            hints,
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
        open(
            Sheets::Xls(book),
            "Excel workbook",
            limit,
            MergeHints::default(),
            options,
        )
    })
}

/// Reads the sheet that the user names, or else the first that is in view and looks like a table.
fn open<'a>(
    mut book: Book,
    format: &str,
    limit: u64,
    hints: MergeHints,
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
    let Choice {
        sheet,
        cells,
        cover,
    } = choice::choose(&mut book, &names, &candidates, limit)?;
    let note = match cover {
        Some(cover) => Some(cover_note(&names, sheet, cover)),
        None => sheet_note(&names, sheet, "sheet").filter(|_| options.sheet.is_none()),
    };
    let details = SheetDetails {
        merged: merged::ranges(&mut book, &names[sheet], hints),
        ..cells.formulas.details()
    };
    let layout = Layout {
        sheet: Some(names[sheet].clone()),
        sheets: names,
        ..layout_of(format)
    };
    Ok(OpenedFile {
        notes: note.into_iter().collect(),
        sheet: details,
        ..OpenedFile::new(FormatKind::Sheet, layout, None, cells.finish())
    })
}

fn cover_note(names: &[String], read: usize, cover: usize) -> Note {
    let others: Vec<&String> = names.iter().filter(|name| **name != names[read]).collect();
    let message = format!(
        "The sheet `{}` looks like a cover or notes, so `{}` was read. Set `sheet` to read \
         another: {}.",
        names[cover],
        names[read],
        quote_list(&others)
    );
    let to = names[cover].clone();
    Note::info("cover_sheet", message).with_fix(Fix::SetSheet { to })
}
