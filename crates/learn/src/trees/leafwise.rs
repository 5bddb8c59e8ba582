//! Growing one tree of a boosted model, best leaf first.
//!
//! Only the smaller child of a split is counted; the larger is its parent less that. A tall table is shared among
//! threads by rows, and a wide one by panels of lanes.

use std::ops::Range;

use rayon::prelude::*;

use super::bins::Binned;
use super::cell::Cell;
use super::grown::{Branch, Grown, Node};
use super::histogram::{self, Histogram, PANEL, Panel, Sums};
use super::split::{Demands, Split, Squares, improve, list_filled, with_rule};
use crate::LearnError;
use crate::watch::Watch;

/// Fewer rows than this are not worth waking another thread for.
const PARALLEL_ROWS: usize = 8192;
/// From this many panels, threads share the panels rather than the rows.
const WIDE_PANELS: usize = 4;
/// The most bytes of histograms kept for waiting leaves. A leaf without one has both its children counted.
const KEPT_BYTES: usize = 128 << 20;
/// A level is ranked as if it had this many more rows at the node's mean.
const SMOOTHING_ROWS: f64 = 10.0;

#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub max_depth: usize,
    pub max_leaves: usize,
    pub demands: Demands,
    /// The L2 penalty, in a cell's units of weight.
    pub ridge: f64,
}

/// A stretch of the rows, with its own order of them in which each node owns a range.
struct Shard {
    rows: Range<usize>,
    order: Vec<u32>,
    spare: Vec<u32>,
    ranges: Vec<Range<usize>>,
    /// Empty in a lone shard, which counts straight into the node's histogram.
    sums: Histogram,
}

/// A leaf that could be split.
struct Open {
    node: usize,
    depth: usize,
    split: Split,
    gain: f64,
    left: Cell,
    histogram: Option<Histogram>,
}

/// Its buffers are reused from tree to tree.
pub struct Grower<'a> {
    binned: &'a Binned,
    panels: &'a [Panel],
    shape: Shape,
    shards: Vec<Shard>,
    open: Vec<Open>,
    pool: Vec<Histogram>,
    totals: Vec<Cell>,
    pub grown: Grown,
}

impl<'a> Grower<'a> {
    /// `threads` affects only the speed.
    pub fn new(binned: &'a Binned, panels: &'a [Panel], shape: Shape, threads: usize) -> Self {
        let count = if panels.len() >= WIDE_PANELS { 1 } else { threads.min(binned.rows / PARALLEL_ROWS).max(1) };
        let length = binned.rows.div_ceil(count);
        let shard = |start: usize| {
            let rows = start..binned.rows.min(start + length);
            let sums = if count > 1 { histogram::empty(binned) } else { Vec::new() };
            Shard { order: vec![0; rows.len()], spare: vec![0; rows.len()], rows, ranges: Vec::new(), sums }
        };
        let (open, pool, totals, grown) = Default::default();
        Self {
            binned,
            panels,
            shape,
            shards: (0..binned.rows).step_by(length).map(shard).collect(),
            open,
            pool,
            totals,
            grown,
        }
    }

    /// Grows a tree on each row's cell. `value` gives a node's value from its total.
    pub fn grow(&mut self, cells: &[Cell], value: impl Fn(Cell) -> f64, watch: &Watch) -> Result<(), LearnError> {
        self.grown.nodes.clear();
        self.totals.clear();
        self.each_shard(self.binned.rows, 0, cells, Shard::restart);
        let mut root = self.spare_histogram();
        self.collect(0, &mut root, cells, None);
        self.add_node(root[0].cells[..self.binned.lanes[0].size].iter().fold(Cell::default(), |sum, &cell| sum + cell));
        self.consider(0, 0, root);
        for leaves in 2..=self.shape.max_leaves {
            let gains = self.open.iter().enumerate();
            let best = gains.max_by(|(_, a), (_, b)| a.gain.total_cmp(&b.gain).then(b.node.cmp(&a.node)));
            let Some((place, _)) = best else { break };
            let leaf = self.open.swap_remove(place);
            self.split(leaf, cells, leaves == self.shape.max_leaves);
            watch.check()?;
        }
        self.pool.extend(self.open.drain(..).filter_map(|leaf| leaf.histogram));
        self.grown.values.clear();
        self.grown.values.extend(self.totals.iter().map(|&total| value(total)));
        Ok(())
    }

