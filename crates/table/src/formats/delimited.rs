//! Delimited text, cut into blocks that end where a record ends.

use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::Layout;

use super::block::{Block, BlockReader};
use super::opened::{FormatKind, OpenedFile};
use crate::error::ReadError;
use crate::limits;
use crate::text::decode::{BLOCK_BYTES, Decoder};
use crate::text::{Dialect, last_record_end, sniff};

/// `start` is what has been taken from the decoder so far.
pub(super) fn open<'a>(
    mut decoder: Decoder<'a>,
    mut start: String,
    options: &DataOptions,
) -> Result<OpenedFile<'a>, ReadError> {
    // A wide table needs more text to show a few lines.
    const FEW_LINES: usize = 20;
    let is_short = |text: &str| {
        memchr::memchr2_iter(b'\n', b'\r', text.as_bytes())
            .nth(FEW_LINES)
            .is_none()
    };
    while start.len() < limits::CELL_BYTES / 2 && is_short(&start) && decoder.append(&mut start)? {}
    let dialect = sniff(&mut start, decoder.is_finished(), options)?;
    let layout = Layout {
        format: "delimited text".to_owned(),
        delimiter: dialect.delimiter.map(|byte| char::from(byte).to_string()),
        quote: Some(dialect.quote.map(char::from).into_iter().collect()),
        ..Layout::default()
    };
    let notes = delimiter_note(dialect, &start)
        .filter(|_| options.delimiter.is_none())
        .into_iter()
        .collect();
    Ok(OpenedFile {
        notes,
        ..OpenedFile::new(
            FormatKind::Text,
            layout,
            None,
            DelimitedReader::new(decoder, start, dialect),
        )
    })
}

fn delimiter_note(dialect: Dialect, start: &str) -> Option<Note> {
    let first_line = start.trim_start().split(['\n', '\r']).next()?;
    let what = match dialect.delimiter {
        Some(b' ') => "The columns were split at runs of spaces",
        None if first_line.contains([',', ';', '|', '\t', ':', '~', '^'])
            || first_line.contains("  ") =>
        {
            "No delimiter splits the lines alike, so the file was read as one column"
        }
        _ => return None,
    };
    Some(Note::info(
        "delimiter",
        format!("{what}. Set `delimiter` if that is wrong."),
    ))
}

struct DelimitedReader<'a> {
    decoder: Decoder<'a>,
    pending: String,
    dialect: Dialect,
}

impl<'a> DelimitedReader<'a> {
    fn new(decoder: Decoder<'a>, pending: String, dialect: Dialect) -> Self {
        Self {
            decoder,
            pending,
            dialect,
        }
    }
}

impl BlockReader for DelimitedReader<'_> {
    fn next(&mut self) -> Result<Option<Block>, ReadError> {
        let mut wanted = BLOCK_BYTES;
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
