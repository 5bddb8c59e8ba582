//! Orders rows by several columns.

use crate::column::Column;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SortKey {
    pub column: usize,
    pub descending: bool,
    pub nulls_first: bool,
}

/// A stable sort by several keys: sorts by each in turn from the last, keeping the order of ties.
///
/// Each value becomes a `u64` of the same order, paired with its position, so one unstable sort of
/// integers serves every type and no text is compared row by row.
pub(crate) fn sorted_rows(columns: &[Column], rows: usize, keys: &[SortKey]) -> Vec<u32> {
    let mut order: Vec<u32> = (0..rows as u32).collect();
    for key in keys.iter().rev() {
        let Some(column) = columns.get(key.column) else {
            continue;
        };
        let ranks = level_ranks(column);
        let rank = |row: usize| match column {
            _ if column.is_missing(row) => [u64::MAX, 0][usize::from(key.nulls_first)],
            Column::Number(array) => direct(ordered_bits(array.value(row)), key),
            Column::Category(array) => direct(ranks[array.keys().value(row) as usize], key),
            Column::Datetime(array) => direct(array.value(row) as u64 ^ (1 << 63), key),
        };
        let mut ranked: Vec<(u64, u32)> = order
            .iter()
            .zip(0..)
            .map(|(&row, at)| (rank(row as usize), at))
            .collect();
        ranked.sort_unstable();
        order = ranked.iter().map(|&(_, at)| order[at as usize]).collect();
    }
    order
}

fn direct(rank: u64, key: &SortKey) -> u64 {
    if key.descending { !rank } else { rank }
}

/// Ranks start at 1, as 0 is for missing values.
fn level_ranks(column: &Column) -> Vec<u64> {
    let mut levels: Vec<(&str, usize)> = column.levels().into_iter().zip(0..).collect();
    levels.sort_unstable();
    let mut ranks = vec![0; levels.len()];
    for (&(_, code), rank) in levels.iter().zip(1..) {
        ranks[code] = rank;
    }
    ranks
}

/// Bits that order as the numbers do, with the two zeros equal.
fn ordered_bits(value: f64) -> u64 {
    let bits = (value + 0.0).to_bits();
    if value < 0.0 { !bits } else { bits | (1 << 63) }
}
