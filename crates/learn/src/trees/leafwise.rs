//! Growing one tree of a boosted model, best leaf first.
//!
//! Only the smaller child of a split is counted; the larger is its parent less that. A tall table is shared among
//! threads by rows, and a wide one by panels of lanes.

use rayon::prelude::*;

use super::bins::{Binned, Cuts};
use super::cell::{Cell, Slope};
use super::grown::{Branch, Grown, Node};
use super::histogram::{self, Batch, Histogram, PANEL, Panel, Sums};
use super::shard::Shard;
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

/// The quality of a node's best split so far, and its lane.
type Lead = (f64, Option<usize>);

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
    threads: usize,
    shards: Vec<Shard>,
    open: Vec<Open>,
    pool: Vec<Histogram>,
    totals: Vec<Cell>,
    pub grown: Grown,
}

impl<'a> Grower<'a> {
    /// `threads` affects only the speed.
    pub fn new(binned: &'a Binned, panels: &'a [Panel], shape: Shape, threads: usize) -> Self {
        let count = if panels.len() >= WIDE_PANELS {
            1
        } else {
            threads.min(binned.rows / PARALLEL_ROWS).max(1)
        };
        let length = binned.rows.div_ceil(count);
        let shard = |start: usize| {
            let sums = if count > 1 {
                histogram::empty(binned)
            } else {
                Vec::new()
            };
            Shard::new(start..binned.rows.min(start + length), sums)
        };
        let (open, pool, totals, grown) = Default::default();
        Self {
            binned,
            panels,
            shape,
            threads,
            shards: (0..binned.rows).step_by(length).map(shard).collect(),
            open,
            pool,
            totals,
            grown,
        }
    }

    /// Grows a tree on each row's cell. `value` gives a node's value from its total.
    pub fn grow(
        &mut self,
        cells: &[Slope],
        value: impl Fn(Cell) -> f64,
        watch: &Watch,
    ) -> Result<(), LearnError> {
        self.grown.nodes.clear();
        self.totals.clear();
        self.each_shard(self.binned.rows, 0, cells, Shard::restart);
        let mut root = self.spare_histogram();
        self.collect(0, &mut root, cells, None, [None; 2]);
        self.add_node(
            root[0].cells[..self.binned.lanes[0].size]
                .iter()
                .fold(Cell::default(), |sum, &cell| sum + cell),
        );
        self.search_and_open(0, 0, root);
        for leaves in 2..=self.shape.max_leaves {
            let gains = self.open.iter().enumerate();
            let best =
                gains.max_by(|(_, a), (_, b)| a.gain.total_cmp(&b.gain).then(b.node.cmp(&a.node)));
            let Some((place, _)) = best else { break };
            let leaf = self.open.swap_remove(place);
            self.split(leaf, cells, leaves == self.shape.max_leaves);
            watch.check()?;
        }
        self.pool
            .extend(self.open.drain(..).filter_map(|leaf| leaf.histogram));
        self.grown.values.clear();
        self.grown
            .values
            .extend(self.totals.iter().map(|&total| value(total)));
        Ok(())
    }

    /// Adds each leaf's value to the scores of its rows, with no walk through the tree.
    pub fn add_to(&self, scores: &mut [f64]) {
        self.shards
            .par_iter()
            .zip(scores.par_chunks_mut(self.shards[0].rows.len()))
            .for_each(|(shard, scores)| {
                for (node, &value) in self.grown.values.iter().enumerate() {
                    if self.grown.nodes[node].branch.is_none() {
                        shard.add_value(node, value, scores);
                    }
                }
            });
    }

    fn add_node(&mut self, total: Cell) {
        self.grown.nodes.push(Node {
            rows: total.count(),
            branch: None,
        });
        self.totals.push(total);
    }

    fn spare_histogram(&mut self) -> Histogram {
        self.pool
            .pop()
            .unwrap_or_else(|| histogram::empty(self.binned))
    }

    fn can_split(&self, node: usize, depth: usize) -> bool {
        depth < self.shape.max_depth && self.totals[node].count() / 2 >= self.shape.demands.min_leaf
    }

