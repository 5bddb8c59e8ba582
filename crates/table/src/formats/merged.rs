//! Merged cells. A workbook stores their value once, in the top left corner.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::block::Block;
use super::packer::Packer;
use crate::error::ReadError;
use crate::limits;
use crate::record::{Cell, Record};

/// Rows and columns count from 0, and the ends are included.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct MergedRange {
    pub top: u32,
    pub left: u32,
    pub bottom: u32,
    pub right: u32,
}

/// Gives the value of a cell that is merged down a column to each row that it spans.
#[derive(Default)]
pub(crate) struct FillDown {
    /// The ranges that have not begun, the first last.
    waiting: Vec<MergedRange>,
    /// For each column in a range, the range's last row and its packed value.
    open: BTreeMap<usize, (u64, Vec<u8>)>,
    /// The rows before the next block.
    rows: u64,
    /// The first row that was filled in each column.
    pub filled: BTreeMap<usize, u64>,
}

impl FillDown {
    /// Ranges that begin above `data_row` belong to the header.
    pub fn new(merged: &[MergedRange], rows_before: u64, data_row: u64) -> Self {
        let mut waiting = merged.to_vec();
        waiting.retain(|range| range.bottom > range.top && u64::from(range.top) >= data_row);
        waiting.sort_unstable_by(|a, b| b.cmp(a));
        Self {
            waiting,
            rows: rows_before,
            ..Self::default()
        }
    }

    /// Takes each of a sheet's blocks in turn.
    pub fn apply(&mut self, block: Block) -> Result<Block, ReadError> {
        if self.waiting.is_empty() && self.open.is_empty() {
            return Ok(block);
        }
        let mut packer = Packer::default();
        let mut records = block.records();
        let mut record = Record::default();
        while records.next(&mut record) {
            // A row with nothing of its own is only the lower part of a tall row.
            if !record.is_blank() {
                self.begin_ranges(&record);
                self.write(&record, &mut packer)?;
            }
            packer.end_record();
            self.rows += 1;
        }
        Ok(Block::Packed(packer.bytes))
    }

    fn begin_ranges(&mut self, record: &Record) {
        let row = self.rows;
        self.open.retain(|_, (bottom, _)| *bottom >= row);
        while let Some(range) = self.waiting.pop_if(|range| u64::from(range.top) <= row) {
            let column = range.left as usize;
            let corner = record
                .cells
                .get(column)
                .filter(|_| u64::from(range.top) == row);
            if let Some(cell) = corner.filter(|cell| !cell.is_empty()) {
                let mut value = Packer::default();
                push_cell(&mut value, cell);
                self.open.insert(column, (range.bottom.into(), value.bytes));
            }
        }
    }

    fn write(&mut self, record: &Record, packer: &mut Packer) -> Result<(), ReadError> {
        let reach = self
            .open
            .last_key_value()
            .map_or(0, |(column, _)| column + 1);
        for at in 0..record.cells.len().max(reach) {
            let cell = record.cells.get(at).unwrap_or(&Cell::EMPTY);
            match self.open.get(&at).filter(|_| cell.is_empty()) {
                Some((_, value)) => {
                    packer.bytes.extend_from_slice(value);
                    self.filled.entry(at).or_insert(self.rows);
                }
                None => push_cell(packer, cell),
            }
            if packer.bytes.len() > limits::ROW_BYTES {
                return Err(ReadError::too_large(
                    "The text that merged cells repeat",
                    limits::ROW_BYTES as u64,
                    "Set `keep_remarks` to leave them unfilled.",
                ));
            }
        }
        Ok(())
    }
}

fn push_cell(packer: &mut Packer, cell: &Cell) {
    match *cell {
        Cell::Number(value) => packer.number(value),
        Cell::Datetime(micros) => packer.datetime(micros),
        _ if cell.is_empty() => packer.empty(),
        _ => packer.text(cell.as_text(&mut String::new())),
    }
}
