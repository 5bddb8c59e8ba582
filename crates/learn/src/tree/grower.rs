//! Growing one tree of a boosted model, best leaf first, as LightGBM does.
//!
//! Only the smaller child of a split has its histogram built from rows; the larger's is its
//! parent's less that. A tall table is shared among threads by rows, and a wide one by feature
//! groups.

use rayon::prelude::*;

use super::binning::{BinMapping, BinnedData};
use super::busy_wait::for_each_together;
use super::fixed_point::{GradientPair, HistogramBin};
use super::histogram::{
    self, ColumnHistogram, FeatureGroup, GROUP_COLUMNS, GatherBuffer, Histogram,
};
use super::nodes::{GrownTree, Node, NodeSplit};
use super::partition::RowPartition;
use super::split::{Split, SplitConstraints, with_rule};
use super::splitter::{list_filled, update_best_split};
use super::squared_sum::SquaredSumScanner;
use crate::error::FitError;
use crate::progress::Progress;
use crate::random::derive_seed;

/// Fewer rows than this are not worth waking another thread for.
const PARALLEL_ROWS: usize = 8192;
/// From this many groups, threads share the groups rather than the rows.
const WIDE_GROUPS: usize = 4;
/// The most bytes of histograms kept for waiting leaves. A leaf without one has both its children's
/// built from rows.
const MAX_HISTOGRAM_BYTES: usize = 128 << 20;
/// A level is ranked as if it had this many more rows at the node's mean.
const SMOOTHING_ROWS: f64 = 10.0;

#[derive(Debug, Clone, Copy)]
pub struct GrowerParams {
    pub max_depth: usize,
    pub max_leaves: usize,
    pub constraints: SplitConstraints,
    /// The L2 penalty, in a bin's units of weight.
    pub l2: f64,
    /// The chance that a node may split on a feature.
    pub feature_fraction: f64,
}

/// The proxy gain of a node's best split so far, and its column.
#[derive(Debug, Clone, Copy, Default)]
struct BestSplit {
    proxy_gain: f64,
    column: Option<usize>,
}

/// A leaf that could be split.
struct SplittableLeaf {
    node: usize,
    depth: usize,
    split: Split,
    gain: f64,
    left: HistogramBin,
    histogram: Option<Histogram>,
}

/// Its buffers are reused from tree to tree.
pub struct TreeGrower<'a> {
    binned: &'a BinnedData,
    groups: &'a [FeatureGroup],
    params: GrowerParams,
    threads: usize,
    /// Of the tree that is being grown.
    seed: u64,
    partitions: Vec<RowPartition>,
    splittable: Vec<SplittableLeaf>,
    spare_histograms: Vec<Histogram>,
    totals: Vec<HistogramBin>,
    pub tree: GrownTree,
}

impl<'a> TreeGrower<'a> {
    /// `threads` affects only the speed.
    pub fn new(
        binned: &'a BinnedData,
        groups: &'a [FeatureGroup],
        params: GrowerParams,
        threads: usize,
    ) -> Self {
        let n_partitions = if groups.len() >= WIDE_GROUPS {
            1
        } else {
            threads.min(binned.n_rows / PARALLEL_ROWS).max(1)
        };
        let length = binned.n_rows.div_ceil(n_partitions);
        let partition = |start: usize| {
            let histograms = if n_partitions > 1 {
                histogram::zeros(binned)
            } else {
                Vec::new()
            };
            RowPartition::new(start..binned.n_rows.min(start + length), histograms)
        };

        Self {
            binned,
            groups,
            params,
            threads,
            seed: 0,
            partitions: (0..binned.n_rows).step_by(length).map(partition).collect(),
            splittable: Vec::new(),
            spare_histograms: Vec::new(),
            totals: Vec::new(),
            tree: GrownTree::default(),
        }
    }

    /// How many other threads its rows can keep busy.
    pub fn n_helpers(&self) -> usize {
        self.partitions.len() - 1
    }

