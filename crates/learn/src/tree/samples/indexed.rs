//! Samples that hold their row's index, and look their bins up. They suit any number of columns.

use super::{BinnedSample, NodePosition, Partitioner};
use crate::tree::binning::BinnedData;
use crate::tree::fixed_point::{HistogramBin, Sample};
use crate::tree::split::{Split, with_rule};

const TABLE_ROWS: usize = 512;

impl BinnedSample for Sample {
    #[inline(always)]
    fn sums(&self) -> HistogramBin {
        self.to_bin()
    }

    #[inline(always)]
    fn bin_reader(binned: &BinnedData, column: usize) -> impl Fn(&Self) -> u8 {
        let bins = &binned.columns[column].bins[..binned.n_rows];
        move |sample| bins[sample.row()]
    }
}

/// The rows of the nodes at even and at odd depths. A split moves its rows from one to the other,
/// and keeps them in order, so that their bins are read in order too.
#[derive(Default)]
pub struct IndexedSamples([Vec<Sample>; 2]);

impl Partitioner for IndexedSamples {
    type Sample = Sample;

    fn load(&mut self, fill: impl FnOnce(&mut Vec<Sample>)) -> usize {
        let [even, odd] = &mut self.0;
        fill(even);
        odd.resize(even.len(), Sample::default());
        even.len()
    }

    fn of_node(&self, node: &NodePosition) -> &[Sample] {
        &self.0[node.depth % 2][node.rows.clone()]
    }

    fn partition(&mut self, node: &NodePosition, split: &Split, binned: &BinnedData) {
        let [even, odd] = &mut self.0;
        let (from, to) = if node.depth.is_multiple_of(2) {
            (even, odd)
        } else {
            (odd, even)
        };
        let from = &from[node.rows.clone()];
        let to = &mut to[node.rows.clone()];
        let bins = &binned.columns[split.column].bins;
        with_rule!(split.rule, |goes_left| {
            partition(from, to, split.left_rows as usize, bins, goes_left)
        });
    }
}

/// Keeps the rows in order on each side, without a branch.
#[inline(never)]
fn partition(
    from: &[Sample],
    to: &mut [Sample],
    left_rows: usize,
    bins: &[u8],
    goes_left: impl Fn(u8) -> bool,
) {
    // A table is quicker than a test, where there are enough rows to pay for filling it.
    if from.len() < TABLE_ROWS {
        return move_samples(from, to, left_rows, bins, |bin| goes_left(bin).into());
    }
    let table: [u8; 256] = std::array::from_fn(|bin| goes_left(bin as u8).into());
    move_samples(from, to, left_rows, bins, |bin| {
        table[usize::from(bin)].into()
    });
}

#[inline(always)]
fn move_samples(
    from: &[Sample],
    to: &mut [Sample],
    left_rows: usize,
    bins: &[u8],
    n_left: impl Fn(u8) -> usize,
) {
    let mut left = 0;
    let mut right = left_rows;
    for sample in from {
        let n_left = n_left(bins[sample.row()]);
        to[std::hint::select_unpredictable(n_left != 0, left, right)] = *sample;
        left += n_left;
        right += 1 - n_left;
    }
}
