//! Parses one block into columns of cells, passing over what is not a row and counting what is amiss.

use tablab_format::schema::ColumnType;

use super::cells::Cells;
use super::ending::Ending;
use super::file::Piece;
use crate::error::ReadError;
use crate::formats::{Block, Cell, Kind, Record};
use crate::limits;

/// Rows that are split before their cells are parsed, a column at a time.
const TILE_ROWS: usize = 64;

/// How a file's records map to the table's columns.
#[derive(Clone)]
pub(super) struct Shape {
    pub kind: Kind,
    /// The file's names as written, one for each of its columns.
    pub header: Vec<String>,
    /// For each column of the table, its position in this file.
    pub positions: Vec<Option<usize>>,
    pub keep_remarks: bool,
}

/// A column of the table to be read, and the guess to read it with.
pub(super) type Request = (usize, ColumnType);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Oddity {
    Short,
    Long,
    StrayQuote,
    SwallowedRows,
    Comment,
    RepeatedHeader,
    Footer,
    Total,
    PerhapsTotal,
}

pub(super) struct Rows {
    pub columns: Vec<Cells>,
    pub count: usize,
    pub lines: u64,
    /// Each row that is not on the line after the row before, with its line.
    pub jumps: Vec<(usize, u64)>,
    /// Each kind of oddity, the first line that has it, and how many do.
    pub oddities: Vec<(Oddity, u64, usize)>,
}

impl Rows {
    fn remark(&mut self, oddity: Oddity, line: u64) {
        match self
            .oddities
            .iter_mut()
            .find(|(known, ..)| *known == oddity)
        {
            Some((.., count)) => *count += 1,
            None => self.oddities.push((oddity, line, 1)),
        }
    }
}

pub(super) fn parse(piece: &Piece, shape: &Shape, requests: &[Request]) -> Result<Rows, ReadError> {
    let width = shape.header.len();
    let capacity = match &piece.block {
        Block::Text(text, _) => {
            (memchr::memchr_iter(b'\n', text.as_bytes()).count() + 1).min(text.len() / width)
        }
        Block::Packed(bytes) => bytes.len() / width / 4,
    };
    let columns = requests
        .iter()
        .map(|&(_, guess)| Cells::new(guess, capacity))
        .collect();
    let mut rows = Rows {
        columns,
        count: 0,
        lines: 0,
        jumps: Vec::new(),
        oddities: Vec::new(),
    };
    // A column that this file lacks is read from an empty cell past the end of each row.
    let positions: Vec<usize> = requests
        .iter()
        .map(|&(at, _)| shape.positions[at].unwrap_or(width))
        .collect();
    let is_grid = matches!(shape.kind, Kind::Text | Kind::Sheet);
    let tidies = is_grid && !shape.keep_remarks && width > 1;
    let ending = if tidies && piece.is_last {
        Ending::of(piece)
    } else {
        Ending::default()
    };
    let most_cells = piece
        .block
        .len()
        .max(1 << 18)
        .saturating_mul(limits::ABSENT_CELLS_PER_BYTE);

    let mut records = piece.block.records();
    let mut record = Record::default();
    let mut tile = Vec::new();
    let mut next_line = u64::MAX;
    while records.next(&mut record) {
        let line = record.line;
        if line < piece.skip || is_grid && record.is_blank() && !(width == 1 && record.quoted) {
            continue;
        }
        check_cell_length(&record)?;

        if let Some(oddity) = tidies
            .then(|| ending.excludes(line).or_else(|| not_a_row(&record, shape)))
            .flatten()
        {
            rows.remark(oddity, line);
            continue;
        }
        let oddities = [
            (
                Oddity::Short,
                shape.kind == Kind::Text && record.cells.len() < width,
            ),
            (
                Oddity::Long,
                record.cells.iter().skip(width).any(|cell| !cell.is_empty()),
            ),
            (Oddity::StrayQuote, record.stray_quote),
            (
                Oddity::SwallowedRows,
                records.lines() > line + 1 && swallows_rows(&record, &piece.block, width),
            ),
            (
                Oddity::PerhapsTotal,
                ending.total == Some((line, Oddity::PerhapsTotal)),
            ),
        ];
        oddities
            .into_iter()
            .filter(|(_, found)| *found)
            .for_each(|(oddity, _)| rows.remark(oddity, line));
        if line != next_line {
            rows.jumps.push((rows.count, line));
        }
        next_line = line + 1;
        rows.count = rows.count + 1;
        if rows.count * width > most_cells {
            return Err(ReadError::Limit(format!(
                "The header has {width} columns but the rows are nearly empty, past the limit of {} absent cells for each byte. Check the `delimiter`.",
                limits::ABSENT_CELLS_PER_BYTE
            )));
        }
        record.cells.resize(width + 1, Cell::EMPTY);
        record.cells[width] = Cell::EMPTY;
        tile.extend_from_slice(&record.cells);
        if rows.count.is_multiple_of(TILE_ROWS) {
            empty_tile(&mut tile, width + 1, &positions, &mut rows.columns);
        }
    }
    empty_tile(&mut tile, width + 1, &positions, &mut rows.columns);
    rows.lines = records.lines();
    Ok(rows)
}

/// `tile` holds rows of `stride` cells each.
#[inline(never)]
fn empty_tile(tile: &mut Vec<Cell>, stride: usize, positions: &[usize], columns: &mut [Cells]) {
    let mut scratch = String::new();
    for (column, &at) in columns.iter_mut().zip(positions) {
        column.extend(tile.chunks_exact(stride).map(|row| &row[at]), &mut scratch);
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

fn not_a_row(record: &Record, shape: &Shape) -> Option<Oddity> {
    let is_name = |(cell, name): (&Cell, &String)| matches!(cell, Cell::Text(text) if text == name);
    match record.cells.first()? {
        _ if record.cells.len() >= shape.header.len() => record
            .cells
            .iter()
            .zip(&shape.header)
            .all(is_name)
            .then_some(Oddity::RepeatedHeader),
        Cell::Text(text)
            if text.starts_with('#')
                && !record.quoted
                && (record.cells.len() == 1 || text.starts_with("# ")) =>
        {
            Some(Oddity::Comment)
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
