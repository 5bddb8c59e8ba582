//! Asks each kind of workbook for a sheet's merged cells.

use std::io::{self, Write};

use calamine::{Dimensions, Reader, Sheets};

use super::Book;
use crate::formats::MergedRange;

/// What was learnt while the workbook's parts were measured.
#[derive(Default)]
pub(super) struct MergeHints {
    /// Asking an `.xlsx` file means parsing the sheet again, so it is asked only if this is set.
    pub has_merge_tag: bool,
    pub ods_sheets: Vec<Vec<MergedRange>>,
    /// The end of what was last written, where a tag may have begun.
    tail: Vec<u8>,
}

impl Write for MergeHints {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const TAG: &[u8] = b"mergeCell ";
        self.tail.extend_from_slice(bytes);
        self.has_merge_tag |= memchr::memmem::find(&self.tail, TAG).is_some();
        self.tail.drain(..self.tail.len().saturating_sub(TAG.len()));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A list of merged cells that is damaged counts as none, since the values can still be read.
pub(super) fn ranges(book: &mut Book, name: &str, hints: MergeHints) -> Vec<MergedRange> {
    let ranges = match book {
        Sheets::Xlsx(_) if !hints.has_merge_tag => None,
        Sheets::Xlsx(book) => book.merge_cells_by_sheet_name(name).ok(),
        Sheets::Xlsb(book) => book.merge_cells_by_sheet_name(name).ok(),
        Sheets::Xls(book) => book.merge_cells_by_sheet_name(name).ok(),
        Sheets::Ods(book) => {
            let mut sheets = book.sheets_metadata().iter().zip(hints.ods_sheets);
            let own = sheets.find(|(sheet, _)| sheet.name == name);
            return own.map(|(_, ranges)| ranges).unwrap_or_default();
        }
    };
    let convert = |Dimensions { start, end }| MergedRange {
        top: start.0,
        left: start.1,
        bottom: end.0,
        right: end.1.min(super::MAX_COLUMNS),
    };
    ranges.into_iter().flatten().map(convert).collect()
}
