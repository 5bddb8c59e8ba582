//! The raw columns that a model reads, and what they looked like in training.

use std::collections::BTreeSet;

use tablab_format::model::{Lineage, Profile, RawColumn};
use tablab_format::schema::{ColumnSpec, ColumnType};
use tablab_learn::random::{Purpose, Random};
use tablab_table::Column;

use crate::plan::Subject;
use crate::{Prepared, score, values};

const SAMPLE: usize = 2000;
const LEVELS: usize = 30;
const RANGES: usize = 10;

pub fn raw_columns(prepared: &Prepared, subject: &Subject, seed: u64) -> Vec<RawColumn> {
    let steps = &prepared.resolved;
    let needed = BTreeSet::from_iter(
        Lineage::of(steps, subject.features.columns.iter().map(String::as_str)).columns,
    );
    let mut read = BTreeSet::from_iter(Lineage::of(steps, [subject.goal.name.as_str()]).columns);
    for (index, step) in steps.iter().enumerate() {
        read.extend(Lineage::of(&steps[..index], step.expr.columns()).columns);
    }
    let sample = Random::new(seed, Purpose::Sample).sample(&subject.partition.train, SAMPLE);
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
        let mut levels: Vec<(usize, &str)> = values::level_counts(column, &rows)
            .into_iter()
            .zip(column.levels())
            .collect();
        levels.retain(|&(count, _)| count > 0);
        levels.sort_unstable_by_key(|&(count, level)| (std::cmp::Reverse(count), level));
        profile.levels = levels
            .iter()
            .take(LEVELS)
            .map(|&(_, level)| level.to_owned())
            .collect();
        profile.typical = profile.levels.first().cloned().unwrap_or_default();
    } else if !rows.is_empty() {
        rows.sort_by_cached_key(|&row| values::key(column, row as usize));
        let at = |tenth: usize| rows[(rows.len() - 1) * tenth / RANGES] as usize;
        profile.typical = column
            .text_at(at(RANGES / 2))
            .unwrap_or_default()
            .into_owned();
        // New rows are always later than the training rows, so a datetime's range is not watched.
        if column.kind() == ColumnType::Number {
            profile.edges = (1..=RANGES)
                .filter_map(|tenth| column.number_at(at(tenth)))
                .collect();
            profile.edges.dedup();
        }
    }
    let mut counts = vec![0; profile.levels.len() + profile.edges.len() + 2];
    score::count_buckets(&profile, column, &mut counts);
    profile.shares = counts
        .iter()
        .map(|&count| count as f64 / column.len() as f64)
        .collect();
    profile
}
