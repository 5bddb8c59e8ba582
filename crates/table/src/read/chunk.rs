//! What the row parser is given: a block, and how its file's columns map to the table's.

use crate::formats::{Block, FormatKind};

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
}
