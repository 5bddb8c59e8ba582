//! A file's first lines as they are written, so that the user can point at the header.

use tablab_format::protocol::{LineRole, RawLine};
use tablab_format::recipe::DataOptions;

use super::file::sample;
use super::{header, parts};
use crate::error::ReadError;
use crate::formats::Block;
use crate::record::Record;
use crate::source::{Source, is_sidecar};

const MIN_LINES: usize = 30;
const MAX_LINES: usize = 150;
/// The lines that are shown past the header.
const DATA_LINES: usize = 10;
const MAX_CELLS: usize = 30;
const MAX_LINE_CHARS: usize = 400;
const MAX_CELL_CHARS: usize = 60;

/// The first lines of the first file, or the first rows of its sheet, with what each is read as.
/// There are none for a format that names its own columns. It needs no table to be found.
pub fn first_lines(
    sources: &[&dyn Source],
    options: &DataOptions,
) -> Result<Vec<RawLine>, ReadError> {
    let is_table = |source: &&&dyn Source| source.size() > 0 && !is_sidecar(source.name());
    let source = sources.iter().find(is_table).or(sources.first());
    let options = &mut options.clone();
    let inputs = parts::inputs(&[*source.ok_or(ReadError::Empty)?], options)?;
    let (_, first) = inputs.first().ok_or(ReadError::Empty)?;
    let mut opened = first.open(options)?;
    if opened.names.is_some() {
        return Ok(Vec::new());
    }
    let Some(block) = opened.blocks.next()? else {
        return Ok(Vec::new());
    };
    let skip = options.skip_rows.unwrap_or(0) as u64;
    let mut rows = Vec::new();
    let header = sample(&block, 0, skip, &mut rows)
        .ok()
        .and_then(|_| header::find(&rows, &opened.sheet.merged, options, &[], &mut Vec::new()));
    let (header_line, data_line) =
        header.map_or((skip, skip), |header| (header.skipped, header.data_line));
    let count = data_line
        .saturating_add(DATA_LINES as u64)
        .clamp(MIN_LINES as u64, MAX_LINES as u64);
    let lines = match &block {
        Block::Text(text, _) => text_lines(text, count as usize),
        Block::Packed(_) => sheet_rows(&block, count as usize),
    };
    let with_role = |(cells, line): (Vec<String>, u64)| {
        let role = match line {
            _ if line < header_line => LineRole::Preamble,
            _ if line < data_line => LineRole::Header,
            _ => LineRole::Data,
        };
        RawLine { cells, role }
    };
    Ok(lines.into_iter().zip(0..).map(with_role).collect())
}

/// Lines end as they do for `skip_rows`, whatever the quotes.
fn text_lines(mut text: &str, count: usize) -> Vec<Vec<String>> {
    let mut lines = Vec::new();
    while !text.is_empty() && lines.len() < count {
        let (line, rest) = text.split_at(text.find(['\n', '\r']).unwrap_or(text.len()));
        lines.push(vec![shorten(line, MAX_LINE_CHARS)]);
        let endings = ["\r\n", "\r\r\n", "\n", "\r"];
        text = endings
            .iter()
            .find_map(|ending| rest.strip_prefix(ending))
            .unwrap_or(rest);
    }
    lines
}

fn sheet_rows(block: &Block, count: usize) -> Vec<Vec<String>> {
    let mut records = block.records();
    let mut record = Record::default();
    let mut rows = Vec::new();
    while rows.len() < count && records.next(&mut record) {
        record.cells.truncate(MAX_CELLS);
        let cells = record.texts();
        rows.push(
            cells
                .iter()
                .map(|cell| shorten(cell, MAX_CELL_CHARS))
                .collect(),
        );
    }
    rows
}

fn shorten(text: &str, length: usize) -> String {
    match text.char_indices().nth(length) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
