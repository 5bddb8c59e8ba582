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
                let range = range(values, &task.partition.train);
                measurement_profile(&sampled, &values.take(&sample), range)
            }
            None => profile(&sampled, range(column, &training_origins)),
        }
    };
    let raw = |(spec, column): (&ColumnSpec, &Column)| {
        let profile = needed
            .contains(spec.name.as_str())
            .then(|| profile_of(spec, column));
        (profile.is_some() || read.contains(spec.name.as_str())).then(|| RawColumn {
            spec: spec.clone(),
            profile,
        })
    };
    let columns = prepared.specs.par_iter().zip(prepared.raw.columns());
    columns.filter_map(raw).collect()
}

/// A number's least and greatest value. New rows are always later than the training rows, so a
/// datetime's are not kept.
fn range(column: &Column, rows: &[u32]) -> Option<[f64; 2]> {
    if column.kind() != ColumnType::Number {
        return None;
    }
    let numbers = rows
        .iter()
        .filter_map(|&row| column.number_at(row as usize));
    let widen = |[low, high]: [f64; 2], number: f64| [low.min(number), high.max(number)];
    Some(numbers.fold([f64::MAX, f64::MIN], widen)).filter(|[low, high]| low <= high)
}

/// The rows that have a value, in its order.
fn sorted_rows(column: &Column) -> Vec<u32> {
    let mut rows = Vec::from_iter(0..column.len() as u32);
    rows.retain(|&row| !column.is_missing(row as usize));
    rows.sort_by_cached_key(|&row| columns::key(column, row as usize));
    rows
}

fn row_at_decile(sorted: &[u32], decile: usize) -> Option<usize> {
    Some(sorted[sorted.len().checked_sub(1)? * decile / N_QUANTILES] as usize)
}

fn median_text(column: &Column, sorted: &[u32]) -> String {
    let text = row_at_decile(sorted, N_QUANTILES / 2).and_then(|row| column.text_at(row));
    text.unwrap_or_default().into_owned()
}

/// `column` is a sample, and `range` that of all the training rows.
fn profile(column: &Column, range: Option<[f64; 2]>) -> Profile {
    let rows = sorted_rows(column);
    if column.kind() == ColumnType::Category {
        let counts = columns::level_counts(column, &rows).into_iter();
        let mut levels: Vec<(usize, &str)> = counts.zip(column.levels()).collect();
        levels.retain(|&(count, _)| count > 0);
        levels.sort_unstable_by_key(|&(count, level)| (std::cmp::Reverse(count), level));
        levels.truncate(MAX_LEVELS);
        let levels: Vec<String> = levels.iter().map(|&(_, level)| level.to_owned()).collect();
        let typical = levels.first().cloned().unwrap_or_default();
        return with_shares(column, typical, levels, Vec::new());
    }
    let mut edges = Vec::new();
    if let Some([low, high]) = range {
        let decile = |decile| column.number_at(row_at_decile(&rows, decile)?);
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
    let typical = median_text(written, &sorted_rows(values));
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
