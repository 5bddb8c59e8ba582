//! Splits text into records and cells.

use super::dialect::Dialect;
use super::plain_cells::{self, WINDOW_BYTES};
use super::quotes::{Quoted, quoted};
use crate::limits;
use crate::record::{Cell, Record};
use crate::value::trim;

pub(crate) struct TextRecords<'a> {
    text: &'a str,
    dialect: Dialect,
    pub at: usize,
    /// Line ends passed so far.
    pub lines: u64,
}

impl<'a> TextRecords<'a> {
    pub fn new(text: &'a str, dialect: Dialect) -> Self {
        Self {
            text,
            dialect,
            at: 0,
            lines: 0,
        }
    }

    /// Reads the next record, which may be a blank line, or says that there is none.
    pub fn next(&mut self, record: &mut Record<'a>) -> bool {
        let bytes = self.text.as_bytes();
        let dialect = self.dialect;
        if self.at >= bytes.len() {
            return false;
        }
        record.start(self.lines);
        let delimiter = dialect.delimiter.unwrap_or(b'\n');
        let mut at = self.at;
        loop {
            if delimiter != b' ' && delimiter != b'\n' {
                at = self.plain_cells(at, delimiter, record);
            }
            while bytes.get(at).is_some_and(|&byte| {
                delimiter == b' ' && dialect.separates(byte) || dialect.is_padding(byte)
            }) {
                at += 1;
            }
            let first = bytes.get(at).copied();
            if delimiter == b' '
                && !record.cells.is_empty()
                && first.is_none_or(|byte| dialect.ends_cell(byte))
            {
                break;
            }
            let start = at;
            let cell = match (first.is_some() && first == dialect.quote)
                .then(|| self.quoted_cell(&mut at, record))
            {
                Some(Some(cell)) => cell,
                _ => {
                    at = cell_end(bytes, at, dialect);
                    Cell::Text(unwrap_formula(trim(&self.text[start..at])))
                }
            };
            // One past the limit is enough for the caller to refuse.
            if record.cells.len() <= limits::COLUMNS {
                record.cells.push(cell);
            }
            record.longest = record.longest.max(at - start);
            if !bytes.get(at).is_some_and(|&byte| dialect.separates(byte)) {
                break;
            }
            at += 1;
        }
        // Python on Windows is known for `\r\r\n`.
        let ending = [&b"\r\n"[..], b"\r\r\n"]
            .into_iter()
            .find(|ending| bytes[at..].starts_with(ending));
        self.at = bytes.len().min(at + ending.map_or(1, <[u8]>::len));
        self.lines += 1;
        true
    }

    /// The fast path: takes cells from `start` on, while they need no trimming or unquoting and a
    /// delimiter follows, and returns where it stopped.
    ///
    /// A cell longer than the window is left to the path that measures it.
    fn plain_cells(&self, mut start: usize, delimiter: u8, record: &mut Record<'a>) -> usize {
        let text = self.text;
        let quote = self.dialect.quote.unwrap_or(b'"');
        while let Some(window) = text.as_bytes()[start..].first_chunk::<WINDOW_BYTES>()
            && window[0] != quote
            && record.cells.len() <= limits::COLUMNS
        {
            let found = plain_cells::find(window, delimiter, quote);
            let first = start;
            let mut ends = found.ends;
            record.cells.extend((0..ends.count_ones()).map(|_| {
                let end = first + ends.trailing_zeros() as usize;
                ends &= ends - 1;
                Cell::Text(&text[std::mem::replace(&mut start, end + 1)..end])
            }));
            if found.is_stopped || found.ends == 0 {
                break;
            }
        }
        start
    }

    fn quoted_cell(&mut self, at: &mut usize, record: &mut Record<'a>) -> Option<Cell<'a>> {
        let bytes = self.text.as_bytes();
        let Quoted::Cell { close, end, escape } = quoted(bytes, *at, self.dialect, true) else {
            record.stray_quote = true;
            return None;
        };
        let quote = bytes[*at];
        let inside = &self.text[*at + 1..close];
        let breaks = memchr::memchr2_iter(b'\n', b'\r', inside.as_bytes());
        self.lines += breaks
            .filter(|&found| !inside[found..].starts_with("\r\n"))
            .count() as u64;
        record.quoted = true;
        *at = end;
        Some(match escape {
            Some(escape) => Cell::Escaped {
                text: trim(inside),
                quote,
                escape,
            },
            None => Cell::Text(trim(inside)),
        })
    }
}

/// Sets the high bit of each of the eight bytes from `at` that ends a cell.
///
/// It compares all eight in one word (SWAR): XOR makes a matching byte zero, and adding 0x7f to the
/// low seven bits carries into the high bit of every other byte, never into its neighbour. Cells
/// are too short for a call to `memchr` to pay.
#[inline]
fn cell_ends(bytes: &[u8], at: usize, delimiter: u8) -> Option<u64> {
    const ONES: u64 = u64::MAX / 255;
    const LOW: u64 = ONES * 0x7f;
    let word = u64::from_le_bytes(*bytes.get(at..)?.first_chunk()?);
    let differs = |byte: u8| {
        let differences = word ^ (ONES * u64::from(byte));
        ((differences & LOW) + LOW) | differences
    };
    Some(!(differs(delimiter) & differs(b'\n') & differs(b'\r') | LOW))
}

#[inline]
fn cell_end(bytes: &[u8], mut at: usize, dialect: Dialect) -> usize {
    let delimiter = dialect.delimiter.unwrap_or(b'\n');
    while delimiter != b' '
        && let Some(ends) = cell_ends(bytes, at, delimiter)
    {
        if ends != 0 {
            return at + ends.trailing_zeros() as usize / 8;
        }
        at += 8;
    }
    at + bytes[at..]
        .iter()
        .take_while(|&&byte| !dialect.ends_cell(byte))
        .count()
}

/// Exports write `="007"` to stop a spreadsheet from dropping the zeros.
#[inline]
fn unwrap_formula(text: &str) -> &str {
    let inside = text
        .strip_prefix("=\"")
        .and_then(|rest| rest.strip_suffix('"'));
    inside
        .filter(|inside| !inside.contains('"'))
        .unwrap_or(text)
}
