//! A tree as it is grown, in terms of bins, and its conversion to the stored form.

use tablab_format::model::Tree;

use super::bins::{Binned, Cuts};
use super::split::{Rule, Split};

#[derive(Debug, Clone, Copy)]
pub struct Branch {
    pub split: Split,
    pub gain: f64,
    /// The right child comes next after it.
    pub left: usize,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Node {
    pub rows: u32,
    pub branch: Option<Branch>,
}

/// Node 0 is the root. Inner nodes have values too, so the tree can be cut at any depth.
#[derive(Debug, Default)]
pub struct Grown {
    pub nodes: Vec<Node>,
    /// The same number of values for each node.
    pub values: Vec<f64>,
}

/// A stored tree, with the gain from each feature's splits in it.
#[derive(Clone)]
pub struct Stored {
    pub tree: Tree,
    pub gains: Vec<(usize, f64)>,
}

impl Stored {
    /// How many numbers it adds to a model.
    pub fn numbers(&self) -> usize {
        let tree = &self.tree;
        5 * tree.feature.len()
            + tree.values.len()
            + tree.rows.len()
            + tree.sets.iter().map(Vec::len).sum::<usize>()
    }
}

/// Parts stored trees into the trees and each feature's total gain.
pub fn assemble(stored: impl Iterator<Item = Stored>, features: usize) -> (Vec<Tree>, Vec<f64>) {
    let mut totals = vec![0.0; features];
    let trees = stored.map(|Stored { tree, gains }| {
        gains
            .into_iter()
            .for_each(|(feature, gain)| totals[feature] += gain);
        tree
    });
    (trees.collect(), totals)
}

impl Grown {
    /// The tree down to `depth` questions.
    pub fn store(&self, binned: &Binned, depth: usize) -> Stored {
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
        Stored {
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
        binned: &Binned,
        tree: &mut Tree,
        gains: &mut [f64],
    ) -> i32 {
        let Some(Branch { split, gain, left }) = self.nodes[node].branch.filter(|_| depth > 0)
        else {
            let width = self.values.len() / self.nodes.len();
            tree.values
                .extend_from_slice(&self.values[node * width..][..width]);
            tree.rows.push(self.nodes[node].rows);
            return -(tree.rows.len() as i32);
        };
        let lane = &binned.lanes[split.lane];
        let (threshold, blank_left) = match (split.rule, &lane.cuts) {
            (Rule::UpTo { bin, blank_left }, Cuts::Edges(edges)) => (
                edges.get(usize::from(bin) - 1).copied().unwrap_or(f64::MAX),
                blank_left,
            ),
            (Rule::Among(bins), Cuts::Levels { first }) => {
                let mut set = Vec::new();
                bins.for_each(|bin| set.push(first + u32::from(bin) - 1));
                tree.sets.push(set);
                ((tree.sets.len() - 1) as f64, false)
            }
            _ => unreachable!("a lane's kind of cuts decides its kind of rule"),
        };
        let index = tree.feature.len();
        gains[lane.feature] += gain;
        tree.feature.push(lane.feature as u32);
        tree.threshold.push(threshold);
        tree.blank_left.push(u8::from(blank_left));
        tree.left.push(0);
        tree.right.push(0);
        tree.left[index] = self.write(left, depth - 1, binned, tree, gains);
        tree.right[index] = self.write(left + 1, depth - 1, binned, tree, gains);
        index as i32
    }
}
