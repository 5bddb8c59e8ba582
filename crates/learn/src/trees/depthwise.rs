//! Growing one tree of a forest, depth first.
//!
//! A node's random choices depend only on its position, so a shallow tree is exactly the top of a deep one.

use std::ops::Range;

use super::bins::Binned;
use super::cell::Entry;
use super::grown::{Branch, Grown, Node};
use super::split::{Demands, Split, with_rule};
use super::tally::Tally;
use crate::LearnError;
use crate::random::{Purpose, Random, derive};
use crate::watch::Watch;

/// A node with more rows than this polls the cancel flag.
const POLL_ROWS: usize = 4096;

#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub max_depth: usize,
    pub demands: Demands,
    /// How many features each node chooses from.
    pub features: usize,
}

struct Pending {
    node: usize,
    rows: Range<usize>,
    depth: usize,
    seed: u64,
}

/// Its buffers are reused from tree to tree.
pub struct Grower<'a, T> {
    binned: &'a Binned,
    shape: Shape,
    tally: T,
    /// The rows of the nodes at even and at odd depths. A split moves its rows from one to the other.
    entries: [Vec<Entry>; 2],
    /// The features in order, but while a node is drawing from them.
    deck: Vec<usize>,
    swaps: Vec<usize>,
    lanes: Vec<usize>,
    grown: Grown,
}

impl<'a, T: Tally> Grower<'a, T> {
    pub fn new(binned: &'a Binned, shape: Shape, tally: T) -> Self {
        let (entries, swaps, lanes, grown) = Default::default();
        Self {
            binned,
            shape,
            tally,
            entries,
            deck: (0..binned.features.len()).collect(),
            swaps,
            lanes,
            grown,
        }
    }

    /// `fill` supplies the tree's rows.
    pub fn grow(
        &mut self,
        fill: impl FnOnce(&mut Vec<Entry>),
        seed: u64,
        watch: &Watch,
    ) -> Result<&Grown, LearnError> {
        fill(&mut self.entries[0]);
        let rows = self.entries[0].len();
        self.entries[1].resize(rows, Entry::default());
        self.grown.nodes.clear();
        self.grown.values.clear();
        let mut pending = Vec::with_capacity(self.shape.max_depth + 2);
        pending.push(Pending {
            node: self.add_node(),
            rows: 0..rows,
            depth: 0,
            seed,
        });
        while let Some(next) = pending.pop() {
            if next.rows.len() > POLL_ROWS {
                watch.check()?;
            }
            pending.extend(self.expand(&next).into_iter().flatten());
        }
        Ok(&self.grown)
    }

    fn add_node(&mut self) -> usize {
        self.grown.nodes.push(Node::default());
        self.grown
            .values
            .resize(self.grown.nodes.len() * self.tally.width(), 0.0);
        self.grown.nodes.len() - 1
    }

    /// Fills a node in, and gives its children if it splits.
    fn expand(&mut self, own: &Pending) -> Option<[Pending; 2]> {
        let entries = &self.entries[own.depth % 2][own.rows.clone()];
        let width = self.tally.width();
        self.tally
            .open(entries, &mut self.grown.values[own.node * width..][..width]);
        self.grown.nodes[own.node].rows = entries.len() as u32;
        let roomy = entries.len() / 2 >= self.shape.demands.min_leaf as usize;
        if own.depth >= self.shape.max_depth || !roomy || !self.tally.is_mixed(entries) {
            return None;
        }
        let split = self.search(own)?;
        let [even, odd] = &mut self.entries;
        let (from, to) = if own.depth.is_multiple_of(2) {
            (even, odd)
        } else {
            (odd, even)
        };
        let from = &from[own.rows.clone()];
        let to = &mut to[own.rows.clone()];
        let bins = &self.binned.lanes[split.lane].bins;
        with_rule!(split.rule, |goes_left| partition(
            from,
            to,
            split.left_rows as usize,
            bins,
            goes_left
        ));
        let left = self.add_node();
        let right = self.add_node();
        let gain = (split.quality - self.tally.unsplit()).max(0.0);
        self.grown.nodes[own.node].branch = Some(Branch { split, gain, left });
        let middle = own.rows.start + split.left_rows as usize;
        let child = |node, rows, side| Pending {
            node,
            rows,
            depth: own.depth + 1,
            seed: derive(own.seed, side),
        };
        Some([
            child(right, middle..own.rows.end, 1),
            child(left, own.rows.start..middle, 0),
        ])
    }

    /// Draws features and finds their best split. If they have none, it draws on.
    fn search(&mut self, own: &Pending) -> Option<Split> {
        let entries = &self.entries[own.depth % 2][own.rows.clone()];
        let mut random = Random::new(own.seed, Purpose::Trees);
        let mut best = None;
        let mut wanted = self.shape.features;
        let features = self.deck.len();
        while best.is_none() && self.swaps.len() < features {
            self.lanes.clear();
            for drawn in self.swaps.len()..wanted {
                let other = if self.shape.features == features {
                    drawn
                } else {
                    drawn + random.below(features - drawn)
                };
                self.deck.swap(drawn, other);
                self.swaps.push(other);
                self.lanes
                    .extend(self.binned.features[self.deck[drawn]].clone());
            }
            self.tally.search(
                &mut best,
                entries,
                self.binned,
                &self.lanes,
                self.shape.demands,
            );
            wanted += 1;
        }
        while let Some(other) = self.swaps.pop() {
            self.deck.swap(self.swaps.len(), other);
        }
        best
    }
}

/// Keeps the rows in order on each side, without a branch.
fn partition(
    from: &[Entry],
    to: &mut [Entry],
    left_rows: usize,
    bins: &[u8],
    goes_left: impl Fn(u8) -> bool,
) {
    let mut left = 0;
    let mut right = left_rows;
    for entry in from {
        let is_left = goes_left(bins[entry.row()]);
        to[std::hint::select_unpredictable(is_left, left, right)] = *entry;
        left += usize::from(is_left);
        right += usize::from(!is_left);
    }
}