    /// Grows a tree on each row's gradient and hessian. `value` gives a node's value from its
    /// total.
    pub fn grow(
        &mut self,
        gradients: &[GradientPair],
        value: impl Fn(HistogramBin) -> f64,
        seed: u64,
        progress: &Progress,
    ) -> Result<(), FitError> {
        self.seed = seed;
        self.tree.nodes.clear();
        self.totals.clear();
        self.for_each_partition(self.binned.n_rows, Some(gradients), &RowPartition::reset);
        let mut root = self.spare_histogram();
        self.build_and_search(&mut root, gradients, None, [None; 2]);
        let root_bins = &root[0].bins[..self.binned.columns[0].n_bins];
        self.add_node(root_bins.iter().copied().sum());
        self.search_and_queue(0, 0, root);
        for leaves in 2..=self.params.max_leaves {
            let candidates = self.splittable.iter().enumerate();
            let best = candidates
                .max_by(|(_, a), (_, b)| a.gain.total_cmp(&b.gain).then(b.node.cmp(&a.node)));
            let Some((index, _)) = best else { break };
            let leaf = self.splittable.swap_remove(index);
            self.split(leaf, gradients, leaves == self.params.max_leaves);
            progress.check_cancelled()?;
        }
        self.spare_histograms
            .extend(self.splittable.drain(..).filter_map(|leaf| leaf.histogram));
        self.tree.values.clear();
        self.tree
            .values
            .extend(self.totals.iter().map(|&total| value(total)));
        Ok(())
    }

    /// Adds each leaf's value to the raw predictions of its rows, with no walk through the tree.
    pub fn update_raw_predictions(&self, raw_predictions: &mut [f64]) {
        self.partitions
            .par_iter()
            .zip(raw_predictions.par_chunks_mut(self.partitions[0].rows.len()))
            .for_each(|(partition, raw_predictions)| {
                partition.add_leaf_values(&self.tree.values, raw_predictions);
            });
    }

    fn add_node(&mut self, total: HistogramBin) {
        self.tree.nodes.push(Node {
            n_samples: total.count(),
            split: None,
        });
        self.totals.push(total);
    }

    fn spare_histogram(&mut self) -> Histogram {
        self.spare_histograms
            .pop()
            .unwrap_or_else(|| histogram::zeros(self.binned))
    }

    fn can_split(&self, node: usize, depth: usize) -> bool {
        depth < self.params.max_depth
            && self.totals[node].count() / 2 >= self.params.constraints.min_samples_leaf
    }

    fn split(&mut self, leaf: SplittableLeaf, gradients: &[GradientPair], is_last: bool) {
        let SplittableLeaf {
            node,
            split,
            gain,
            histogram,
            ..
        } = leaf;
        let left = self.totals.len();
        let total = self.totals[node];
        let depth = leaf.depth + 1;
        self.tree.nodes[node].split = Some(NodeSplit { split, gain, left });
        self.add_node(leaf.left);
        self.add_node(total - leaf.left);
        let (small, large) = if leaf.left.count() <= total.count() / 2 {
            (left, left + 1)
        } else {
            (left + 1, left)
        };
        let bins = &self.binned.columns[split.column].bins;
        let n_rows = total.count() as usize;
        let divide =
            |partition: &mut RowPartition| partition.split(node, bins, split.rule, small == left);
        if is_last || !self.can_split(large, depth) {
            self.for_each_partition(n_rows, None, &divide);
            return self.spare_histograms.extend(histogram);
        }
        self.for_each_partition(n_rows, Some(gradients), &divide);
        let mut of_small = self.spare_histogram();
        let mut of_large = histogram;
        let searched = [small, large].map(|node| self.can_split(node, depth).then_some(node));
        let best_splits =
            self.build_and_search(&mut of_small, gradients, of_large.as_mut(), searched);
        self.queue_leaf(small, depth, of_small, best_splits[0]);
        if let Some(of_large) = of_large {
            return self.queue_leaf(large, depth, of_large, best_splits[1]);
        }
        let mut of_large = self.spare_histogram();
        self.for_each_partition(n_rows, Some(gradients), &|own| _ = own.list(large));
        self.build_and_search(&mut of_large, gradients, None, [None; 2]);
        self.search_and_queue(large, depth, of_large);
    }