    /// Adds each leaf's value to the scores of its rows, with no walk through the tree.
    pub fn add_to(&self, scores: &mut [f64]) {
        self.shards.par_iter().zip(scores.par_chunks_mut(self.shards[0].rows.len())).for_each(|(shard, scores)| {
            for ((node, range), value) in self.grown.nodes.iter().zip(&shard.ranges).zip(&self.grown.values) {
                if node.branch.is_none() {
                    add_value(scores, &shard.order[range.clone()], shard.rows.start, *value);
                }
            }
        });
    }

    fn add_node(&mut self, total: Cell) {
        self.grown.nodes.push(Node { rows: total.count(), branch: None });
        self.totals.push(total);
    }

    fn spare_histogram(&mut self) -> Histogram {
        self.pool.pop().unwrap_or_else(|| histogram::empty(self.binned))
    }

    fn can_split(&self, node: usize, depth: usize) -> bool {
        depth < self.shape.max_depth && self.totals[node].count() / 2 >= self.shape.demands.min_leaf
    }

    fn split(&mut self, leaf: Open, cells: &[Cell], is_last: bool) {
        let Open { node, split, gain, histogram, .. } = leaf;
        let (left, total, depth) = (self.totals.len(), self.totals[node], leaf.depth + 1);
        self.grown.nodes[node].branch = Some(Branch { split, gain, left });
        self.add_node(leaf.left);
        self.add_node(total - leaf.left);
        let (small, large) = if leaf.left.count() <= total.count() / 2 { (left, left + 1) } else { (left + 1, left) };
        let bins = &self.binned.lanes[split.lane].bins;
        let divide = |shard: &mut Shard| with_rule!(split.rule, |goes_left| shard.divide(node, bins, goes_left));
        if is_last || !self.can_split(large, depth) {
            self.each_shard(total.count() as usize, None, cells, divide);
            return self.pool.extend(histogram);
        }
        self.each_shard(total.count() as usize, small, cells, divide);
        let mut of_small = self.spare_histogram();
        let mut of_large = histogram;
        self.collect(small, &mut of_small, cells, of_large.as_mut());
        let of_large = of_large.unwrap_or_else(|| {
            let mut counted = self.spare_histogram();
            self.each_shard(total.count() as usize, large, cells, |_| {});
            self.collect(large, &mut counted, cells, None);
            counted
        });
        self.consider(small, depth, of_small);
        self.consider(large, depth, of_large);
    }

    /// Has each shard do `work` and then, if there are several, count its part of the node `counted`.
    fn each_shard(
        &mut self,
        rows: usize,
        counted: impl Into<Option<usize>>,
        cells: &[Cell],
        work: impl Fn(&mut Shard) + Sync,
    ) {
        let (panels, lanes, counted) = (self.panels, &self.binned.lanes, counted.into());
        let visit = |shard: &mut Shard| {
            work(shard);
            if let Some(node) = counted {
                histogram::clear(&mut shard.sums, lanes);
                for (panel, sums) in panels.iter().zip(shard.sums.chunks_mut(PANEL)) {
                    panel.count(sums, &shard.order[shard.ranges[node].clone()], cells);
                }
            }
        };
        if rows >= PARALLEL_ROWS && self.shards.len() > 1 {
            self.shards.par_iter_mut().for_each(visit);
        } else {
            self.shards.iter_mut().for_each(visit);
        }
    }

