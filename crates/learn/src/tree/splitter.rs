//! Finding the best split of one column from its histogram, for any measure of gain.
//!
//! Bins move from right to left one at a time, so each candidate split costs one addition. A
//! number's bins move in their own order. A category's are first sorted by their mean target, since
//! the best subset of levels is then a prefix (Fisher, 1958).

use super::binning::{BinMapping, BinnedColumn};
use super::split::{BinSet, Split, SplitConstraints, SplitRule};
use crate::random::derive_seed;

/// Moves one column's bins from the right side of a split to the left, and scores the result.
pub trait BinScanner {
    fn rows(&self) -> u32;
    fn rows_in(&self, bin: u8) -> u32;
    /// Puts every bin on the right.
    fn reset(&mut self);
    /// Returns the rows now on the left.
    fn move_left(&mut self, bin: u8) -> u32;
    fn proxy_gain(&self) -> f64;
    /// How many orders of a category's levels are worth trying.
    fn n_orderings(&self) -> usize;
    /// The key by which a level's bin is sorted in that order.
    fn rank(&self, ordering: usize, bin: u8) -> f64;
}

/// Replaces `best` if the column has a better split. `filled` lists its bins that hold rows,
/// ascending.
#[inline]
pub fn update_best_split(
    best: &mut Option<Split>,
    scanner: &mut impl BinScanner,
    index: usize,
    column: &BinnedColumn,
    filled: &[u8],
    constraints: SplitConstraints,
) {
    let (has_missing, values) = match filled {
        [] | [_] => return,
        [0, values @ ..] => (true, values),
        values => (false, values),
    };
    let best_proxy_gain = best.map_or(f64::MIN, |best| best.proxy_gain);
    let found = match column.mapping {
        BinMapping::Edges(_) => best_numeric_split(
            scanner,
            values,
            has_missing,
            column.n_bins,
            SplitConstraints {
                threshold_seed: (constraints.threshold_seed)
                    .map(|seed| derive_seed(seed, index as u64)),
                ..constraints
            },
            best_proxy_gain,
        ),
        BinMapping::Levels { .. } => {
            best_categorical_split(scanner, values, has_missing, constraints, best_proxy_gain)
        }
    };
    if let Some((rule, prefix)) = found {
        *best = Some(Split {
            column: index,
            rule,
            proxy_gain: prefix.proxy_gain,
            left_rows: prefix.left_rows,
        });
    }
}

#[derive(Clone, Copy)]
struct BestPrefix {
    length: usize,
    proxy_gain: f64,
    left_rows: u32,
}

/// Moves `bins` left one by one, and gives the best place to stop if it beats `best_proxy_gain`.
#[inline(always)]
fn best_prefix(
    scanner: &mut impl BinScanner,
    bins: impl Iterator<Item = u8>,
    min_samples_leaf: u32,
    best_proxy_gain: f64,
) -> Option<BestPrefix> {
    let max_left_rows = scanner.rows().saturating_sub(min_samples_leaf);
    let mut best = BestPrefix {
        length: 0,
        proxy_gain: best_proxy_gain,
        left_rows: 0,
    };
    for (index, bin) in bins.enumerate() {
        let left_rows = scanner.move_left(bin);
        if left_rows > max_left_rows {
            break;
        }
        if left_rows >= min_samples_leaf {
            let proxy_gain = scanner.proxy_gain();
            if proxy_gain > best.proxy_gain {
                best = BestPrefix {
                    length: index + 1,
                    proxy_gain,
                    left_rows,
                };
            }
        }
    }
    (best.length > 0).then_some(best)
}

