//! Held-out rows that are duplicates of training rows.

use rayon::prelude::*;
use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::schema::ColumnType;
use tablab_learn::model_selection::Partition;
use tablab_learn::random::{Purpose, Random, derive_seeds};
use tablab_table::{Column, Table};

use super::columns::{ColumnContext, ColumnIssue};
use crate::{columns, text};

const SAMPLE: usize = 2000;
const CHUNK: usize = 4096;
const MIN_SHARE: f64 = 0.05;
/// A table of a few small categories repeats itself by chance; this many times more than that is no
/// accident.
const TIMES_CHANCE: f64 = 5.0;
const UNIQUE_SHARE: f64 = 0.98;
/// Chance is estimated from at most this many columns.
const MAX_ALTERED_COLUMNS: usize = 100;

/// An ID that is different in nearly every row does not keep two rows from being copies.
pub fn duplicate_rows(
    table: &Table,
    partition: &Partition,
    context: &ColumnContext,
    features: &[String],
    seed: u64,
) -> Option<Note> {
    let (train, held_out) = match partition.folds.first() {
        Some(fold) if partition.test.is_empty() && !partition.is_leave_one_out() => {
            (&fold.train, &fold.held_out)
        }
        _ => (&partition.train, &partition.test),
    };
    let mut random = Random::new(seed, Purpose::Sample);
    let sample = random.sample(held_out, SAMPLE);
    if sample.is_empty() {
        return None;
    }
    let looked_at = random.sample(&partition.train, SAMPLE);
    let context = ColumnContext {
        rows: &looked_at,
        ..*context
    };
    let (ids, compared): (Vec<usize>, Vec<usize>) =
        (0..table.names().len()).partition(|&index| is_unique_id(table, index, &context));
    let compared = Vec::from_iter(compared.into_iter().map(|index| &table.columns()[index]));
    let hash_chunk = |rows: &[u32]| row_hashes(&compared, rows);
    let training: Vec<u64> = train.par_chunks(CHUNK).flat_map_iter(hash_chunk).collect();
    let hashes = row_hashes(&compared, &sample);
    let share = shares_found(std::slice::from_ref(&hashes), &training)[0];
    if share < MIN_SHARE {
        return None;
    }
    let altered = altered_hashes(&compared, &sample, &hashes, &mut random);
    let chance = shares_found(&altered, &training)
        .into_iter()
        .fold(0.0, f64::max);
    let ids = ids.into_iter().map(|index| table.names()[index].clone());
    (share >= TIMES_CHANCE * chance).then(|| note(share, ids.collect(), features))
}

fn note(share: f64, ids: Vec<String>, features: &[String]) -> Note {
    let share = text::percent(share);
    let exception = match &ids[..] {
        [] => String::new(),
        ids => format!(" but for {}", text::names(ids)),
    };
    let message = format!(
        "{share} of the held-out rows are exact copies of training rows{exception}, so a model can \
         score well by memorising."
    );
    let fix = match &ids[..] {
        [] => Some(Fix::DropRepeatedRows),
        // A feature that is asked for cannot be dropped.
        _ if ids.iter().any(|id| features.contains(id)) => None,
        _ => Some(Fix::DropRepeatedRowsIgnoring { columns: ids }),
    };
    Note {
        fix,
        ..Note::warning("repeated_rows", message)
    }
}

/// Whole numbers that only rise down the file are an ID, whatever they are called.
fn is_unique_id(table: &Table, index: usize, context: &ColumnContext) -> bool {
    let column = &table.columns()[index];
    let whole = |row| column.number_at(row).filter(|number| number.fract() == 0.0);
    let is_rising = column.kind() == ColumnType::Number
        && (0..column.len())
            .map(whole)
            .is_sorted_by(|a, b| a.is_some() && a < b);
    let is_id =
        || ColumnIssue::of(table, index, context).is_some_and(|issue| issue.code == "id_like");
    if table.names()[index] == context.target_spec.name || !(is_rising || is_id()) {
        return false;
    }
    let key = |row: usize| columns::key(column, row);
    let mut keys: Vec<_> = (0..column.len()).map(key).collect();
    keys.sort_unstable();
    keys.dedup();
    keys.len() as f64 >= UNIQUE_SHARE * column.len() as f64
}

fn cell_hashes(place: usize, column: &Column, rows: &[u32]) -> Vec<u64> {
    let mut hashes = columns::keys(column, rows, u64::MAX - 1);
    derive_seeds(place as u64, &mut hashes);
    hashes
}

/// A row's hash is the sum of its cells', so that one cell can be swapped in it.
fn row_hashes(compared: &[&Column], rows: &[u32]) -> Vec<u64> {
    let mut hashes = vec![0u64; rows.len()];
    for (place, column) in compared.iter().enumerate() {
        for (hash, cell) in hashes.iter_mut().zip(cell_hashes(place, column, rows)) {
            *hash = hash.wrapping_add(cell);
        }
    }
    hashes
}

/// For each column, the hashes of the rows with another row's value in it. Where rows repeat by
/// chance, these near copies are among the training rows too.
fn altered_hashes(
    compared: &[&Column],
    rows: &[u32],
    hashes: &[u64],
    random: &mut Random,
) -> Vec<Vec<u64>> {
    let places = random.sample_indices(compared.len(), MAX_ALTERED_COLUMNS);
    let of_column = |place: usize| {
        let own = cell_hashes(place, compared[place], rows);
        let alter = |(&hash, &cell): (&u64, &u64)| {
            let mut others = (0..20).map(|_| own[random.below(own.len())]);
            // A row for which no other value turns up is not found.
            let other = others.find(|&other| other != cell).unwrap_or(0);
            hash.wrapping_sub(cell).wrapping_add(other)
        };
        hashes.iter().zip(&own).map(alter).collect()
    };
    places.into_iter().map(of_column).collect()
}

/// For each list of hashes, the share that `training` has.
fn shares_found(lists: &[Vec<u64>], training: &[u64]) -> Vec<f64> {
    let mut sorted = lists.concat();
    sorted.sort_unstable();
    // Nearly every training row fails this test of one bit, and is spared the search.
    let mut bloom_filter = vec![false; 1 << 16];
    for hash in &sorted {
        bloom_filter[(hash >> 48) as usize] = true;
    }
    let is_wanted =
        |hash: &u64| bloom_filter[(hash >> 48) as usize] && sorted.binary_search(hash).is_ok();
    let mut found: Vec<u64> = training.iter().copied().filter(is_wanted).collect();
    found.sort_unstable();
    let share = |hashes: &Vec<u64>| {
        let is_found = |hash: &&u64| found.binary_search(hash).is_ok();
        hashes.iter().filter(is_found).count() as f64 / hashes.len() as f64
    };
    lists.iter().map(share).collect()
}
