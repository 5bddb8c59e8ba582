//! What the row parser is given: a block, and how its file's columns map to the table's.

use crate::formats::{Block, FormatKind};
use crate::record::Cell;

/// A block, with what its parser needs to know of its place in the file.
pub(super) struct Chunk {
    pub block: Block,
    /// Lines at its start that are above the data.
    pub skip: u64,
    pub is_last: bool,
}

/// How a file's records map to the table's columns.
#[derive(Clone)]
pub(super) struct ColumnMapping {
    pub kind: FormatKind,
    /// The file's names as written, one for each of its columns.
    pub header: Vec<String>,
    /// For each column of the table, its position in this file.
    pub positions: Vec<Option<usize>>,
    pub keep_remarks: bool,
    /// What is done to the cells at these positions in the file.
    pub conversions: Vec<(usize, Conversion)>,
}

#[derive(Clone, Copy)]
pub(super) enum Conversion {
    /// A labelled number loses its label.
    Code,
    /// A duration changes its unit. Each is given by how many make a second.
    Rescale { from: u32, to: u32 },
}

impl Conversion {
    pub fn apply(self, cell: Cell<'_>) -> Cell<'_> {
        match (self, cell) {
            (Self::Code, Cell::Labelled(labelled)) => labelled.number().map_or(cell, Cell::Number),
            // Both ratios are whole, so the value is rounded only once.
            (Self::Rescale { from, to }, Cell::Number(value)) if from > to => {
                Cell::Number(value / (f64::from(from) / f64::from(to)))
            }
            (Self::Rescale { from, to }, Cell::Number(value)) if from > 0 => {
                Cell::Number(value * (f64::from(to) / f64::from(from)))
            }
            _ => cell,
        }
    }
}
