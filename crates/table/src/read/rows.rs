//! Parses one block into raw columns, skipping what is not a row and counting the anomalies.

use std::ops::Range;

use tablab_format::schema::ColumnType;

use super::anomaly::RowAnomaly;
use super::chunk::{Chunk, ColumnMapping};
use super::footer::Footer;
use super::raw_column::RawColumn;
use crate::error::ReadError;
use crate::formats::{Block, FormatKind};
use crate::limits;
use crate::record::{Cell, Record};

/// Rows that are split before their cells are parsed, a column at a time.
const TILE_ROWS: usize = 64;

/// A column of the table to be read, and the guess to read it with.
pub(super) type ColumnRequest = (usize, ColumnType);

pub(super) struct ParsedChunk {
    pub columns: Vec<RawColumn>,
    pub count: usize,
    pub lines: u64,
    /// Each row that is not on the line after the row before, with its line.
    pub jumps: Vec<(usize, u64)>,
    /// Each kind of anomaly, the first line that has it, and how many do.
    pub anomalies: Vec<(RowAnomaly, u64, usize)>,
}

impl ParsedChunk {
    fn add_anomaly(&mut self, anomaly: RowAnomaly, line: u64) {
        match self
            .anomalies
            .iter_mut()
            .find(|(known, ..)| *known == anomaly)
        {
            Some((.., count)) => *count += 1,
            None => self.anomalies.push((anomaly, line, 1)),
        }
    }

    fn add_empty_lines(&mut self, lines: Option<Range<u64>>) {
        for line in lines.into_iter().flatten() {
            self.add_anomaly(RowAnomaly::Empty, line);
        }
    }
}

/// Parses the requested columns of one chunk.
///
/// Records are split row by row into a tile of [`TILE_ROWS`], which is then parsed column by
/// column. The tile stays in the cache, and each inner loop parses one type.
pub(super) fn parse(
    chunk: &Chunk,
    mapping: &ColumnMapping,
    requests: &[ColumnRequest],
) -> Result<ParsedChunk, ReadError> {
    let width = mapping.header.len();
    let capacity = match &chunk.block {
        Block::Text(text, _) => {
            (memchr::memchr_iter(b'\n', text.as_bytes()).count() + 1).min(text.len() / width)
        }
        Block::Packed(bytes) => bytes.len() / width / 4,
    };
    let columns = requests
        .iter()
        .map(|&(_, guess)| RawColumn::new(guess, capacity))
        .collect();
    let mut rows = ParsedChunk {
        columns,
        count: 0,
        lines: 0,
        jumps: Vec::new(),
        anomalies: Vec::new(),
    };
    // A column that this file lacks is read from an empty cell past the end of each row.
    let positions: Vec<usize> = requests
        .iter()
        .map(|&(at, _)| mapping.positions[at].unwrap_or(width))
        .collect();
    let is_positional = matches!(mapping.kind, FormatKind::Text | FormatKind::Sheet);
    let skips_remarks = is_positional && !mapping.keep_remarks && width > 1;
    let footer = if skips_remarks && chunk.is_last {
        Footer::of(chunk)
    } else {
        Footer::default()
    };
    let max_cells = chunk
        .block
        .len()
        .max(1 << 18)
        .saturating_mul(limits::ABSENT_CELLS_PER_BYTE);

    let mut records = chunk.block.records();
    let mut record = Record::default();
    let mut tile = Vec::new();
    let mut next_line = u64::MAX;
    // They count only once a row follows them.
    let mut empty_lines: Option<Range<u64>> = None;
    while records.next(&mut record) {
        let line = record.line;
        if line < chunk.skip {
            continue;
        }
        if is_positional && record.is_blank() && !(width == 1 && record.quoted) {
            empty_lines.get_or_insert(line..line).end += 1;
            // A row of delimiters is a row, even at the end.
            if record.cells.len() > 1 && mapping.kind == FormatKind::Text {
                rows.add_empty_lines(empty_lines.take());
            }
            continue;
        }
        check_cell_length(&record)?;

        if let Some(anomaly) = skips_remarks
            .then(|| {
                footer
                    .excludes(line)
                    .or_else(|| not_a_row(&record, mapping))
            })
            .flatten()
        {
            rows.add_anomaly(anomaly, line);
            continue;
        }
        let anomalies = [
            (
                RowAnomaly::Short,
                mapping.kind == FormatKind::Text && record.cells.len() < width,
            ),
            (
                RowAnomaly::Long,
                record.cells.iter().skip(width).any(|cell| !cell.is_empty()),
            ),
            (RowAnomaly::StrayQuote, record.stray_quote),
            (
                RowAnomaly::SwallowedRows,
                records.lines() > line + 1 && swallows_rows(&record, &chunk.block, width),
            ),
            (
                RowAnomaly::PerhapsTotal,
                footer.total == Some((line, RowAnomaly::PerhapsTotal)),
            ),
        ];
        anomalies
            .into_iter()
            .filter(|(_, found)| *found)
            .for_each(|(anomaly, _)| rows.add_anomaly(anomaly, line));
        if line != next_line {
            rows.add_empty_lines(empty_lines.take());
            rows.jumps.push((rows.count, line));
        }
        next_line = line + 1;
        rows.count += 1;
        if rows.count * width > max_cells {
            return Err(ReadError::Limit(format!(
                "The header has {width} columns but the rows are nearly empty, past the limit of \
                 {} absent cells for each byte. Check the `delimiter`.",
                limits::ABSENT_CELLS_PER_BYTE
            )));
        }
        record.cells.resize(width + 1, Cell::EMPTY);
        record.cells[width] = Cell::EMPTY;
        for &(at, conversion) in &mapping.conversions {
            record.cells[at] = conversion.apply(record.cells[at]);
        }
        tile.extend_from_slice(&record.cells);
        if rows.count.is_multiple_of(TILE_ROWS) {
            flush_tile(&mut tile, width + 1, &positions, &mut rows.columns);
        }
    }
    flush_tile(&mut tile, width + 1, &positions, &mut rows.columns);
    rows.add_empty_lines(empty_lines.filter(|_| !chunk.is_last));
    rows.lines = records.lines();
    Ok(rows)
}

