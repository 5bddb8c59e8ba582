//! What a stored tree's leaves say of the nodes above them.

use tablab_format::model::{Child, Tree};

/// The training rows under each node of a tree, and their mean value.
pub struct NodeStatistics<'a> {
    tree: &'a Tree,
    /// For each split: its rows, then the sum over them of each of the leaves' values.
    sums: Vec<f64>,
}

impl<'a> NodeStatistics<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let stride = tree.width() + 1;
        let mut statistics = Self {
            tree,
            sums: vec![0.0; tree.feature.len() * stride],
        };
        for split in (0..tree.feature.len()).rev() {
            for child in tree.children(split) {
                let rows = statistics.rows(child);
                statistics.sums[split * stride] += rows;
                for output in 0..tree.width() {
                    statistics.sums[split * stride + 1 + output] +=
                        rows * statistics.mean(child, output);
                }
            }
        }
        statistics
    }

    pub fn rows(&self, node: Child) -> f64 {
        match node {
            Child::Leaf(leaf) => f64::from(self.tree.rows[leaf].max(1)),
            Child::Split(split) => self.sums[split * (self.tree.width() + 1)],
        }
    }

    pub fn mean(&self, node: Child, output: usize) -> f64 {
        let width = self.tree.width();
        match node {
            Child::Leaf(leaf) => self.tree.values[leaf * width + output],
            Child::Split(split) => self.sums[split * (width + 1) + 1 + output] / self.rows(node),
        }
    }
}
