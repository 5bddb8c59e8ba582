//! Boosted symmetric trees, in which all the nodes at one depth make the same split.

use serde::{Deserialize, Serialize};

use super::Tree;

/// The most splits in a symmetric tree, so that a leaf's index fits a byte.
pub const MAX_SYMMETRIC_DEPTH: usize = 8;

/// An output's score is its base plus its value in a leaf of each tree.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct SymmetricTrees {
    pub base: Vec<f64>,
    pub trees: Vec<SymmetricTree>,
}

/// The first three arrays have an entry for each depth, and mean what they do in a [`Tree`]. A
/// row's leaf is the sum of 2 to the power of each depth at which it goes right.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct SymmetricTree {
    pub feature: Vec<u32>,
    pub threshold: Vec<f64>,
    pub blank_left: Vec<u8>,
    pub sets: Vec<Vec<u32>>,
    /// Each leaf's value for every output, one leaf after another.
    pub values: Vec<f64>,
    /// How many training rows reached each leaf.
    pub rows: Vec<u32>,
}

impl SymmetricTree {
    /// How many values each leaf holds.
    pub fn width(&self) -> usize {
        self.values.len() / self.rows.len().max(1)
    }

    /// The same tree with every node spelt out, and with the values of `outputs` alone. Nodes whose
    /// leaves are all alike become one leaf.
    pub fn to_tree(&self, outputs: std::ops::Range<usize>, is_category: &[bool]) -> Tree {
        let mut writer = TreeWriter {
            source: self,
            outputs,
            is_category,
            tree: Tree::default(),
        };
        writer.write(0, 0);
        writer.tree
    }
}

struct TreeWriter<'a> {
    source: &'a SymmetricTree,
    outputs: std::ops::Range<usize>,
    is_category: &'a [bool],
    tree: Tree,
}

impl TreeWriter<'_> {
    /// Writes the node at `depth` whose leftmost leaf is `first`, and returns the link to it.
    fn write(&mut self, depth: usize, first: usize) -> i32 {
        let source = self.source;
        let values = |leaf: usize| &source.values[leaf * source.width()..][self.outputs.clone()];
        let leaves = (first..source.rows.len()).step_by(1 << depth);
        if leaves.clone().all(|leaf| values(leaf) == values(first)) {
            let rows = leaves.map(|leaf| source.rows[leaf]);
            self.tree.values.extend(values(first));
            self.tree.rows.push(rows.fold(0, u32::saturating_add));
            return -(self.tree.rows.len() as i32);
        }
        let feature = source.feature[depth];
        let mut threshold = source.threshold[depth];
        if self.is_category[feature as usize] {
            self.tree.sets.push(source.sets[threshold as usize].clone());
            threshold = (self.tree.sets.len() - 1) as f64;
        }
        let index = self.tree.feature.len();
        self.tree.feature.push(feature);
        self.tree.threshold.push(threshold);
        self.tree.blank_left.push(source.blank_left[depth]);
        self.tree.left.push(0);
        self.tree.right.push(0);
        self.tree.left[index] = self.write(depth + 1, first);
        self.tree.right[index] = self.write(depth + 1, first + (1 << depth));
        index as i32
    }
}
