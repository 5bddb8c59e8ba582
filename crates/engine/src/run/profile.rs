//! The raw columns that a model reads, and what they looked like in training.

use std::collections::BTreeSet;

use rayon::prelude::*;
use tablab_format::model::{Lineage, Profile, RawColumn, ResolvedStep};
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
    let all_steps = [&steps[..], &task.derived.steps].concat();
    for (index, step) in all_steps.iter().enumerate() {
        read.extend(Lineage::of(&all_steps[..index], step.expr.columns()).columns);
    }
    let sample = Random::new(seed, Purpose::Sample).sample(&task.partition.train, SAMPLE_ROWS);
    let origins =
        |rows: &[u32]| Vec::from_iter(rows.iter().map(|&row| prepared.origins[row as usize]));
    let sampled_origins = origins(&sample);
    let training_origins = origins(&task.partition.train);
    let profile_of = |spec: &ColumnSpec, column: &Column| {
        let sampled = column.take(&sampled_origins);
        let is_replaced = |step: &ResolvedStep| step.derive.as_ref() == Some(&spec.name);
        let measured = (task.derived.is_derived(&spec.name) && !steps.iter().any(is_replaced))
            .then(|| task.derived.table.find(&spec.name))
            .flatten();
        if task.features.texts.contains(&spec.name) {
            return text_profile(&sampled);
        }
        match measured.map(|index| &task.derived.table.columns()[index]) {
            Some(values) => {
                let range = values.number_range(&task.partition.train);
                measurement_profile(&sampled, &values.take(&sample), range)
            }
            // New rows are always later than the training rows, so a datetime has no range.
            None => profile(&sampled, column.number_range(&training_origins)),
        }
    };
    let raw = |(index, spec): (usize, &ColumnSpec)| {
        let profile = needed
            .contains(spec.name.as_str())
            .then(|| profile_of(spec, &prepared.raw.column(index)));
        (profile.is_some() || read.contains(spec.name.as_str())).then(|| RawColumn {
            spec: spec.clone(),
            profile,
        })
    };
    let specs = prepared.specs.par_iter().enumerate();
    specs.filter_map(raw).collect()
}

/// Of the rows that have a value, one at each of the quantiles, from the least to the greatest.
fn quantile_rows(column: &Column) -> Vec<usize> {
    let rows = known_rows(column);
    let keys = columns::keys(column, &rows, 0);
    let mut sorted = keys.clone();
    sorted.sort_unstable();
    let row_at = |quantile: usize| {
        let place = sorted.len().checked_sub(1)? * quantile / N_QUANTILES;
        let key = sorted[place];
        // Equal values are in the order of their rows.
        let n_earlier = place - sorted.partition_point(|&other| other < key);
        let mut equal = rows.iter().zip(&keys).filter(|(_, own)| **own == key);
        Some(*equal.nth(n_earlier)?.0 as usize)
    };
    (0..=N_QUANTILES).filter_map(row_at).collect()
}

fn known_rows(column: &Column) -> Vec<u32> {
    let mut rows = Vec::from_iter(0..column.len() as u32);
    if column.null_count() > 0 {
        rows.retain(|&row| !column.is_missing(row as usize));
    }
    rows
}

fn median_text(column: &Column, quantile_rows: &[usize]) -> String {
    let median = quantile_rows.get(N_QUANTILES / 2);
    let text = median.and_then(|&row| column.text_at(row));
    text.unwrap_or_default().into_owned()
}

/// `column` is a sample, and `range` that of all the training rows.
fn profile(column: &Column, range: Option<[f64; 2]>) -> Profile {
    if column.kind() == ColumnType::Category {
        let counts = columns::level_counts(column, &known_rows(column)).into_iter();
        let mut levels: Vec<(usize, &str)> = counts.zip(column.levels()).collect();
        levels.retain(|&(count, _)| count > 0);
        levels.sort_unstable_by_key(|&(count, level)| (std::cmp::Reverse(count), level));
        levels.truncate(MAX_LEVELS);
        let levels: Vec<String> = levels.iter().map(|&(_, level)| level.to_owned()).collect();
        let typical = levels.first().cloned().unwrap_or_default();
        return with_shares(column, typical, levels, Vec::new());
    }
    let rows = quantile_rows(column);
    let mut edges = Vec::new();
    if let Some([low, high]) = range {
        let decile = |decile: usize| column.number_at(*rows.get(decile)?);
        edges.push(low);
        edges.extend((1..N_QUANTILES).filter_map(decile));
        edges.push(high);
        edges.dedup();
    }
    with_shares(column, median_text(column, &rows), Vec::new(), edges)
}

/// It lists only the texts that come again, so that it holds no single row's.
fn text_profile(column: &Column) -> Profile {
    let Profile {
        mut levels, shares, ..
    } = profile(column, None);
    let n_repeated = shares
        .iter()
        .take_while(|&&share| share * column.len() as f64 > 1.5);
    levels.truncate(n_repeated.count());
    let typical = levels.first().cloned().unwrap_or_default();
    with_shares(column, typical, levels, Vec::new())
}

/// Its texts are no levels, so all fall among the other values. Its edges are only its range.
fn measurement_profile(written: &Column, values: &Column, range: Option<[f64; 2]>) -> Profile {
    let typical = median_text(written, &quantile_rows(values));
    let edges = range.map(Vec::from).unwrap_or_default();
    with_shares(written, typical, Vec::new(), edges)
}

fn with_shares(column: &Column, typical: String, levels: Vec<String>, edges: Vec<f64>) -> Profile {
    let mut counts = vec![0; levels.len() + edges.len() + 2];
    let mut profile = Profile {
        typical,
        levels,
        edges,
        shares: Vec::new(),
    };
    drift::count_buckets(&profile, column, &mut counts);
    let share = |&count: &usize| count as f64 / column.len() as f64;
    profile.shares = counts.iter().map(share).collect();
    profile
}
