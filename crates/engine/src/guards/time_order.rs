//! A series that is split at random, so that each held-out row has its neighbours in training.

use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::schema::ColumnType;
use tablab_learn::dataset::Target;
use tablab_learn::math::{MeanStd, dot};
use tablab_learn::random::{Purpose, Random};
use tablab_table::{Column, Table};

use super::columns::ColumnContext;
use super::names;
use crate::columns;

const SAMPLE_ROWS: usize = 10_000;
const MIN_ROWS: usize = 20;
/// With fewer different times, no split by time could be made.
const MIN_TIMES: usize = 10;
/// The lag-1 autocorrelation, or for classes Cohen's kappa, from which neighbours give the target
/// away.
const MIN_DEPENDENCE: f64 = 0.6;
/// A table may hold a series for each shop or country. This many columns are tried as its key.
const MAX_SERIES_COLUMNS: usize = 10;

pub struct TimeOrder<'a> {
    pub column: &'a String,
    pub note: Note,
}

pub fn time_order<'a>(
    table: &'a Table,
    context: &ColumnContext,
    seed: u64,
) -> Option<TimeOrder<'a>> {
    let target_spec = context.target_spec;
    let mut random = Random::new(seed, Purpose::Sample);
    let sample = random.sample(context.rows, SAMPLE_ROWS);
    let others = || {
        let named = table.names().iter().zip(table.columns());
        named.filter(|(name, _)| **name != target_spec.name)
    };
    let others_but_dates = others().filter(|(_, column)| column.kind() != ColumnType::Datetime);
    let series_keys = Vec::from_iter(
        others_but_dates
            .map(|(_, column)| column)
            .take(MAX_SERIES_COLUMNS),
    );
    let times = others().filter(|(name, column)| is_time(name, column, &sample));
    let dependences = times.filter_map(|(name, times)| {
        let rows = in_order_of_time(times, &sample, &mut random)?;
        let by_key = |keys: &&Column| within_series(keys, times, &rows, &target_spec.target);
        let overall = dependence(&[&rows], &target_spec.target);
        Some((
            name,
            series_keys
                .iter()
                .filter_map(by_key)
                .fold(overall, f64::max),
        ))
    });
    let (column, found) = dependences.max_by(|(_, a), (_, b)| a.total_cmp(b))?;
    let target = &target_spec.name;
    let measure = match target_spec.classes[..] {
        [] => "autocorrelation",
        _ => "Cohen's kappa",
    };
    let message = format!(
        "Rows that are close in `{column}` have much the same `{target}` ({measure} {found:.2}). \
         The split is at random, so a model sees the neighbours of each held-out row, and scores \
         better than it will on the future. Split by time."
    );
    let fix = Fix::SplitByTime {
        column: column.clone(),
    };
    (found >= MIN_DEPENDENCE).then(|| TimeOrder {
        column,
        note: Note::warning("time_order", message).with_fix(fix),
    })
}

/// A date of birth orders people, not records. A number is a time if it is named like one, and the
/// file is in its order.
fn is_time(name: &str, column: &Column, rows: &[u32]) -> bool {
    let keys = || rows.iter().map(|&row| columns::key(column, row as usize));
    match column.kind() {
        _ if names::is_birth(name) => false,
        ColumnType::Datetime => true,
        ColumnType::Number => {
            names::is_time_index(name) && (keys().is_sorted() || keys().rev().is_sorted())
        }
        ColumnType::Category => false,
    }
}

/// Rows of one time are shuffled, since the file may be sorted by its target.
fn in_order_of_time(times: &Column, rows: &[u32], random: &mut Random) -> Option<Vec<u32>> {
    let time = |row: &u32| columns::key(times, *row as usize);
    let mut known = Vec::from_iter(rows.iter().copied().filter(|row| time(row).is_some()));
    random.shuffle(&mut known);
    known.sort_by_cached_key(time);
    let n_times = known.chunk_by(|a, b| time(a) == time(b)).count();
    let is_enough = known.len() >= MIN_ROWS.max(rows.len() / 2) && n_times >= MIN_TIMES;
    is_enough.then_some(known)
}

/// The dependence within each of the series that `keys` tells apart. `None` unless the times repeat
/// in the table but not within a series.
fn within_series(keys: &Column, times: &Column, rows: &[u32], target: &Target) -> Option<f64> {
    let is_tied = |pair: &&[u32]| {
        columns::key(times, pair[0] as usize) == columns::key(times, pair[1] as usize)
    };
    let n_ties = |rows: &[u32]| rows.windows(2).filter(is_tied).count();
    if n_ties(rows) * 4 < rows.len() {
        return None;
    }
    let key = |row: &u32| columns::key(keys, *row as usize);
    let mut rows = rows.to_vec();
    rows.sort_by_cached_key(key);
    let series = Vec::from_iter(rows.chunk_by(|a, b| key(a) == key(b)));
    let are_series = n_ties(&rows) * 20 < rows.len() && series.len() * MIN_TIMES <= rows.len();
    are_series.then(|| dependence(&series, target))
}

/// How well each row's target follows from the one before it, beyond what its series tells. For
/// classes this is Cohen's kappa, and for numbers the autocorrelation.
fn dependence(series: &[&[u32]], target: &Target) -> f64 {
    let mut explained = 0.0;
    let mut total = 0.0;
    for rows in series {
        let mut y = target.gather(rows);
        let n_pairs = y.len() as f64 - 1.0;
        if target.n_classes() == 0 {
            let mean = MeanStd::of(&y).mean;
            y.iter_mut().for_each(|value| *value -= mean);
            explained += dot(&y[1..], &y[..y.len() - 1]);
            total += dot(&y, &y);
        } else {
            let squared_share = |count: usize| (count as f64 / y.len() as f64).powi(2);
            let chance: f64 = target
                .class_counts(rows)
                .into_iter()
                .map(squared_share)
                .sum();
            let n_same = y.windows(2).filter(|pair| pair[0] == pair[1]).count();
            explained += n_same as f64 - chance * n_pairs;
            total += (1.0 - chance) * n_pairs;
        }
    }
    if total > 0.0 { explained / total } else { 0.0 }
}
