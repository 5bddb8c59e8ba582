//! Growing one tree of a forest, depth first.
//!
//! A node's random choices depend only on its position, so a shallow tree is exactly the top of a
//! deep one.

use super::binning::BinnedData;
use super::criterion::Criterion;
use super::nodes::{GrownTree, Node, NodeSplit};
use super::samples::{IndexedSamples, NodePosition, Partitioner};
use super::split::{Split, SplitConstraints};
use crate::error::FitError;
use crate::progress::Progress;
use crate::random::{Purpose, Random, derive_seed};

/// A node with more rows than this polls the cancel flag.
const POLL_ROWS: usize = 4096;

#[derive(Debug, Clone, Copy)]
pub struct TreeParams {
    pub max_depth: usize,
    pub constraints: SplitConstraints,
    /// How many features each node chooses from.
    pub max_features: usize,
}

struct StackRecord<I> {
    node: usize,
    position: NodePosition,
    inherited: I,
    seed: u64,
}

/// Its buffers are reused from tree to tree.
pub struct DepthFirstTreeBuilder<'a, C, P = IndexedSamples> {
    binned: &'a BinnedData,
    params: TreeParams,
    criterion: C,
    samples: P,
    /// The features in order, except while a node is drawing from them.
    features: Vec<usize>,
    swaps: Vec<usize>,
    columns: Vec<usize>,
    tree: GrownTree,
}

impl<'a, C: Criterion, P: Partitioner> DepthFirstTreeBuilder<'a, C, P> {
    pub fn new(binned: &'a BinnedData, params: TreeParams, criterion: C) -> Self {
        Self {
            binned,
            params,
            criterion,
            samples: P::default(),
            features: (0..binned.features.len()).collect(),
            swaps: Vec::new(),
            columns: Vec::new(),
            tree: GrownTree::default(),
        }
    }

    /// `fill` supplies the tree's rows.
    pub fn build(
        &mut self,
        fill: impl FnOnce(&mut Vec<P::Sample>),
        seed: u64,
        progress: &Progress,
    ) -> Result<&GrownTree, FitError> {
        let rows = 0..self.samples.load(fill);
        self.tree.nodes.clear();
        self.tree.values.clear();
        let mut stack = Vec::with_capacity(self.params.max_depth + 2);
        stack.push(StackRecord {
            node: self.add_node(),
            position: NodePosition { rows, depth: 0 },
            inherited: C::Inherited::default(),
            seed,
        });
        while let Some(next) = stack.pop() {
            if next.position.rows.len() > POLL_ROWS {
                progress.check_cancelled()?;
            }
            stack.extend(self.expand(next).into_iter().flatten());
        }
        Ok(&self.tree)
    }

    fn add_node(&mut self) -> usize {
        self.tree.nodes.push(Node::default());
        self.tree
            .values
            .resize(self.tree.nodes.len() * self.criterion.n_outputs(), 0.0);
        self.tree.nodes.len() - 1
    }

    /// Fills a node in, and gives its children if it splits.
    fn expand(
        &mut self,
        record: StackRecord<C::Inherited>,
    ) -> Option<[StackRecord<C::Inherited>; 2]> {
        let position = record.position;
        let samples = self.samples.of_node(&position);
        let n_outputs = self.criterion.n_outputs();
        self.criterion.init_node(
            samples,
            record.inherited,
            &mut self.tree.values[record.node * n_outputs..][..n_outputs],
        );
        self.tree.nodes[record.node].n_samples = samples.len() as u32;
        let is_large_enough =
            samples.len() / 2 >= self.params.constraints.min_samples_leaf as usize;
        if position.depth >= self.params.max_depth
            || !is_large_enough
            || !self.criterion.is_impure(samples)
        {
            return None;
        }
        let split = self.find_split(&position, record.seed)?;
        let gain = (split.proxy_gain - self.criterion.leaf_proxy_gain()).max(0.0);
        let are_leaves = position.depth + 1 >= self.params.max_depth;
        if !are_leaves || C::LEAVES_NEED_SAMPLES {
            self.samples.partition(&position, &split, self.binned);
        }
        let positions = position.children(&split);
        let sides = positions.each_ref().map(|own| self.samples.of_node(own));
        let sides = (!are_leaves).then_some(sides);
        let [to_left, to_right] = self.criterion.pass_down(sides, self.binned);
        let [on_left, on_right] = positions;
        let left = self.add_node();
        let right = self.add_node();
        self.tree.nodes[record.node].split = Some(NodeSplit { split, gain, left });
        let child = |node, position, inherited, side| StackRecord {
            node,
            position,
            inherited,
            seed: derive_seed(record.seed, side),
        };
        Some([
            child(right, on_right, to_right, 1),
            child(left, on_left, to_left, 0),
        ])
    }

    /// Draws features by a partial Fisher-Yates shuffle, and finds their best split. If they have
    /// none, it draws on. The swaps are then undone, so that no node changes the draws of another.
    fn find_split(&mut self, position: &NodePosition, seed: u64) -> Option<Split> {
        let samples = self.samples.of_node(position);
        let mut random = Random::new(seed, Purpose::Trees);
        let mut constraints = self.params.constraints;
        constraints.threshold_seed = constraints.threshold_seed.and(Some(seed));
        let mut best = None;
        let mut wanted = self.params.max_features;
        let n_features = self.features.len();
        while best.is_none() && self.swaps.len() < n_features {
            self.columns.clear();
            for drawn in self.swaps.len()..wanted {
                let other = if self.params.max_features == n_features {
                    drawn
                } else {
                    drawn + random.below(n_features - drawn)
                };
                self.features.swap(drawn, other);
                self.swaps.push(other);
                self.columns
                    .extend(self.binned.features[self.features[drawn]].clone());
            }
            self.criterion
                .find_split(&mut best, samples, self.binned, &self.columns, constraints);
            wanted += 1;
        }
        while let Some(other) = self.swaps.pop() {
            self.features.swap(self.swaps.len(), other);
        }
        best
    }
}
