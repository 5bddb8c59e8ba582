//! JSON and JSON Lines. The file is read twice, first for the names of its fields, so that it is
//! never held whole.

mod document;
mod raw;
mod scanner;

use serde_json::value::RawValue;
use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::Layout;

use super::block::{Block, BlockReader};
use super::opened::{FormatKind, OpenedFile, layout_of};
use super::packer::Packer;
use super::stream::ByteStream;
use crate::dictionary::DictionaryBuilder;
use crate::error::ReadError;
use crate::limits;
use crate::text::decode::Decoder;
use raw::{JsonString, fields, items};
use scanner::ValueScanner;

/// Objects nested deeper than this stay JSON text, as arrays do.
const FLATTENED_DEPTH: usize = 8;

/// Tells JSON from a header such as `[Date],[Price]`.
pub(super) fn is_json(mut start: &str) -> bool {
    while let Some((_, rest)) = start
        .split_once('\n')
        .filter(|_| start.starts_with(scanner::COMMENT_STARTS))
    {
        start = rest.trim_start();
    }
    let after = |opening| start.strip_prefix(opening).map(str::trim_start);
    let is_array = || start.lines().next().is_some_and(|line| items(line).is_ok());
    after('{').is_some_and(|rest| rest.starts_with(['"', '}']))
        || after('[').is_some_and(|rest| rest.starts_with(['{', '[']) || is_array())
}

pub(super) fn open<'a>(
    stream: &ByteStream<'a>,
    options: &DataOptions,
) -> Result<OpenedFile<'a>, ReadError> {
    let from_start = || {
        Ok::<_, ReadError>(ValueScanner::new(
            String::new(),
            Some(Decoder::new(stream.reader(), options.encoding.as_deref())?),
        ))
    };
    let mut scanner = from_start()?;
    let mut value = String::new();
    let mut notes = Vec::new();
    scanner.next(&mut value)?;
    let is_document =
        value.starts_with('{') && !scanner.in_array && !scanner.next(&mut String::new())?;
    let rows = is_document
        .then(|| document::rows(&value, stream.limit))
        .transpose()?
        .flatten()
        .map(|(rows, key)| {
            notes.extend(key.map(|key| {
                Note::info(
                    "json_records",
                    format!("The rows were taken from the list under `{key}`."),
                )
            }));
            rows
        });
    let open = || {
        rows.as_ref()
            .map_or_else(from_start, |rows| Ok(ValueScanner::new(rows.clone(), None)))
    };

    let mut scanner = open()?;
    let mut names = DictionaryBuilder::default();
    let mut records = 0u64;
    let has_array_rows = scanner.next(&mut value)? && value.starts_with('[');
    while !has_array_rows && !value.is_empty() {
        flatten(&value, &mut String::new(), 0, &mut |name, _| {
            if names.len() <= limits::COLUMNS && names.bytes() <= limits::ROW_BYTES {
                names.intern(name);
            }
        })
        .map_err(|error| invalid(error, scanner.line))?;
        if names.len() > limits::COLUMNS || names.bytes() > limits::ROW_BYTES {
            return Err(ReadError::too_many_columns());
        }
        records += 1;
        scanner.next(&mut value)?;
    }
    let mut layout = Layout {
        encoding: Some("utf-8".to_owned()),
        ..layout_of("JSON")
    };
    if let Some(decoder) = &scanner.decoder {
        layout.encoding = Some(decoder.encoding());
        notes.extend(decoder.note());
    }
    let (kind, column_names) = if has_array_rows {
        (FormatKind::Sheet, None)
    } else {
        (
            FormatKind::Records,
            Some(names.iter().map(str::to_owned).collect()),
        )
    };
    let cells = records * names.len() as u64;
    Ok(OpenedFile {
        notes,
        cells,
        ..OpenedFile::new(
            kind,
            layout,
            column_names,
            JsonReader {
                scanner: open()?,
                names,
                has_array_rows,
            },
        )
    })
}

fn invalid(error: serde_json::Error, first_line: usize) -> ReadError {
    let text = error.to_string();
    let cause = text.split(" at line ").next().unwrap_or_default();
    let line = first_line + error.line().saturating_sub(1);
    ReadError::Unsupported(format!(
        "The file is not JSON records as Tablab reads them: {cause}, on line {line}."
    ))
}

struct JsonReader<'a> {
    scanner: ValueScanner<'a>,
    names: DictionaryBuilder,
    has_array_rows: bool,
}

impl BlockReader for JsonReader<'_> {
    fn next(&mut self) -> Result<Option<Block>, ReadError> {
        let mut value = String::new();
        let mut path = String::new();
        Block::packed(|packer| {
            if !self.scanner.next(&mut value)? {
                return Ok(false);
            }
            let mut cells = vec![None; self.names.len()];
            let parsed = if self.has_array_rows {
                items(&value).map(|items| cells = items.into_iter().map(Some).collect())
            } else {
                flatten(&value, &mut path, 0, &mut |name, cell| {
                    cells
                        .get_mut(self.names.intern(name) as usize)
                        .into_iter()
                        .for_each(|place| *place = Some(cell));
                })
            };
            let pushed = parsed.and_then(|()| {
                cells
                    .into_iter()
                    .try_for_each(|cell| push(packer, cell.map_or("null", RawValue::get)))
            });
            pushed
                .map(|()| true)
                .map_err(|error| invalid(error, self.scanner.line))
        })
    }
}

fn push(packer: &mut Packer, value: &str) -> serde_json::Result<()> {
    match value.as_bytes() {
        b"null" => packer.empty(),
        [b'"', ..] => packer.text(&serde_json::from_str::<JsonString>(value)?.0),
        [b'-' | b'0'..=b'9', ..] => packer.digits(value),
        _ => packer.text(value),
    }
    Ok(())
}

/// Visits an object's fields, those of inner objects as `outer.inner`.
fn flatten<'a>(
    object: &'a str,
    path: &mut String,
    depth: usize,
    visit: &mut dyn FnMut(&str, &'a RawValue),
) -> serde_json::Result<()> {
    let start = path.len();
    for (name, value) in fields(object)? {
        path.push_str(&name);
        if value.get().starts_with('{') && depth < FLATTENED_DEPTH {
            path.push('.');
            flatten(value.get(), path, depth + 1, visit)?;
        } else {
            visit(path, value);
        }
        path.truncate(start);
    }
    Ok(())
}