    /// Has each partition do `work`. Given `gradients`, each of several then builds its part of the
    /// histogram of the node that it has listed.
    fn for_each_partition(
        &mut self,
        rows: usize,
        gradients: Option<&[GradientPair]>,
        work: &(dyn Fn(&mut RowPartition) + Sync),
    ) {
        let groups = self.groups;
        let columns = &self.binned.columns;
        let visit = |partition: &mut RowPartition| {
            work(partition);
            if let Some(gradients) = gradients.filter(|_| !partition.histogram.is_empty()) {
                let mut all = std::mem::take(&mut partition.histogram);
                let mut buffer = GatherBuffer::default();
                for ((group, histograms), columns) in groups
                    .iter()
                    .zip(all.chunks_mut(GROUP_COLUMNS))
                    .zip(columns.chunks(GROUP_COLUMNS))
                {
                    group.build(
                        histograms,
                        columns,
                        partition.listed_rows(),
                        gradients,
                        &mut buffer,
                    );
                }
                partition.histogram = all;
            }
        };
        if rows >= PARALLEL_ROWS && self.partitions.len() > 1 {
            for_each_together(&mut self.partitions, visit);
        } else {
            self.partitions.iter_mut().for_each(visit);
        }
    }

    /// Completes the listed node's histogram after [`Self::for_each_partition`], and takes it from its
    /// parent's. While each group is in the cache, it is searched for the two nodes in `searched`:
    /// this one and its sibling.
    fn build_and_search(
        &self,
        into: &mut Histogram,
        gradients: &[GradientPair],
        parent: Option<&mut Histogram>,
        searched: [Option<usize>; 2],
    ) -> [BestSplit; 2] {
        let length = self.columns_per_task();
        let task = |index: usize,
                    histograms: &mut [ColumnHistogram],
                    parent: Option<&mut [ColumnHistogram]>| {
            let mut best_splits = searched.map(|node| self.no_split(node));
            let mut buffer = GatherBuffer::default();
            let mut parents = parent
                .into_iter()
                .flat_map(|parent| parent.chunks_mut(GROUP_COLUMNS));
            for (first, histograms) in (index * length..)
                .step_by(GROUP_COLUMNS)
                .zip(histograms.chunks_mut(GROUP_COLUMNS))
            {
                let columns = &self.binned.columns[first..];
                if let [lone] = &self.partitions[..] {
                    self.groups[first / GROUP_COLUMNS].build(
                        histograms,
                        columns,
                        lone.listed_rows(),
                        gradients,
                        &mut buffer,
                    );
                } else {
                    histogram::clear(histograms, columns);
                    self.partitions.iter().for_each(|partition| {
                        histogram::combine(
                            histograms,
                            &partition.histogram[first..],
                            columns,
                            |a, b| a + b,
                        )
                    });
                }
                if let Some(node) = searched[0] {
                    self.search(node, first, histograms, &mut best_splits[0]);
                }
                if let Some(parent) = parents.next() {
                    histogram::combine(parent, histograms, columns, |a, b| a - b);
                    if let Some(sibling) = searched[1] {
                        self.search(sibling, first, parent, &mut best_splits[1]);
                    }
                }
            }
            best_splits
        };
        let better = |a: [BestSplit; 2], b: [BestSplit; 2]| {
            [0, 1].map(|side| {
                if b[side].proxy_gain > a[side].proxy_gain {
                    b[side]
                } else {
                    a[side]
                }
            })
        };
        let chunks = into.par_chunks_mut(length).enumerate();
        let best_splits = match parent {
            Some(parent) => chunks
                .zip(parent.par_chunks_mut(length))
                .map(|((index, histograms), parent)| task(index, histograms, Some(parent)))
                .reduce_with(better),
            None => chunks
                .map(|(index, histograms)| task(index, histograms, None))
                .reduce_with(better),
        };
        best_splits.unwrap_or_default()
    }

    fn columns_per_task(&self) -> usize {
        let tasks = if self.groups.len() >= WIDE_GROUPS && self.threads > 1 {
            2 * self.threads
        } else {
            1
        };
        self.groups.len().div_ceil(tasks) * GROUP_COLUMNS
    }

    /// A split must gain more than rounding could.
    fn no_split(&self, node: Option<usize>) -> BestSplit {
        let leaf_proxy_gain = node.map_or(0.0, |node| self.leaf_proxy_gain(node));
        BestSplit {
            proxy_gain: leaf_proxy_gain * (1.0 + 1e-12),
            column: None,
        }
    }

