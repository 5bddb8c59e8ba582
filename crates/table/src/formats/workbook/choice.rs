//! Chooses the sheet to read when the user names none.

use super::Book;
use super::cells::{SheetBuilder, read_sheet};
use super::cover::{SAMPLE_ROWS, is_cover, is_word_list, lists_columns};
use crate::error::ReadError;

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
                // Reading another sheet is slow, so only a list of words is worth it.
                let next = is_word_list(&rows).then(|| read_sheet(book, next, limit))?;
                Some(lists_columns(&rows, &next.ok()?.first_rows(SAMPLE_ROWS)))
            };
            if !is_cover(&names[sheet], &rows, names) && describes_next() != Some(true) {
                return Ok(Choice {
                    sheet,
                    cells,
                    cover,
                });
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
