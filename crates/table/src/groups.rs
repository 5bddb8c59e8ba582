//! Sorts rows into groups that agree on some columns.

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use crate::column::Column;

/// Groups are numbered in order of first appearance. Missing values agree with each other.
pub struct Groups {
    pub of_row: Vec<u32>,
    pub first_rows: Vec<u32>,
}

impl Groups {
    pub fn new(columns: &[Column], rows: usize) -> Self {
        let mut groups = Self {
            of_row: vec![0; rows],
            first_rows: Vec::from_iter((rows > 0).then_some(0)),
        };
        for column in columns {
            if groups.first_rows.len() == rows {
                break;
            }
            groups.split_by(column);
        }
        groups
    }

    /// Splits each group by the values of one more column.
    ///
    /// It hashes the pair of a row's group and its value, so a key has a fixed size however many
    /// columns there are. Numbers are given in row order, so the map's own order never shows.
    pub fn split_by(&mut self, column: &Column) {
        let mut numbered = HashMap::with_hasher(FixedState::default());
        self.first_rows.clear();
        for (row, group) in self.of_row.iter_mut().enumerate() {
            *group = *numbered
                .entry((*group, group_key(column, row)))
                .or_insert_with(|| {
                    self.first_rows.push(row as u32);
                    self.first_rows.len() as u32 - 1
                });
        }
    }
}

/// Bits that two rows share just when their values are equal.
#[inline]
fn group_key(column: &Column, row: usize) -> u64 {
    // Negative zero, which no number is once 0 is added to it, and no code or datetime either.
    const MISSING: u64 = 1 << 63;
    match column {
        _ if column.is_missing(row) => MISSING,
        Column::Number(array) => (array.value(row) + 0.0).to_bits(),
        Column::Category(array) => array.keys().value(row).into(),
        Column::Datetime(array) => array.value(row) as u64,
    }
}
