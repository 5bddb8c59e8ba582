//! Histogram subtraction: only the smaller child is counted, and the larger one's histogram is the
//! parent's less that. It needs every column's histogram, so it pays only where a node would look
//! at many of them anyway.

use super::counting::{COLUMNS_PER_PASS, Counter};
use crate::tree::binning::BinnedData;
use crate::tree::depth_first::TreeParams;
use crate::tree::histogram::{Histogram, combine, zeros};
use crate::tree::samples::BinnedSample;

/// Each node that waits for its turn holds a histogram, of 4 KB to a column.
const MAX_COLUMNS: usize = 64;
/// In a node with fewer rows, going over all the bins costs more than it saves.
const MIN_ROWS_PER_BIN: usize = 2;
/// The usual share of a node's rows that go to its smaller child.
const SMALLER_SHARE: f64 = 0.3;
/// Deeper nodes are mostly too small.
const MAX_LEVELS: usize = 10;

pub struct Subtraction {
    /// The fewest rows of a node whose children's histograms are found this way.
    min_rows: usize,
    spare: Vec<Histogram>,
}

impl Subtraction {
    pub fn new(binned: &BinnedData, params: &TreeParams) -> Self {
        let n_columns = binned.columns.len();
        let n_levels = params.max_depth.min(MAX_LEVELS) as f64;
        let with = n_columns as f64 * (1.0 + (n_levels - 1.0) * SMALLER_SHARE);
        let without = params.max_features as f64 * n_levels;
        let n_bins: usize = binned.columns.iter().map(|column| column.n_bins).sum();
        let pays = with < without && n_columns <= MAX_COLUMNS;
        let min_rows = if pays {
            MIN_ROWS_PER_BIN * n_bins
        } else {
            usize::MAX
        };
        Self::from_rows(min_rows)
    }

    pub fn from_rows(min_rows: usize) -> Self {
        Self {
            min_rows,
            spare: Vec::new(),
        }
    }

    pub(super) fn of_root(
        &mut self,
        samples: &[impl BinnedSample],
        binned: &BinnedData,
        counter: &mut Counter,
    ) -> Option<Histogram> {
        (samples.len() >= self.min_rows).then(|| self.count(samples, binned, counter))
    }

    pub(super) fn of_children<S: BinnedSample>(
        &mut self,
        parent: Option<Histogram>,
        [left, right]: [&[S]; 2],
        binned: &BinnedData,
        counter: &mut Counter,
    ) -> [Option<Histogram>; 2] {
        let mut larger = match parent {
            Some(parent) if left.len() + right.len() >= self.min_rows => parent,
            unused => {
                self.recycle(unused);
                return [None, None];
            }
        };
        let is_left_smaller = left.len() <= right.len();
        let counted = if is_left_smaller { left } else { right };
        let smaller = self.count(counted, binned, counter);
        combine(&mut larger, &smaller, &binned.columns, |all, some| {
            all - some
        });
        if is_left_smaller {
            [Some(smaller), Some(larger)]
        } else {
            [Some(larger), Some(smaller)]
        }
    }

    pub(super) fn recycle(&mut self, histogram: Option<Histogram>) {
        self.spare.extend(histogram);
    }

    fn count(
        &mut self,
        samples: &[impl BinnedSample],
        binned: &BinnedData,
        counter: &mut Counter,
    ) -> Histogram {
        let mut histogram = self.spare.pop().unwrap_or_else(|| zeros(binned));
        let all = Vec::from_iter(0..binned.columns.len());
        for columns in all.chunks(COLUMNS_PER_PASS) {
            let counted = counter.count(samples, binned, columns);
            for (&index, counted) in columns.iter().zip(counted) {
                let used = &mut histogram[index].bins[..binned.columns[index].n_bins];
                for (bin, counted) in used.iter_mut().zip(&mut counted.bins) {
                    *bin = std::mem::take(counted);
                }
            }
        }
        histogram
    }
}
