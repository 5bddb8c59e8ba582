//! Summary statistics of each column: its range and histogram, or its most frequent levels.

use std::cmp::Reverse;

use hashbrown::HashTable;
use rayon::prelude::*;
use tablab_format::schema::{ColumnSummary, ColumnType};

use crate::column::Column;
use crate::table::Table;
use crate::value::word::hash_word;

const BINS: usize = 20;
const LEVELS: usize = 20;
/// Values are visited this many at a time. A browser optimises a function only between calls.
const CHUNK_ROWS: usize = 4096;

pub fn summarise(table: &Table) -> Vec<ColumnSummary> {
    table
        .names()
        .par_iter()
        .zip(table.columns())
        .map(|(name, column)| summarise_column(name, column))
        .collect()
}

/// Unlike [`summarise`], this never waits for the thread pool.
pub fn summarise_column(name: &str, column: &Column) -> ColumnSummary {
    let mut summary = ColumnSummary {
        name: name.to_owned(),
        kind: column.kind(),
        missing: column.null_count(),
        min: None,
        max: None,
        mean: None,
        distinct: 0,
        histogram: Vec::new(),
        levels: Vec::new(),
    };
    match column.kind() {
        ColumnType::Category => count_levels(column, &mut summary),
        _ if summary.missing == column.len() => {}
        _ => describe_numbers(column, &mut summary),
    }
    summary
}

fn count_levels(column: &Column, summary: &mut ColumnSummary) {
    let mut counts: Vec<(Reverse<usize>, &str)> = column
        .levels()
        .into_iter()
        .map(|text| (Reverse(0), text))
        .collect();
    for code in (0..column.len()).filter_map(|row| column.code_at(row)) {
        counts[code as usize].0.0 += 1;
    }
    counts.retain(|(count, _)| count.0 > 0);
    summary.distinct = counts.len();
    if counts.len() > LEVELS {
        counts.select_nth_unstable(LEVELS);
        counts.truncate(LEVELS);
    }
    counts.sort_unstable();
    summary.levels = counts
        .into_iter()
        .map(|(count, level)| (level.to_owned(), count.0))
        .collect();
}

/// Hands over the values that are not missing, as [`Column::number_at`] gives them.
fn for_each_chunk(column: &Column, visit: &mut dyn FnMut(&[f64])) {
    match column {
        Column::Number(array) if column.null_count() == 0 => {
            array.values().chunks(CHUNK_ROWS).for_each(visit);
        }
        _ => {
            let mut known = Vec::new();
            for first in (0..column.len()).step_by(CHUNK_ROWS) {
                known.clear();
                known.extend((first..first + CHUNK_ROWS).filter_map(|row| column.number_at(row)));
                visit(&known);
            }
        }
    }
}

fn describe_numbers(column: &Column, summary: &mut ColumnSummary) {
    let count = (column.len() - summary.missing) as f64;
    let mut totals = (f64::MAX, f64::MIN, 0.0);
    for_each_chunk(column, &mut |values| {
        totals = values.iter().fold(totals, |(min, max, sum), &value| {
            (
                if value < min { value } else { min },
                if value > max { value } else { max },
                sum + value,
            )
        });
    });
    let (min, max, sum) = totals;
    let mean = if sum.is_finite() {
        sum / count
    } else {
        let values = (0..column.len()).filter_map(|row| column.number_at(row));
        values.map(|value| value / count).sum()
    };
    summary.min = Some(min);
    summary.max = Some(max);
    summary.mean = Some(mean.clamp(min, max));

    let bins = if min == max { 1 } else { BINS };
    // Halves, because the whole range may overflow.
    let scale = bins as f64 / (max / 2.0 - min / 2.0);
    summary.histogram = vec![0; bins];
    for_each_chunk(column, &mut |values| {
        for value in values {
            let bin = ((value / 2.0 - min / 2.0) * scale) as i32;
            summary.histogram[(bin as usize).min(bins - 1)] += 1;
        }
    });
    summary.distinct = count_distinct(column);
}

/// Of numbers or datetimes, up to the cap.
fn count_distinct(column: &Column) -> usize {
    let mut seen = DistinctKeys::default();
    match column {
        Column::Datetime(array) => {
            let known = array.iter().flatten();
            seen.extend(known.map(i64::cast_unsigned));
        }
        // Adding 0 turns -0 into 0.
        _ => for_each_chunk(column, &mut |values| {
            seen.extend(values.iter().map(|value| (value + 0.0).to_bits()));
        }),
    }
    seen.0.len()
}

#[derive(Default)]
struct DistinctKeys(HashTable<u64>);

impl DistinctKeys {
    fn extend(&mut self, keys: impl Iterator<Item = u64>) {
        for key in keys {
            if self.0.len() == ColumnSummary::DISTINCT_CAP {
                return;
            }
            let hash = hash_word(key);
            if self.0.find(hash, |&known| known == key).is_none() {
                self.0.insert_unique(hash, key, |&known| hash_word(known));
            }
        }
    }
}
