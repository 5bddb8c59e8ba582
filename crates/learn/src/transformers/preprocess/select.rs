//! Keeping the columns that have the most mutual information with the target.

use tablab_format::short_sort::ShortSort;

use super::builder::{Builder, Role, Term, quantile_of};
use crate::error::FitError;

/// Rarer levels share one bin, as each alone would seem to tell its rows' target.
const MIN_LEVEL_ROWS: u32 = 5;
const MAX_BINS: usize = 32;

/// A column of several features, as a datetime is, ranks by its best. Texts rank first.
pub fn keep_best(builder: &mut Builder, n_columns: usize) -> Result<(), FitError> {
    let training = builder.training;
    let y = training.target.gather(training.rows);
    let y = match training.target.n_classes() {
        _ if y.is_empty() => return Err(FitError::NoTarget),
        0 => number_bins(&y),
        _ => y.iter().map(|&class| class as usize).collect(),
    };
    let mut ranked = Vec::new();
    for &term in &builder.terms {
        let information = match term.role {
            Role::TextTerms | Role::ReducedText => f64::INFINITY,
            _ => mutual_information(&bins(builder, term), &y),
        };
        ranked.push((information, builder.column(term)));
        builder.progress.check_cancelled()?;
    }
    ranked.sort_short_by(|(a, _), (b, _)| b.total_cmp(a));
    let mut kept = Vec::new();
    for (_, column) in ranked {
        if kept.len() < n_columns && !kept.contains(&column) {
            kept.push(column);
        }
    }
    builder.replace_terms(&mut |builder, term| {
        let is_kept = kept.contains(&builder.column(term));
        Ok(Vec::from_iter(is_kept.then_some(term)))
    })
}

/// The mutual information that `select` ranks by, in nats. Both columns have a value for each row,
/// which is NaN if it is missing, and each comes with whether its values are the codes of levels.
pub fn column_information(x: (&[f64], bool), y: (&[f64], bool)) -> f64 {
    let bins_of = |(values, is_category): (&[f64], bool)| {
        if is_category {
            level_bins(values)
        } else {
            number_bins(values)
        }
    };
    mutual_information(&bins_of(x), &bins_of(y))
}

fn level_bins(codes: &[f64]) -> Vec<usize> {
    let level = |&code: &f64| if code.is_nan() { 1 } else { code as usize + 2 };
    let levels = Vec::from_iter(codes.iter().map(level));
    let mut counts = vec![0; levels.iter().max().map_or(0, |last| last + 1)];
    levels.iter().for_each(|&level| counts[level] += 1);
    let bin = |&level: &usize| level * usize::from(counts[level] >= MIN_LEVEL_ROWS);
    levels.iter().map(bin).collect()
}

/// Each training row's bin.
fn bins(builder: &Builder, term: Term) -> Vec<usize> {
    let Some(feature) = builder.category(term) else {
        return number_bins(&builder.training_values(term));
    };
    let rows = builder.training.rows;
    let counts = feature.counts(rows);
    let bin = |&row: &u32| {
        let level = feature.index(row) as usize;
        let is_common = counts.get(level).is_some_and(|&n| n >= MIN_LEVEL_ROWS);
        if is_common { level + 1 } else { 0 }
    };
    rows.iter().map(bin).collect()
}

/// Bins of equal counts, about as many as the cube root of the rows. A missing value has its own.
fn number_bins(values: &[f64]) -> Vec<usize> {
    let mut sorted = values.to_vec();
    sorted.retain(|value| !value.is_nan());
    sorted.sort_unstable_by(f64::total_cmp);
    let n_bins = (libm::cbrt(sorted.len() as f64).ceil() as usize).min(MAX_BINS);
    let edge = |bin: usize| quantile_of(&sorted, bin as f64 / n_bins as f64);
    let edges: Vec<f64> = (1..n_bins).map(edge).collect();
    // A value that fills several quantiles gets a bin apart from both its neighbours.
    let bin = |&value: &f64| {
        let below = edges.partition_point(|&edge| edge < value);
        let is_on_edge = edges.get(below) == Some(&value);
        let bin = 1 + 2 * below + usize::from(is_on_edge);
        if value.is_nan() { 0 } else { bin }
    };
    values.iter().map(bin).collect()
}

/// In nats, less what independent columns of as many bins would show (Miller, 1955).
fn mutual_information(x: &[usize], y: &[usize]) -> f64 {
    let n_rows = x.len() as f64;
    let entropy = |mut keys: Vec<u64>| {
        keys.sort_unstable();
        let runs = keys.chunk_by(|a, b| a == b);
        let shares = runs.clone().map(|run| run.len() as f64 / n_rows);
        let entropy: f64 = shares.map(|share| -share * libm::log(share)).sum();
        (entropy, runs.count() as f64)
    };
    let (of_x, x_bins) = entropy(x.iter().map(|&bin| bin as u64).collect());
    let (of_y, y_bins) = entropy(y.iter().map(|&bin| bin as u64).collect());
    let pair = |(&x, &y): (&usize, &usize)| (x as u64) << 32 | y as u64;
    let (joint, _) = entropy(x.iter().zip(y).map(pair).collect());
    of_x + of_y - joint - (x_bins - 1.0) * (y_bins - 1.0) / (2.0 * n_rows)
}
