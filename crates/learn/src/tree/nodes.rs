//! A tree as it is grown, in terms of bins, and its conversion to the stored form.

use tablab_format::model::Tree;

use super::binning::{BinMapping, BinnedColumn, BinnedData};
use super::split::{Split, SplitRule, with_rule};

#[derive(Debug, Clone, Copy)]
pub struct NodeSplit {
    pub split: Split,
    /// The fall in impurity or loss.
    pub gain: f64,
    /// The right child comes next after it.
    pub left: usize,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Node {
    pub n_samples: u32,
    /// `None` in a leaf.
    pub split: Option<NodeSplit>,
}

/// Node 0 is the root. Inner nodes have values too, so the tree can be cut at any depth.
#[derive(Debug, Clone, Default)]
pub struct GrownTree {
    pub nodes: Vec<Node>,
    /// The same number of values for each node.
    pub values: Vec<f64>,
}

/// A stored tree, with the gain from each feature's splits in it.
#[derive(Clone)]
pub struct StoredTree {
    pub tree: Tree,
    pub gains: Vec<(usize, f64)>,
}

impl StoredTree {
    /// How many numbers it adds to a model.
    pub fn n_numbers(&self) -> usize {
        let tree = &self.tree;
        5 * tree.feature.len()
            + tree.values.len()
            + tree.rows.len()
            + tree.sets.iter().map(Vec::len).sum::<usize>()
    }
}

/// The trees, and each feature's total gain.
pub fn collect_trees(
    stored: impl Iterator<Item = StoredTree>,
    n_features: usize,
) -> (Vec<Tree>, Vec<f64>) {
    let mut totals = vec![0.0; n_features];
    let trees = stored.map(|StoredTree { tree, gains }| {
        for (feature, gain) in gains {
            totals[feature] += gain;
        }
        tree
    });
    (trees.collect(), totals)
}

impl GrownTree {
    /// The node at which a training row ends.
    #[inline]
    pub fn leaf(&self, binned: &BinnedData, row: usize) -> usize {
        let mut node = 0;
        while let Some(NodeSplit { split, left, .. }) = &self.nodes[node].split {
            let bin = binned.columns[split.column].bins[row];
            node = left + usize::from(!with_rule!(split.rule, |goes_left| goes_left(bin)));
        }
        node
    }

    /// The tree down to `depth` splits.
    pub fn store(&self, binned: &BinnedData, depth: usize) -> StoredTree {
        let splits = self.nodes.len().min(2 << depth.min(24)) / 2;
        let width = self.values.len() / self.nodes.len();
        let mut tree = Tree {
            feature: Vec::with_capacity(splits),
            threshold: Vec::with_capacity(splits),
            blank_left: Vec::with_capacity(splits),
            left: Vec::with_capacity(splits),
            right: Vec::with_capacity(splits),
            sets: Vec::new(),
            values: Vec::with_capacity((splits + 1) * width),
            rows: Vec::with_capacity(splits + 1),
        };
        let mut gains = vec![0.0; binned.features.len()];
        self.write(0, depth, binned, &mut tree, &mut gains);
        StoredTree {
            tree,
            gains: gains
                .into_iter()
                .enumerate()
                .filter(|&(_, gain)| gain > 0.0)
                .collect(),
        }
    }

    /// Writes a node and all under it, and returns the link to it.
    fn write(
        &self,
        node: usize,
        depth: usize,
        binned: &BinnedData,
        tree: &mut Tree,
        gains: &mut [f64],
    ) -> i32 {
        let Some(NodeSplit { split, gain, left }) = self.nodes[node].split.filter(|_| depth > 0)
        else {
            let width = self.values.len() / self.nodes.len();
            tree.values
                .extend_from_slice(&self.values[node * width..][..width]);
            tree.rows.push(self.nodes[node].n_samples);
            return -(tree.rows.len() as i32);
        };
        let column = &binned.columns[split.column];
        let (threshold, missing_left) = store_rule(split.rule, column, &mut tree.sets);
        let index = tree.feature.len();
        gains[column.feature] += gain;
        tree.feature.push(column.feature as u32);
        tree.threshold.push(threshold);
        tree.blank_left.push(u8::from(missing_left));
        tree.left.push(0);
        tree.right.push(0);
        tree.left[index] = self.write(left, depth - 1, binned, tree, gains);
        tree.right[index] = self.write(left + 1, depth - 1, binned, tree, gains);
        index as i32
    }
}

/// A split's threshold as a model file has it, and whether a missing number goes left. A category's
/// levels are added to `sets`.
pub fn store_rule(rule: SplitRule, column: &BinnedColumn, sets: &mut Vec<Vec<u32>>) -> (f64, bool) {
    match (rule, &column.mapping) {
        // Only the missing values go left.
        (SplitRule::UpTo { bin: 0, .. }, BinMapping::Edges(_)) => (f64::MIN, true),
        (SplitRule::UpTo { bin, missing_left }, BinMapping::Edges(edges)) => (
            edges.get(usize::from(bin) - 1).copied().unwrap_or(f64::MAX),
            missing_left,
        ),
        (SplitRule::Among(bins), BinMapping::Levels { first }) => {
            let mut set = Vec::new();
            bins.for_each(|bin| set.push(first + u32::from(bin) - 1));
            sets.push(set);
            ((sets.len() - 1) as f64, false)
        }
        _ => unreachable!("a column's bin mapping decides its kind of rule"),
    }
}