/// `tile` holds rows of `stride` cells each.
#[inline(never)]
fn flush_tile(tile: &mut Vec<Cell>, stride: usize, positions: &[usize], columns: &mut [RawColumn]) {
    let mut scratch = String::new();
    for (column, &at) in columns.iter_mut().zip(positions) {
        let cells = tile.chunks_exact(stride).map(|row| &row[at]);
        column.extend(cells.clone(), &mut scratch);
        column.note_spellings(cells);
    }
    tile.clear();
}

pub(super) fn check_cell_length(record: &Record) -> Result<(), ReadError> {
    if record.longest > limits::CELL_BYTES {
        return Err(ReadError::too_large(
            "A cell",
            limits::CELL_BYTES as u64,
            "Look for a quote that is not closed.",
        ));
    }
    Ok(())
}

fn not_a_row(record: &Record, mapping: &ColumnMapping) -> Option<RowAnomaly> {
    let is_name = |(cell, name): (&Cell, &String)| matches!(cell, Cell::Text(text) if text == name);
    match record.cells.first()? {
        _ if record.cells.len() >= mapping.header.len() => record
            .cells
            .iter()
            .zip(&mapping.header)
            .all(is_name)
            .then_some(RowAnomaly::RepeatedHeader),
        Cell::Text(text)
            if text.starts_with('#')
                && !record.quoted
                && (record.cells.len() == 1 || text.starts_with("# ")) =>
        {
            Some(RowAnomaly::Comment)
        }
        _ => None,
    }
}

/// Whether a quoted cell holds what look like whole rows, as it does when two stray quotes pair up.
fn swallows_rows(record: &Record, block: &Block, width: usize) -> bool {
    let Block::Text(_, dialect) = block else {
        return false;
    };
    let Some(delimiter) = dialect.delimiter.filter(|&byte| byte != b' ' && width > 1) else {
        return false;
    };
    record.cells.iter().any(|cell| {
        let Cell::Text(text) = cell else { return false };
        let breaks = text.matches('\n').count();
        breaks > 0
            && memchr::memchr_iter(delimiter, text.as_bytes()).count() == breaks * (width - 1)
    })
}