    fn split(&mut self, leaf: Open, cells: &[Slope], is_last: bool) {
        let Open {
            node,
            split,
            gain,
            histogram,
            ..
        } = leaf;
        let left = self.totals.len();
        let total = self.totals[node];
        let depth = leaf.depth + 1;
        self.grown.nodes[node].branch = Some(Branch { split, gain, left });
        self.add_node(leaf.left);
        self.add_node(total - leaf.left);
        let (small, large) = if leaf.left.count() <= total.count() / 2 {
            (left, left + 1)
        } else {
            (left + 1, left)
        };
        let bins = &self.binned.lanes[split.lane].bins;
        let divide = |shard: &mut Shard| {
            with_rule!(split.rule, |goes_left| shard.divide(node, bins, goes_left))
        };
        if is_last || !self.can_split(large, depth) {
            self.each_shard(total.count() as usize, None, cells, divide);
            return self.pool.extend(histogram);
        }
        self.each_shard(total.count() as usize, small, cells, divide);
        let mut of_small = self.spare_histogram();
        let mut of_large = histogram;
        let searched = [small, large].map(|node| self.can_split(node, depth).then_some(node));
        let leads = self.collect(small, &mut of_small, cells, of_large.as_mut(), searched);
        self.open(small, depth, of_small, leads[0]);
        if let Some(of_large) = of_large {
            return self.open(large, depth, of_large, leads[1]);
        }
        let mut counted = self.spare_histogram();
        self.each_shard(total.count() as usize, large, cells, |_| {});
        self.collect(large, &mut counted, cells, None, [None; 2]);
        self.search_and_open(large, depth, counted);
    }

    /// Has each shard do `work` and then, if there are several, count its part of the node `counted`.
    fn each_shard(
        &mut self,
        rows: usize,
        counted: impl Into<Option<usize>>,
        cells: &[Slope],
        work: impl Fn(&mut Shard) + Sync,
    ) {
        let panels = self.panels;
        let lanes = &self.binned.lanes;
        let counted = counted.into();
        let visit = |shard: &mut Shard| {
            work(shard);
            if let Some(node) = counted.filter(|_| !shard.sums.is_empty()) {
                let mut all = std::mem::take(&mut shard.sums);
                let mut batch = Batch::default();
                for ((panel, sums), lanes) in panels
                    .iter()
                    .zip(all.chunks_mut(PANEL))
                    .zip(lanes.chunks(PANEL))
                {
                    panel.count(sums, lanes, shard.rows_of(node), cells, &mut batch);
                }
                shard.sums = all;
            }
        };
        if rows >= PARALLEL_ROWS && self.shards.len() > 1 {
            self.shards.par_iter_mut().for_each(visit);
        } else {
            self.shards.iter_mut().for_each(visit);
        }
    }

    /// Completes the histogram of `node` after [`Self::each_shard`], and takes it from its parent's. While each panel
    /// is in the cache, it is searched for the two nodes in `searched`: this one and its sibling.
    fn collect(
        &self,
        node: usize,
        into: &mut Histogram,
        cells: &[Slope],
        parent: Option<&mut Histogram>,
        searched: [Option<usize>; 2],
    ) -> [Lead; 2] {
        let length = self.lanes_per_job();
        let job = |job: usize, sums: &mut [Sums], parent: Option<&mut [Sums]>| {
            let mut leads = searched.map(|node| self.no_lead(node));
            let mut batch = Batch::default();
            let mut parents = parent
                .into_iter()
                .flat_map(|parent| parent.chunks_mut(PANEL));
            for (first, sums) in (job * length..).step_by(PANEL).zip(sums.chunks_mut(PANEL)) {
                let lanes = &self.binned.lanes[first..];
                if let [lone] = &self.shards[..] {
                    self.panels[first / PANEL].count(
                        sums,
                        lanes,
                        lone.rows_of(node),
                        cells,
                        &mut batch,
                    );
                } else {
                    histogram::clear(sums, lanes);
                    self.shards.iter().for_each(|shard| {
                        histogram::combine(sums, &shard.sums[first..], lanes, |a, b| a + b)
                    });
                }
                searched[0].inspect(|&node| self.search(node, first, sums, &mut leads[0]));
                if let Some(parent) = parents.next() {
                    histogram::combine(parent, sums, lanes, |a, b| a - b);
                    searched[1].inspect(|&node| self.search(node, first, parent, &mut leads[1]));
                }
            }
            leads
        };
        let better = |a: [Lead; 2], b: [Lead; 2]| {
            [0, 1].map(|side| {
                if b[side].0 > a[side].0 {
                    b[side]
                } else {
                    a[side]
                }
            })
        };
        let own = into.par_chunks_mut(length).enumerate();
        let leads = match parent {
            Some(parent) => own
                .zip(parent.par_chunks_mut(length))
                .map(|((index, sums), parent)| job(index, sums, Some(parent)))
                .reduce_with(better),
            None => own
                .map(|(index, sums)| job(index, sums, None))
                .reduce_with(better),
        };
        leads.unwrap_or_default()
    }