    fn leaf_proxy_gain(&self, node: usize) -> f64 {
        SquaredSumScanner::leaf_proxy_gain(self.totals[node], self.params.l2)
    }

    fn scanner<'b>(&self, node: usize, histogram: &'b ColumnHistogram) -> SquaredSumScanner<'b> {
        let total = self.totals[node];
        let smoothing = SMOOTHING_ROWS * f64::from(total.weight()) / f64::from(total.count());
        SquaredSumScanner::new(&histogram.bins, total, self.params.l2, smoothing)
    }

    fn best_split(&self, node: usize, index: usize, histogram: &ColumnHistogram) -> Option<Split> {
        let column = &self.binned.columns[index];
        let mut best = None;
        let mut buffer = [0; 256];
        let bins = histogram.bins[..column.n_bins].iter();
        let filled = list_filled(bins.map(|bin| bin.count() > 0), &mut buffer);
        let mut constraints = self.params.constraints;
        constraints.threshold_seed = constraints.threshold_seed.map(|_| self.node_seed(node));
        update_best_split(
            &mut best,
            &mut self.scanner(node, histogram),
            index,
            column,
            filled,
            constraints,
        );
        best
    }

    fn node_seed(&self, node: usize) -> u64 {
        derive_seed(self.seed, node as u64)
    }

    /// One feature is always drawn, so that no node is left without any.
    fn is_drawn(&self, node: usize, feature: usize) -> bool {
        let fraction = self.params.feature_fraction;
        let draw = |index: u64| derive_seed(!self.node_seed(node), index);
        fraction >= 1.0
            || (draw(feature as u64) as f64) < fraction * u64::MAX as f64
            || draw(u64::MAX) % self.binned.features.len() as u64 == feature as u64
    }

    /// Looks for a better column among those from `first` on.
    fn search(
        &self,
        node: usize,
        first: usize,
        histograms: &[ColumnHistogram],
        best: &mut BestSplit,
    ) {
        let tries_all_thresholds = self.params.constraints.threshold_seed.is_none();
        for (index, histogram) in (first..).zip(histograms) {
            let column = &self.binned.columns[index];
            let proxy_gain = match column.mapping {
                _ if !self.is_drawn(node, column.feature) => continue,
                BinMapping::Edges(_) if tries_all_thresholds => {
                    self.scanner(node, histogram).best_threshold(
                        column.n_bins,
                        self.params.constraints.min_samples_leaf,
                        best.proxy_gain,
                    )
                }
                _ => self
                    .best_split(node, index, histogram)
                    .map_or(0.0, |split| split.proxy_gain),
            };
            if proxy_gain > best.proxy_gain {
                *best = BestSplit {
                    proxy_gain,
                    column: Some(index),
                };
            }
        }
    }

    fn search_and_queue(&mut self, node: usize, depth: usize, histogram: Histogram) {
        let mut best = self.no_split(Some(node));
        if self.can_split(node, depth) {
            self.search(node, 0, &histogram, &mut best);
        }
        self.queue_leaf(node, depth, histogram, best);
    }

    /// Queues a leaf if it has a split that gains anything.
    fn queue_leaf(&mut self, node: usize, depth: usize, histogram: Histogram, best: BestSplit) {
        let in_column = |column| self.best_split(node, column, &histogram[column]);
        let Some(split) = best.column.and_then(in_column) else {
            return self.spare_histograms.push(histogram);
        };
        let n_bins = self.binned.columns[split.column].n_bins;
        let bins = (0..=u8::MAX).zip(&histogram[split.column].bins[..n_bins]);
        let left = with_rule!(split.rule, |goes_left| {
            let on_left = bins.filter(|&(bin, _)| goes_left(bin));
            on_left.map(|(_, &sums)| sums).sum()
        });
        let mut leaf = SplittableLeaf {
            node,
            depth,
            split,
            gain: split.proxy_gain - self.leaf_proxy_gain(node),
            left,
            histogram: Some(histogram),
        };
        if self.splittable.len() * self.binned.columns.len()
            > MAX_HISTOGRAM_BYTES / size_of::<ColumnHistogram>()
        {
            self.spare_histograms.extend(leaf.histogram.take());
        }
        self.splittable.push(leaf);
    }
}
