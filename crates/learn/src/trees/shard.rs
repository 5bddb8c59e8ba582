//! A stretch of a boosted tree's rows, which one thread keeps in order.

use std::ops::Range;

use super::histogram::Histogram;

/// Each node owns a range of the shard's own order of its rows.
pub struct Shard {
    pub rows: Range<usize>,
    order: Vec<u32>,
    spare: Vec<u32>,
    ranges: Vec<Range<usize>>,
    /// Empty in a lone shard, which counts straight into the node's histogram.
    pub sums: Histogram,
}

impl Shard {
    pub fn new(rows: Range<usize>, sums: Histogram) -> Self {
        Self {
            order: vec![0; rows.len()],
            spare: vec![0; rows.len()],
            rows,
            ranges: Vec::new(),
            sums,
        }
    }

    pub fn rows_of(&self, node: usize) -> &[u32] {
        &self.order[self.ranges[node].clone()]
    }

    /// Gives all the rows to the root.
    pub fn restart(&mut self) {
        self.order
            .iter_mut()
            .zip(self.rows.start as u32..)
            .for_each(|(slot, row)| *slot = row);
        self.ranges.clear();
        self.ranges.push(0..self.order.len());
    }

    /// Parts a node's range between two new nodes, keeping the rows in order.
    pub fn divide(&mut self, node: usize, bins: &[u8], goes_left: impl Fn(u8) -> bool) {
        let range = self.ranges[node].clone();
        let order = &mut self.order[range.clone()];
        let spare = &mut self.spare[..range.len()];
        let mut left = 0;
        for index in 0..order.len() {
            // Written to both sides, and kept by one, which needs no branch.
            let row = order[index];
            order[left] = row;
            spare[index - left] = row;
            left += usize::from(goes_left(bins[row as usize]));
        }
        order[left..].copy_from_slice(&spare[..range.len() - left]);
        self.ranges.extend([
            range.start..range.start + left,
            range.start + left..range.end,
        ]);
    }

    /// `scores` are those of the shard's own rows.
    pub fn add_value(&self, node: usize, value: f64, scores: &mut [f64]) {
        let first = self.rows.start;
        self.rows_of(node)
            .iter()
            .for_each(|&row| scores[row as usize - first] += value);
    }
}