fn best_numeric_split(
    scanner: &mut impl BinScanner,
    values: &[u8],
    has_missing: bool,
    n_bins: usize,
    constraints: SplitConstraints,
    mut best_proxy_gain: f64,
) -> Option<(SplitRule, BestPrefix)> {
    let mut found = None;
    // With missing values on the right, all the others may go left.
    let n_cuts = (values.len() - usize::from(!has_missing)) as u64;
    let drawn = (constraints.threshold_seed).map(|seed| (seed % n_cuts) as usize);
    let (passed, tried) = drawn.map_or((&[][..], values), |at| (&values[..at], &values[at..=at]));
    for missing_first in [false, true].into_iter().take(1 + usize::from(has_missing)) {
        scanner.reset();
        if missing_first {
            scanner.move_left(0);
        }
        for &bin in passed {
            scanner.move_left(bin);
        }
        if let Some(prefix) = best_prefix(
            scanner,
            tried.iter().copied(),
            constraints.min_samples_leaf,
            best_proxy_gain,
        ) {
            // Halfway across the bins that this node leaves empty.
            let length = passed.len() + prefix.length;
            let last = values[length - 1];
            let bin = values
                .get(length)
                .map_or((n_bins - 1) as u8, |&next| last.midpoint(next - 1));
            // Missing values that training never saw here follow the majority.
            let missing_left = if has_missing {
                missing_first
            } else {
                prefix.left_rows >= scanner.rows() - prefix.left_rows
            };
            best_proxy_gain = prefix.proxy_gain;
            found = Some((SplitRule::UpTo { bin, missing_left }, prefix));
        }
    }
    found
}

fn best_categorical_split(
    scanner: &mut impl BinScanner,
    values: &[u8],
    has_missing: bool,
    constraints: SplitConstraints,
    best_proxy_gain: f64,
) -> Option<(SplitRule, BestPrefix)> {
    // Most categories are small, and clearing room for a large one would cost more than their
    // search.
    let mut search = |buffer: &mut [(f64, u8)]| {
        search_subsets(
            scanner,
            values,
            has_missing,
            constraints,
            best_proxy_gain,
            buffer,
        )
    };
    if values.len() <= 16 {
        search(&mut [(0.0, 0); 16])
    } else {
        search(&mut [(0.0, 0); 255])
    }
}

fn search_subsets(
    scanner: &mut impl BinScanner,
    values: &[u8],
    has_missing: bool,
    constraints: SplitConstraints,
    mut best_proxy_gain: f64,
    buffer: &mut [(f64, u8)],
) -> Option<(SplitRule, BestPrefix)> {
    let mut count = 0;
    for &bin in values
        .iter()
        .filter(|&&bin| scanner.rows_in(bin) >= constraints.min_samples_level)
    {
        buffer[count].1 = bin;
        count += 1;
    }
    let ranked = &mut buffer[..count];
    // With rows that must stay right, the two ends of an order give different splits.
    let has_fixed_rows = has_missing || count < values.len();
    let mut found = None;
    for ordering in 0..scanner.n_orderings() {
        ranked
            .iter_mut()
            .for_each(|(rank, bin)| *rank = scanner.rank(ordering, *bin));
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        for _ in 0..=usize::from(has_fixed_rows) {
            scanner.reset();
            if let Some(mut prefix) = best_prefix(
                scanner,
                ranked.iter().map(|&(_, bin)| bin),
                constraints.min_samples_leaf,
                best_proxy_gain,
            ) {
                let (mut left, right) = ranked.split_at(prefix.length);
                // Unseen levels go right, so that is made the larger side where there is a choice.
                if !has_fixed_rows && prefix.left_rows > scanner.rows() - prefix.left_rows {
                    left = right;
                    prefix.left_rows = scanner.rows() - prefix.left_rows;
                }
                let mut set = BinSet::default();
                left.iter().for_each(|&(_, bin)| set.insert(bin));
                best_proxy_gain = prefix.proxy_gain;
                found = Some((SplitRule::Among(set), prefix));
            }
            ranked.reverse();
        }
    }
    found
}

/// Lists the bins for which `holds_rows` is true, without a branch.
#[inline]
pub fn list_filled(holds_rows: impl Iterator<Item = bool>, buffer: &mut [u8; 256]) -> &[u8] {
    let mut count = 0;
    for (bin, holds) in holds_rows.enumerate() {
        buffer[count & 255] = bin as u8;
        count += usize::from(holds);
    }
    &buffer[..count]
}
