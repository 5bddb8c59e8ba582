//! Which rows each node of a boosted tree has, like LightGBM's `DataPartition`. Each thread keeps a
//! range of the rows in a partition of its own.

use std::ops::Range;

use super::histogram::Histogram;

/// Each node owns a range of the partition's own order of its rows.
pub struct RowPartition {
    pub rows: Range<usize>,
    order: Vec<u32>,
    right_rows: Vec<u32>,
    ranges: Vec<Range<usize>>,
    /// Empty in a lone partition, which counts straight into the node's histogram.
    pub histogram: Histogram,
}

impl RowPartition {
    pub fn new(rows: Range<usize>, histogram: Histogram) -> Self {
        Self {
            order: vec![0; rows.len()],
            right_rows: vec![0; rows.len()],
            rows,
            ranges: Vec::new(),
            histogram,
        }
    }

    pub fn rows_of(&self, node: usize) -> &[u32] {
        &self.order[self.ranges[node].clone()]
    }

    /// Gives all the rows to the root.
    pub fn reset(&mut self) {
        self.order
            .iter_mut()
            .zip(self.rows.start as u32..)
            .for_each(|(index, row)| *index = row);
        self.ranges.clear();
        self.ranges.push(0..self.order.len());
    }

    /// Divides a node's range between two new nodes, keeping the rows in order.
    pub fn split(&mut self, node: usize, bins: &[u8], goes_left: impl Fn(u8) -> bool) {
        let range = self.ranges[node].clone();
        let order = &mut self.order[range.clone()];
        let right_rows = &mut self.right_rows[..range.len()];
        let mut left = 0;
        for index in 0..order.len() {
            // Written to both sides, and kept by one, which needs no branch.
            let row = order[index];
            order[left] = row;
            right_rows[index - left] = row;
            left += usize::from(goes_left(bins[row as usize]));
        }
        order[left..].copy_from_slice(&right_rows[..range.len() - left]);
        self.ranges.extend([
            range.start..range.start + left,
            range.start + left..range.end,
        ]);
    }

    /// `raw_predictions` are those of the partition's own rows.
    pub fn add_value(&self, node: usize, value: f64, raw_predictions: &mut [f64]) {
        let first = self.rows.start;
        self.rows_of(node)
            .iter()
            .for_each(|&row| raw_predictions[row as usize - first] += value);
    }
}