    fn lanes_per_job(&self) -> usize {
        let jobs = if self.panels.len() >= WIDE_PANELS && self.threads > 1 {
            2 * self.threads
        } else {
            1
        };
        self.panels.len().div_ceil(jobs) * PANEL
    }

    /// A split must gain more than rounding could.
    fn no_lead(&self, node: Option<usize>) -> Lead {
        (
            node.map_or(0.0, |node| {
                Squares::unsplit(self.totals[node], self.shape.ridge) * (1.0 + 1e-12)
            }),
            None,
        )
    }

    fn sweep<'b>(&self, node: usize, sums: &'b Sums) -> Squares<'b> {
        let total = self.totals[node];
        let smoothing = SMOOTHING_ROWS * f64::from(total.weight()) / f64::from(total.count());
        Squares::new(&sums.cells, total, self.shape.ridge, smoothing)
    }

    fn best_split(&self, node: usize, index: usize, sums: &Sums) -> Option<Split> {
        let lane = &self.binned.lanes[index];
        let mut best = None;
        let mut room = [0; 256];
        let filled = list_filled(
            sums.cells[..lane.size].iter().map(|cell| cell.count() > 0),
            &mut room,
        );
        improve(
            &mut best,
            &mut self.sweep(node, sums),
            (index, lane),
            filled,
            self.shape.demands,
        );
        best
    }

    /// Looks for a better lane among those from `first` on.
    fn search(&self, node: usize, first: usize, sums: &[Sums], lead: &mut Lead) {
        for ((index, lane), sums) in (first..).zip(&self.binned.lanes[first..]).zip(sums) {
            let quality = match lane.cuts {
                Cuts::Edges(_) => self.sweep(node, sums).best_threshold(
                    lane.size,
                    self.shape.demands.min_leaf,
                    lead.0,
                ),
                Cuts::Levels { .. } => self
                    .best_split(node, index, sums)
                    .map_or(0.0, |split| split.quality),
            };
            if quality > lead.0 {
                *lead = (quality, Some(index));
            }
        }
    }

    fn search_and_open(&mut self, node: usize, depth: usize, histogram: Histogram) {
        let mut lead = self.no_lead(Some(node));
        if self.can_split(node, depth) {
            self.search(node, 0, &histogram, &mut lead);
        }
        self.open(node, depth, histogram, lead);
    }

    /// Opens a leaf if it has a split that gains anything.
    fn open(&mut self, node: usize, depth: usize, histogram: Histogram, (_, lane): Lead) {
        let Some(split) = lane.and_then(|lane| self.best_split(node, lane, &histogram[lane]))
        else {
            return self.pool.push(histogram);
        };
        let unsplit = Squares::unsplit(self.totals[node], self.shape.ridge);
        let cells = histogram[split.lane].cells[..self.binned.lanes[split.lane].size]
            .iter()
            .zip(0..=u8::MAX);
        let left = with_rule!(split.rule, |goes_left| {
            cells
                .filter(|&(_, bin)| goes_left(bin))
                .fold(Cell::default(), |sum, (&cell, _)| sum + cell)
        });
        let mut leaf = Open {
            node,
            depth,
            split,
            gain: split.quality - unsplit,
            left,
            histogram: Some(histogram),
        };
        if self.open.len() * self.binned.lanes.len() > KEPT_BYTES / size_of::<Sums>() {
            self.pool.extend(leaf.histogram.take());
        }
        self.open.push(leaf);
    }
}
