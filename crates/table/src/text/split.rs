//! Cuts a stream of text into blocks that end where a record ends, so that they can be parsed apart.

use memchr::{memchr, memrchr2};
use tablab_format::note::Note;
use tablab_format::schema::Layout;

use super::Dialect;
use super::decode::{Decoder, PIECE_BYTES};
use super::quotes::{Quoted, quoted};
use crate::error::ReadError;
use crate::formats::{Block, Blocks};
use crate::limits;

pub(super) struct Splitter<'a> {
    decoder: Decoder<'a>,
    pending: String,
    dialect: Dialect,
}

impl<'a> Splitter<'a> {
    pub fn new(decoder: Decoder<'a>, pending: String, dialect: Dialect) -> Self {
        Self {
            decoder,
            pending,
            dialect,
        }
    }
}

impl Blocks for Splitter<'_> {
    fn next(&mut self) -> Result<Option<Block>, ReadError> {
        let mut wanted = PIECE_BYTES;
        loop {
            while self.pending.len() < wanted && self.decoder.append(&mut self.pending)? {}
            let end = if self.decoder.is_finished() {
                Some(self.pending.len())
            } else {
                last_record_end(self.pending.as_bytes(), self.dialect)
            };
            if let Some(end) = end {
                let rest = self.pending.split_off(end);
                let text = std::mem::replace(&mut self.pending, rest);
                return Ok((end > 0).then_some(Block::Text(text, self.dialect)));
            }
            if self.pending.len() > limits::ROW_BYTES {
                return Err(ReadError::too_large(
                    "A line",
                    limits::ROW_BYTES as u64,
                    "Check that the file is a table.",
                ));
            }
            wanted = (self.pending.len() * 2).min(limits::ROW_BYTES + 1);
        }
    }

    fn finish(&self, layout: &mut Layout, notes: &mut Vec<Note>) {
        layout.encoding = Some(self.decoder.encoding());
        notes.extend(self.decoder.note());
    }
}

/// Goes from quote to quote, so text without quotes costs almost nothing.
fn last_record_end(bytes: &[u8], dialect: Dialect) -> Option<usize> {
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
