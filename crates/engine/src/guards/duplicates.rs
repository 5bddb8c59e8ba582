//! Held-out rows that are duplicates of training rows.

use rayon::prelude::*;
use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_learn::model_selection::Partition;
use tablab_learn::random::{Purpose, Random, derive_seed};
use tablab_table::Table;

use crate::{columns, text};

const SAMPLE: usize = 2000;
const CHUNK: usize = 4096;
const MIN_SHARE: f64 = 0.05;
/// A table of a few small categories repeats itself by chance; this many times more than that is no
/// accident.
const TIMES_CHANCE: f64 = 5.0;

pub fn duplicate_rows(table: &Table, partition: &Partition, seed: u64) -> Option<Note> {
    let (train, held_out) = match partition.folds.first() {
        Some(fold) if partition.test.is_empty() => (&fold.train, &fold.held_out),
        _ => (&partition.train, &partition.test),
    };
    let mut random = Random::new(seed, Purpose::Sample);
    let mut sample = random.sample(held_out, SAMPLE);
    let train = if sample.is_empty() { &[] } else { &train[..] };
    let training_hashes: Vec<u64> = train
        .par_chunks(CHUNK)
        .flat_map_iter(|rows| row_hashes(table, &mut rows.to_vec(), |_| {}))
        .collect();
    let share_in_training = |hashes: Vec<u64>| {
        let mut sorted = hashes.clone();
        sorted.sort_unstable();
        // Nearly every training row fails this test of one bit, and is spared the search.
        let mut bloom_filter = vec![false; 1 << 16];
        sorted
            .iter()
            .for_each(|&hash| bloom_filter[(hash >> 48) as usize] = true);
        let mut found: Vec<u64> = training_hashes
            .iter()
            .copied()
            .filter(|&hash| {
                bloom_filter[(hash >> 48) as usize] && sorted.binary_search(&hash).is_ok()
            })
            .collect();
        found.sort_unstable();
        hashes
            .iter()
            .filter(|hash| found.binary_search(hash).is_ok())
            .count() as f64
            / hashes.len().max(1) as f64
    };
    let share = share_in_training(row_hashes(table, &mut sample, |_| {}));
    if share < MIN_SHARE
        || share
            < TIMES_CHANCE
                * share_in_training(row_hashes(table, &mut sample, |rows| random.shuffle(rows)))
    {
        return None;
    }
    let message = format!(
        "{} of the held-out rows are exact copies of training rows, so a model can score well by \
         memorising.",
        text::percent(share)
    );
    Some(Note::warning("repeated_rows", message).with_fix(Fix::DropRepeatedRows))
}

/// A hash of each row. `reorder` may reorder the rows from one column to the next.
fn row_hashes(table: &Table, rows: &mut [u32], mut reorder: impl FnMut(&mut [u32])) -> Vec<u64> {
    let mut hashes = vec![0; rows.len()];
    for column in table.columns() {
        for (hash, &row) in hashes.iter_mut().zip(&*rows) {
            *hash = derive_seed(
                *hash,
                columns::key(column, row as usize).unwrap_or(u64::MAX),
            );
        }
        reorder(rows);
    }
    hashes
}