    /// Completes the histogram of `node` after [`Self::each_shard`], and takes it from its parent's.
    fn collect(&self, node: usize, into: &mut Histogram, cells: &[Cell], parent: Option<&mut Histogram>) {
        let fill = |index: usize, sums: &mut [Sums], parent: Option<&mut [Sums]>| {
            let lanes = &self.binned.lanes[index * PANEL..];
            histogram::clear(sums, lanes);
            match &self.shards[..] {
                [lone] => self.panels[index].count(sums, &lone.order[lone.ranges[node].clone()], cells),
                shards => shards
                    .iter()
                    .for_each(|shard| histogram::combine(sums, &shard.sums[index * PANEL..], lanes, |a, b| a + b)),
            }
            if let Some(parent) = parent {
                histogram::combine(parent, sums, lanes, |a, b| a - b);
            }
        };
        let own = into.par_chunks_mut(PANEL).with_min_len(self.panels_per_job()).enumerate();
        match parent {
            Some(parent) => own
                .zip(parent.par_chunks_mut(PANEL))
                .for_each(|((index, sums), parent)| fill(index, sums, Some(parent))),
            None => own.for_each(|(index, sums)| fill(index, sums, None)),
        }
    }

    fn panels_per_job(&self) -> usize {
        if self.panels.len() >= WIDE_PANELS { 2 } else { WIDE_PANELS }
    }

    /// Opens a leaf if it has a split that gains anything.
    fn consider(&mut self, node: usize, depth: usize, histogram: Histogram) {
        let unsplit = Squares::unsplit(self.totals[node], self.shape.ridge);
        let best = self.can_split(node, depth).then(|| self.search(self.totals[node], &histogram)).flatten();
        let Some(split) = best.filter(|split| split.quality > unsplit * (1.0 + 1e-12)) else {
            return self.pool.push(histogram);
        };
        let cells = histogram[split.lane].cells[..self.binned.lanes[split.lane].size].iter().zip(0..=u8::MAX);
        let left = with_rule!(split.rule, |goes_left| {
            cells.filter(|&(_, bin)| goes_left(bin)).fold(Cell::default(), |sum, (&cell, _)| sum + cell)
        });
        let mut leaf = Open { node, depth, split, gain: split.quality - unsplit, left, histogram: Some(histogram) };
        if self.open.len() * self.binned.lanes.len() > KEPT_BYTES / size_of::<Sums>() {
            self.pool.extend(leaf.histogram.take());
        }
        self.open.push(leaf);
    }

    fn search(&self, total: Cell, histogram: &Histogram) -> Option<Split> {
        let smoothing = SMOOTHING_ROWS * f64::from(total.weight()) / f64::from(total.count());
        let of_panel = |(panel, sums): (usize, &[Sums])| {
            let (mut best, mut room) = (None, [0; 256]);
            for (index, sums) in (panel * PANEL..).zip(sums) {
                let lane = &self.binned.lanes[index];
                let filled = list_filled(sums.cells[..lane.size].iter().map(|cell| cell.count() > 0), &mut room);
                let mut sweep = Squares::new(&sums.cells, total, self.shape.ridge, smoothing);
                improve(&mut best, &mut sweep, (index, lane), filled, self.shape.demands);
            }
            best
        };
        let found = histogram.par_chunks(PANEL).with_min_len(self.panels_per_job()).enumerate().filter_map(of_panel);
        found.reduce_with(|first, second| if second.quality > first.quality { second } else { first })
    }
}

impl Shard {
    fn restart(&mut self) {
        self.order.iter_mut().zip(self.rows.start as u32..).for_each(|(slot, row)| *slot = row);
        self.ranges.clear();
        self.ranges.push(0..self.order.len());
    }

    /// Parts a node's range between two new nodes, keeping the rows in order.
    fn divide(&mut self, node: usize, bins: &[u8], goes_left: impl Fn(u8) -> bool) {
        let range = self.ranges[node].clone();
        let (order, spare) = (&mut self.order[range.clone()], &mut self.spare[..range.len()]);
        let mut left = 0;
        for index in 0..order.len() {
            // Written to both sides, and kept by one, which needs no branch.
            let row = order[index];
            order[left] = row;
            spare[index - left] = row;
            left += usize::from(goes_left(bins[row as usize]));
        }
        order[left..].copy_from_slice(&spare[..range.len() - left]);
        self.ranges.extend([range.start..range.start + left, range.start + left..range.end]);
    }
}

fn add_value(scores: &mut [f64], rows: &[u32], first: usize, value: f64) {
    rows.iter().for_each(|&row| scores[row as usize - first] += value);
}
