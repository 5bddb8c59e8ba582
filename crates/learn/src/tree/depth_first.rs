//! Growing one tree of a forest, depth first.
//!
//! A node's random choices depend only on its position, so a shallow tree is exactly the top of a
//! deep one.

use std::ops::Range;

use super::binning::BinnedData;
use super::criterion::Criterion;
use super::fixed_point::{HistogramBin, Sample};
use super::nodes::{GrownTree, Node, NodeSplit};
use super::split::{Split, SplitConstraints, with_rule};
use crate::error::FitError;
use crate::progress::Progress;
use crate::random::{Purpose, Random, derive_seed};

/// A node with more rows than this polls the cancel flag.
const POLL_ROWS: usize = 4096;
const TABLE_ROWS: usize = 512;

#[derive(Debug, Clone, Copy)]
pub struct TreeParams {
    pub max_depth: usize,
    pub constraints: SplitConstraints,
    /// How many features each node chooses from.
    pub max_features: usize,
}

struct StackRecord {
    node: usize,
    rows: Range<usize>,
    /// Where the parent's split has given it.
    total: Option<HistogramBin>,
    depth: usize,
    seed: u64,
}

/// Its buffers are reused from tree to tree.
pub struct DepthFirstTreeBuilder<'a, C> {
    binned: &'a BinnedData,
    params: TreeParams,
    criterion: C,
    /// The rows of the nodes at even and at odd depths. A split moves its rows from one to the
    /// other.
    samples: [Vec<Sample>; 2],
    /// The features in order, except while a node is drawing from them.
    features: Vec<usize>,
    swaps: Vec<usize>,
    columns: Vec<usize>,
    tree: GrownTree,
}

impl<'a, C: Criterion> DepthFirstTreeBuilder<'a, C> {
    pub fn new(binned: &'a BinnedData, params: TreeParams, criterion: C) -> Self {
        Self {
            binned,
            params,
            criterion,
            samples: Default::default(),
            features: (0..binned.features.len()).collect(),
            swaps: Vec::new(),
            columns: Vec::new(),
            tree: GrownTree::default(),
        }
    }

    /// `fill` supplies the tree's rows.
    pub fn build(
        &mut self,
        fill: impl FnOnce(&mut Vec<Sample>),
        seed: u64,
        progress: &Progress,
    ) -> Result<&GrownTree, FitError> {
        fill(&mut self.samples[0]);
        let n_rows = self.samples[0].len();
        self.samples[1].resize(n_rows, Sample::default());
        self.tree.nodes.clear();
        self.tree.values.clear();
        let mut stack = Vec::with_capacity(self.params.max_depth + 2);
        stack.push(StackRecord {
            node: self.add_node(),
            rows: 0..n_rows,
            total: None,
            depth: 0,
            seed,
        });
        while let Some(next) = stack.pop() {
            if next.rows.len() > POLL_ROWS {
                progress.check_cancelled()?;
            }
            stack.extend(self.expand(&next).into_iter().flatten());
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
    fn expand(&mut self, record: &StackRecord) -> Option<[StackRecord; 2]> {
        let samples = &self.samples[record.depth % 2][record.rows.clone()];
        let n_outputs = self.criterion.n_outputs();
        self.criterion.init_node(
            samples,
            record.total,
            &mut self.tree.values[record.node * n_outputs..][..n_outputs],
        );
        self.tree.nodes[record.node].n_samples = samples.len() as u32;
        let is_large_enough =
            samples.len() / 2 >= self.params.constraints.min_samples_leaf as usize;
        if record.depth >= self.params.max_depth
            || !is_large_enough
            || !self.criterion.is_impure(samples)
        {
            return None;
        }
        let split = self.find_split(record)?;
        let totals = self.criterion.child_totals();
        // Leaves whose totals are known never look at their rows.
        if totals.is_none() || record.depth + 1 < self.params.max_depth {
            self.move_rows(record, split);
        }
        let left = self.add_node();
        let right = self.add_node();
        let gain = (split.proxy_gain - self.criterion.leaf_proxy_gain()).max(0.0);
        self.tree.nodes[record.node].split = Some(NodeSplit { split, gain, left });
        let middle = record.rows.start + split.left_rows as usize;
        let child = |node, rows, side: usize| StackRecord {
            node,
            rows,
            total: totals.map(|totals| totals[side]),
            depth: record.depth + 1,
            seed: derive_seed(record.seed, side as u64),
        };
        Some([
            child(right, middle..record.rows.end, 1),
            child(left, record.rows.start..middle, 0),
        ])
    }

    fn move_rows(&mut self, record: &StackRecord, split: Split) {
        let [even, odd] = &mut self.samples;
        let (from, to) = if record.depth.is_multiple_of(2) {
            (even, odd)
        } else {
            (odd, even)
        };
        let from = &from[record.rows.clone()];
        let to = &mut to[record.rows.clone()];
        let bins = &self.binned.columns[split.column].bins;
        with_rule!(split.rule, |goes_left| {
            partition(from, to, split.left_rows as usize, bins, goes_left)
        });
    }

    /// Draws features by a partial Fisher-Yates shuffle, and finds their best split. If they have
    /// none, it draws on. The swaps are then undone, so that no node changes the draws of another.
    fn find_split(&mut self, record: &StackRecord) -> Option<Split> {
        let samples = &self.samples[record.depth % 2][record.rows.clone()];
        let mut random = Random::new(record.seed, Purpose::Trees);
        let mut constraints = self.params.constraints;
        constraints.threshold_seed = constraints.threshold_seed.and(Some(record.seed));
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
