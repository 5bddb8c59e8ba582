//! Samples that carry their own bins, where the columns are few. No bin is looked up, so the order
//! of the rows does not matter, and a split moves only those that are on the wrong side.

use std::ops::Range;

use rayon::prelude::*;

use super::{BinnedSample, NodePosition, Partitioner};
use crate::tree::binning::BinnedData;
use crate::tree::fixed_point::{HistogramBin, Sample};
use crate::tree::split::{Split, with_rule};

const MAX_COLUMNS: usize = 16;
/// The fewest rows that are packed by one task.
const CHUNK_ROWS: usize = 2048;
/// Rows that are searched for misplaced ones at a time. A byte can index them.
const BLOCK_ROWS: usize = 256;

#[derive(Clone, Copy, Default)]
pub struct PackedSample {
    sums: HistogramBin,
    bins: [u8; MAX_COLUMNS],
}

impl BinnedSample for PackedSample {
    #[inline(always)]
    fn sums(&self) -> HistogramBin {
        self.sums
    }

    #[inline(always)]
    fn bin_reader(_: &BinnedData, column: usize) -> impl Fn(&Self) -> u8 {
        move |sample| sample.bins[column % MAX_COLUMNS]
    }
}

/// Each training row's bins, side by side.
pub struct PackedRows(Vec<[u8; MAX_COLUMNS]>);

impl PackedRows {
    /// `None` if there are too many columns.
    pub fn new(binned: &BinnedData) -> Option<Self> {
        if binned.columns.len() > MAX_COLUMNS {
            return None;
        }
        let pack = |row: usize| {
            let mut bins = [0; MAX_COLUMNS];
            for (bin, column) in bins.iter_mut().zip(&binned.columns) {
                *bin = column.bins[row];
            }
            bins
        };
        let rows = (0..binned.n_rows).into_par_iter().with_min_len(CHUNK_ROWS);
        let rows = rows.map(pack).collect();
        Some(Self(rows))
    }

    pub fn packer(&self) -> impl Fn(Sample) -> PackedSample + Copy {
        let rows = &self.0[..];
        move |sample| PackedSample {
            sums: sample.to_bin(),
            bins: rows[sample.row()],
        }
    }
}

#[derive(Default)]
pub struct PackedSamples(Vec<PackedSample>);

impl Partitioner for PackedSamples {
    type Sample = PackedSample;

    fn load(&mut self, fill: impl FnOnce(&mut Vec<PackedSample>)) -> usize {
        fill(&mut self.0);
        self.0.len()
    }

    fn of_node(&self, node: &NodePosition) -> &[PackedSample] {
        &self.0[node.rows.clone()]
    }

    fn partition(&mut self, node: &NodePosition, split: &Split, binned: &BinnedData) {
        let (left, right) = self.0[node.rows.clone()].split_at_mut(split.left_rows as usize);
        let bin = PackedSample::bin_reader(binned, split.column);
        with_rule!(split.rule, |goes_left| {
            swap_misplaced(left, right, |sample| goes_left(bin(sample)))
        });
    }
}

/// The two sides have as many misplaced rows as each other. They are listed a block at a time and
/// then swapped, as in BlockQuicksort (Edelkamp and Weiß, 2016), so no branch depends on a row.
#[inline(never)]
fn swap_misplaced(
    left: &mut [PackedSample],
    right: &mut [PackedSample],
    goes_left: impl Fn(&PackedSample) -> bool,
) {
    let mut left = Misplaced::among(left);
    let mut right = Misplaced::among(right);
    while left.find(|sample| !goes_left(sample)) && right.find(&goes_left) {
        let count = left.pending.len().min(right.pending.len());
        let (left_block, left_offsets) = left.take(count);
        let (right_block, right_offsets) = right.take(count);
        for (&on_left, &on_right) in left_offsets.iter().zip(right_offsets) {
            std::mem::swap(
                &mut left_block[usize::from(on_left)],
                &mut right_block[usize::from(on_right)],
            );
        }
    }
}

/// The rows of one side that belong on the other.
struct Misplaced<'a> {
    blocks: std::slice::ChunksMut<'a, PackedSample>,
    block: &'a mut [PackedSample],
    offsets: [u8; BLOCK_ROWS],
    /// Those of `offsets` that have yet to be swapped.
    pending: Range<usize>,
}

impl<'a> Misplaced<'a> {
    fn among(samples: &'a mut [PackedSample]) -> Self {
        Self {
            blocks: samples.chunks_mut(BLOCK_ROWS),
            block: &mut [],
            offsets: [0; BLOCK_ROWS],
            pending: 0..0,
        }
    }

    /// Searches on until some are pending. Returns whether any are left.
    #[inline(always)]
    fn find(&mut self, is_misplaced: impl Fn(&PackedSample) -> bool) -> bool {
        while self.pending.is_empty() {
            let Some(block) = self.blocks.next() else {
                return false;
            };
            let mut count = 0;
            for (offset, sample) in block.iter().enumerate() {
                self.offsets[count % BLOCK_ROWS] = offset as u8;
                count += usize::from(is_misplaced(sample));
            }
            self.block = block;
            self.pending = 0..count;
        }
        true
    }

    #[inline(always)]
    fn take(&mut self, count: usize) -> (&mut [PackedSample], &[u8]) {
        let offsets = &self.offsets[self.pending.start..][..count];
        self.pending.start += count;
        (self.block, offsets)
    }
}
