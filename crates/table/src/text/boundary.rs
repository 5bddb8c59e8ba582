//! Finds where a block of text can be cut without cutting a record.

use memchr::{memchr, memrchr2};

use super::dialect::Dialect;
use super::quotes::{Quoted, quoted};

/// The offset after the last line end that is outside quotes.
///
/// It jumps from quote to quote and searches backwards between them, so text without quotes costs
/// one `memchr` and one `memrchr`.
pub(crate) fn last_record_end(bytes: &[u8], dialect: Dialect) -> Option<usize> {
    // A `\r` at the very end may be half of a line end.
    let bytes = &bytes[..bytes.len()
        - bytes
            .iter()
            .rev()
            .take(2)
            .take_while(|&&byte| byte == b'\r')
            .count()];
    let mut at = 0;
    let mut end = None;
    loop {
        let open = dialect
            .quote
            .and_then(|quote| memchr(quote, &bytes[at..]))
            .map(|found| at + found);
        end = memrchr2(b'\n', b'\r', &bytes[at..open.unwrap_or(bytes.len())])
            .map(|found| at + found + 1)
            .or(end);
        let Some(open) = open else { return end };
        let before = bytes[..open]
            .iter()
            .rev()
            .find(|&&byte| !dialect.is_padding(byte));
        let starts_cell = before.is_none_or(|&byte| dialect.ends_cell(byte));
        at = match if starts_cell {
            quoted(bytes, open, dialect, false)
        } else {
            Quoted::Stray
        } {
            Quoted::Cell { end, .. } => end,
            Quoted::Stray => open + 1,
            Quoted::Unfinished => return end,
        };
    }
}
