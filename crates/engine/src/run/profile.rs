//! The raw columns that a model reads, and what they looked like in training.

use std::collections::BTreeSet;

use tablab_format::model::{Lineage, Profile, RawColumn};
use tablab_format::schema::{ColumnSpec, ColumnType};
use tablab_learn::random::{Purpose, Random};
use tablab_table::Column;

use crate::columns;
use crate::guards::drift;
use crate::plan::LearningTask;
use crate::prepare::PreparedTable;

const SAMPLE_ROWS: usize = 2000;
const MAX_LEVELS: usize = 30;
const N_QUANTILES: usize = 10;

pub fn raw_columns(prepared: &PreparedTable, task: &LearningTask, seed: u64) -> Vec<RawColumn> {
    let steps = &prepared.resolved;
    let needed = BTreeSet::from_iter(
        Lineage::of(steps, task.features.names.iter().map(String::as_str)).columns,
    );
    let mut read =
        BTreeSet::from_iter(Lineage::of(steps, [task.target_spec.name.as_str()]).columns);
    for (index, step) in steps.iter().enumerate() {
        read.extend(Lineage::of(&steps[..index], step.expr.columns()).columns);
    }
    let sample = Random::new(seed, Purpose::Sample).sample(&task.partition.train, SAMPLE_ROWS);
    let rows: Vec<u32> = sample
        .into_iter()
        .map(|row| prepared.origins[row as usize])
        .collect();
    let raw = |(spec, column): (&ColumnSpec, &Column)| {
        let profile = needed
            .contains(spec.name.as_str())
            .then(|| profile(&column.take(&rows)));
        (profile.is_some() || read.contains(spec.name.as_str())).then(|| RawColumn {
            spec: spec.clone(),
            profile,
        })
    };
    prepared
        .specs
        .iter()
        .zip(prepared.raw.columns())
        .filter_map(raw)
        .collect()
}

fn profile(column: &Column) -> Profile {
    let mut rows: Vec<u32> = (0..column.len() as u32)
        .filter(|&row| !column.is_missing(row as usize))
        .collect();
    let mut profile = Profile {
        typical: String::new(),
        levels: Vec::new(),
        edges: Vec::new(),
        shares: Vec::new(),
    };
    if column.kind() == ColumnType::Category {
        let mut levels: Vec<(usize, &str)> = columns::level_counts(column, &rows)
            .into_iter()
            .zip(column.levels())
            .collect();
        levels.retain(|&(count, _)| count > 0);
        levels.sort_unstable_by_key(|&(count, level)| (std::cmp::Reverse(count), level));
        profile.levels = levels
            .iter()
            .take(MAX_LEVELS)
            .map(|&(_, level)| level.to_owned())
            .collect();
        profile.typical = profile.levels.first().cloned().unwrap_or_default();
    } else if !rows.is_empty() {
        rows.sort_by_cached_key(|&row| columns::key(column, row as usize));
        let row_at_decile = |decile: usize| rows[(rows.len() - 1) * decile / N_QUANTILES] as usize;
        profile.typical = column
            .text_at(row_at_decile(N_QUANTILES / 2))
            .unwrap_or_default()
            .into_owned();
        // New rows are always later than the training rows, so a datetime's range is not checked
        // for drift.
        if column.kind() == ColumnType::Number {
            profile.edges = (1..=N_QUANTILES)
                .filter_map(|decile| column.number_at(row_at_decile(decile)))
                .collect();
            profile.edges.dedup();
        }
    }
    let mut counts = vec![0; profile.levels.len() + profile.edges.len() + 2];
    drift::count_buckets(&profile, column, &mut counts);
    profile.shares = counts
        .iter()
        .map(|&count| count as f64 / column.len() as f64)
        .collect();
    profile
}
