//! The measures of impurity that a forest's splits lower.
//!
//! A node sees only a few features, so its histograms are built afresh. They are left clear by
//! wiping only the bins that were filled, and a small node finds those from its rows, so its cost
//! does not depend on the number of bins.

mod class_impurity;
mod squared_error;

pub use self::class_impurity::ClassImpurity;
pub use self::squared_error::SquaredError;
use super::binning::{BinnedColumn, BinnedData};
use super::fixed_point::{HistogramBin, Sample};
use super::split::{BinSet, Split, SplitConstraints};
use super::splitter::list_filled;

pub trait Criterion {
    fn sample(target: i64, weight: u32, row: u32) -> Sample;
    /// How many values a node has.
    fn n_outputs(&self) -> usize;
    /// Makes a node the current one, and writes its values. Given its `total` from
    /// [`Self::child_totals`], it does not read the samples.
    fn init_node(&mut self, samples: &[Sample], total: Option<HistogramBin>, values: &mut [f64]);
    /// Of the two sides of the best split so far, if they are all that a node's values need.
    fn child_totals(&self) -> Option<[HistogramBin; 2]> {
        None
    }
    /// Whether the rows differ in their target.
    fn is_impure(&self, samples: &[Sample]) -> bool;
    /// The proxy gain of the current node as a leaf.
    fn leaf_proxy_gain(&self) -> f64;
    /// Replaces `best` if any of `columns` has a better split of the current node.
    fn find_split(
        &mut self,
        best: &mut Option<Split>,
        samples: &[Sample],
        binned: &BinnedData,
        columns: &[usize],
        constraints: SplitConstraints,
    );
}

fn list_set<'a>(set: &BinSet, buffer: &'a mut [u8; 256]) -> &'a [u8] {
    let mut count = 0;
    set.for_each(|bin| {
        buffer[count & 255] = bin;
        count += 1;
    });
    &buffer[..count]
}

/// The bins that hold rows: from the rows or from the bins, whichever are fewer.
#[inline]
fn filled_bins<'a>(
    samples: &[Sample],
    column: &BinnedColumn,
    holds_rows: impl Fn(usize) -> bool,
    buffer: &'a mut [u8; 256],
) -> &'a [u8] {
    if samples.len() * 3 < column.n_bins {
        let mut set = BinSet::default();
        samples
            .iter()
            .for_each(|sample| set.insert(column.bins[sample.row()]));
        list_set(&set, buffer)
    } else {
        list_filled((0..column.n_bins.min(256)).map(holds_rows), buffer)
    }
}
