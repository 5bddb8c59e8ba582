//! Summary statistics of each column: its range and histogram, or its most frequent levels.

use std::cmp::Reverse;

use foldhash::fast::FixedState;
use hashbrown::HashSet;
use rayon::prelude::*;
use tablab_format::schema::{ColumnSummary, ColumnType};

use crate::column::Column;
use crate::groups::group_key;
use crate::table::Table;

const BINS: usize = 20;
const LEVELS: usize = 20;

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

fn describe_numbers(column: &Column, summary: &mut ColumnSummary) {
    let values = || (0..column.len()).filter_map(|row| column.number_at(row));
    let count = (column.len() - summary.missing) as f64;
    let (min, max, sum) = values().fold((f64::MAX, f64::MIN, 0.0), |(min, max, sum), value| {
        (
            if value < min { value } else { min },
            if value > max { value } else { max },
            sum + value,
        )
    });
    let mean = if sum.is_finite() {
        sum / count
    } else {
        values().map(|value| value / count).sum()
    };
    summary.min = Some(min);
    summary.max = Some(max);
    summary.mean = Some(mean.clamp(min, max));

    let bins = if min == max { 1 } else { BINS };
    // Halves, because the whole range may overflow.
    let scale = bins as f64 / (max / 2.0 - min / 2.0);
    summary.histogram = vec![0; bins];
    for value in values() {
        summary.histogram[(((value / 2.0 - min / 2.0) * scale) as usize).min(bins - 1)] += 1;
    }

    let mut seen = HashSet::with_hasher(FixedState::default());
    for row in (0..column.len()).filter(|&row| !column.is_missing(row)) {
        if seen.insert(group_key(column, row)) && seen.len() == ColumnSummary::DISTINCT_CAP {
            break;
        }
    }
    summary.distinct = seen.len();
}
