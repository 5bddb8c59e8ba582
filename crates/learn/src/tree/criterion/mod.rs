//! The measures of impurity that a forest's splits lower.
//!
//! A node sees only a few features, so its histograms are mostly built afresh. They are left clear
//! by wiping only the bins that were filled, and a small node finds those from its rows, so its
//! cost does not depend on the number of bins.

mod class_impurity;
mod counting;
mod squared_error;
mod subtraction;

pub use self::class_impurity::ClassImpurity;
pub use self::squared_error::SquaredError;
pub use self::subtraction::Subtraction;
use super::binning::BinnedData;
use super::fixed_point::Sample;
use super::samples::BinnedSample;
use super::split::{BinSet, Split, SplitConstraints};
use super::splitter::list_filled;

pub trait Criterion {
    /// What a node's parent has found out about it. The root has the default.
    type Inherited: Default;
    /// Otherwise what a leaf inherits gives its values.
    const LEAVES_NEED_SAMPLES: bool;

    fn sample(target: i64, weight: u32, row: u32) -> Sample;
    /// How many values a node has.
    fn n_outputs(&self) -> usize;
    /// Makes a node the current one, and writes its values.
    fn init_node(
        &mut self,
        samples: &[impl BinnedSample],
        inherited: Self::Inherited,
        values: &mut [f64],
    );
    /// What the two sides of the current node's best split inherit. Their samples are given unless
    /// they are leaves.
    fn pass_down<S: BinnedSample>(
        &mut self,
        _: Option<[&[S]; 2]>,
        _: &BinnedData,
    ) -> [Self::Inherited; 2] {
        Default::default()
    }
    /// Whether the rows differ in their target.
    fn is_impure(&self, samples: &[impl BinnedSample]) -> bool;
    /// The proxy gain of the current node as a leaf.
    fn leaf_proxy_gain(&self) -> f64;
    /// Replaces `best` if any of `columns` has a better split of the current node.
    fn find_split<S: BinnedSample>(
        &mut self,
        best: &mut Option<Split>,
        samples: &[S],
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
fn filled_bins<'a, S: BinnedSample>(
    samples: &[S],
    binned: &BinnedData,
    column: usize,
    holds_rows: impl Fn(usize) -> bool,
    buffer: &'a mut [u8; 256],
) -> &'a [u8] {
    let n_bins = binned.columns[column].n_bins;
    if samples.len() * 3 < n_bins {
        let bin = S::bin_reader(binned, column);
        let mut set = BinSet::default();
        samples.iter().for_each(|sample| set.insert(bin(sample)));
        list_set(&set, buffer)
    } else {
        list_filled((0..n_bins.min(256)).map(holds_rows), buffer)
    }
}
