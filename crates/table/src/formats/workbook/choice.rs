//! Chooses the sheet to read when the user names none.

use super::Book;
use super::cells::{SheetBuilder, read_sheet};
use super::cover::{SAMPLE_ROWS, SheetKind, classify, lists_columns, may_be_codebook};
use crate::error::ReadError;

/// A doubtful sheet is read if it has this many times the rows of the table that follows it.
const MUCH_LONGER: usize = 3;

pub(super) struct Choice {
    pub sheet: usize,
    pub cells: SheetBuilder,
    /// The first sheet that was passed over although it has rows and columns.
    pub cover: Option<usize>,
}

/// The first of the `candidates` that holds a table and is no cover. Failing that, the first that
/// holds a table, or else the fullest.
pub(super) fn choose(
    book: &mut Book,
    names: &[String],
    candidates: &[usize],
    limit: u64,
) -> Result<Choice, ReadError> {
    let mut best: Option<Choice> = None;
    // The rows of `best`, if it may be data after all.
    let mut doubtful_rows = 0;
    for (place, &sheet) in candidates.iter().enumerate() {
        let cover = best.as_ref().filter(|best| best.cells.wide_rows > 1);
        let cover = cover.map(|best| best.sheet);
        let cells = match read_sheet(book, &names[sheet], limit) {
            Err(_) if cover.is_some() => continue,
            cells => cells?,
        };
        let is_table = cells.wide_rows > 1;
        if is_table {
            let rows = cells.first_rows(SAMPLE_ROWS);
            let mut describes_next = || {
                let next = &names[*candidates.get(place + 1)?];
                // Reading another sheet is slow, so only a likely codebook is worth it.
                let next =
                    may_be_codebook(&names[sheet], &rows).then(|| read_sheet(book, next, limit))?;
                Some(lists_columns(&rows, &next.ok()?.first_rows(SAMPLE_ROWS)))
            };
            let kind = match classify(&names[sheet], &rows, names) {
                kind if kind != SheetKind::Cover && describes_next() != Some(true) => kind,
                _ => SheetKind::Cover,
            };
            match kind {
                SheetKind::Data if rows.len() * MUCH_LONGER <= doubtful_rows => break,
                SheetKind::Data => {
                    return Ok(Choice {
                        sheet,
                        cells,
                        cover,
                    });
                }
                SheetKind::Doubtful if cover.is_none() => doubtful_rows = rows.len(),
                _ => {}
            }
        }
        let is_fuller = best
            .as_ref()
            .is_none_or(|best| cells.filled > best.cells.filled);
        if cover.is_none() && (is_table || is_fuller) {
            best = Some(Choice {
                sheet,
                cells,
                cover,
            });
        }
    }
    best.ok_or(ReadError::Empty)
}
