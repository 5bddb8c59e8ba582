//! The rows of a forest's tree, kept so that each node's lie together. Both layouts give the same
//! tree.

mod indexed;
mod packed;

use std::ops::Range;

pub use self::indexed::IndexedSamples;
pub use self::packed::{PackedRows, PackedSamples};
use super::binning::BinnedData;
use super::fixed_point::HistogramBin;
use super::split::Split;

/// One row of a tree.
pub trait BinnedSample: Copy + Default {
    /// What it adds to a histogram's bin.
    fn sums(&self) -> HistogramBin;
    /// Reads any sample's bin in one column.
    fn bin_reader(binned: &BinnedData, column: usize) -> impl Fn(&Self) -> u8;
}

/// Where a node's rows are.
pub struct NodePosition {
    pub rows: Range<usize>,
    pub depth: usize,
}

impl NodePosition {
    pub fn children(&self, split: &Split) -> [Self; 2] {
        let middle = self.rows.start + split.left_rows as usize;
        let depth = self.depth + 1;
        [self.rows.start..middle, middle..self.rows.end].map(|rows| Self { rows, depth })
    }
}

pub trait Partitioner: Default {
    type Sample: BinnedSample;
    /// Has `fill` supply a new tree's rows, and returns how many there are.
    fn load(&mut self, fill: impl FnOnce(&mut Vec<Self::Sample>)) -> usize;
    fn of_node(&self, node: &NodePosition) -> &[Self::Sample];
    /// Moves a node's rows to the positions of its children.
    fn partition(&mut self, node: &NodePosition, split: &Split, binned: &BinnedData);
}
