//! Delimited text: from bytes in some encoding to blocks of whole records, and from those to cells.

pub(crate) mod decode;
mod dialect;
mod quotes;
mod records;
mod split;

use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::Layout;

pub(crate) use dialect::Dialect;
pub(crate) use records::TextRecords;

use crate::error::ReadError;
use crate::formats::{Kind, Opened};
use decode::Decoder;

/// `start` is what has been taken from the decoder so far.
pub(crate) fn open<'a>(
    mut decoder: Decoder<'a>,
    mut start: String,
    options: &DataOptions,
) -> Result<Opened<'a>, ReadError> {
    // A wide table needs more text to show a few lines.
    const FEW_LINES: usize = 20;
    let is_short = |text: &str| {
        memchr::memchr2_iter(b'\n', b'\r', text.as_bytes())
            .nth(FEW_LINES)
            .is_none()
    };
    while start.len() < crate::limits::CELL_BYTES / 2
        && is_short(&start)
        && decoder.append(&mut start)?
    {}
    let dialect = dialect::sniff(&mut start, decoder.is_finished(), options)?;
    let layout = Layout {
        format: "delimited text".to_owned(),
        delimiter: dialect.delimiter.map(|byte| char::from(byte).to_string()),
        quote: Some(dialect.quote.map(char::from).into_iter().collect()),
        ..Layout::default()
    };
    let notes = doubt(dialect, &start)
        .filter(|_| options.delimiter.is_none())
        .into_iter()
        .collect();
    Ok(Opened {
        notes,
        ..Opened::new(
            Kind::Text,
            layout,
            None,
            split::Splitter::new(decoder, start, dialect),
        )
    })
}

fn doubt(dialect: Dialect, start: &str) -> Option<Note> {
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
