//! The squared error. With classes as 0 and 1, it also gives the Gini impurity of two classes.

use super::counting::{COLUMNS_PER_PASS, Counter};
use super::{Criterion, Subtraction, filled_bins};
use crate::tree::binning::BinnedData;
use crate::tree::fixed_point::{HistogramBin, Sample};
use crate::tree::histogram::Histogram;
use crate::tree::samples::BinnedSample;
use crate::tree::split::{Split, SplitConstraints, with_rule};
use crate::tree::splitter::{list_filled, update_best_split};
use crate::tree::squared_sum::SquaredSumScanner;

/// A sample's sum is its weight times its target, which is `(value - offset) / unit`.
pub struct SquaredError {
    offset: f64,
    unit: f64,
    sums: NodeSums,
    is_root: bool,
    /// Of every column of the current node.
    histogram: Option<Histogram>,
    counter: Counter,
    subtraction: Subtraction,
    filled: [u8; 256],
}

#[derive(Default)]
struct NodeSums {
    total: HistogramBin,
    /// Of the best split so far.
    left: HistogramBin,
}

#[derive(Default)]
pub struct Inherited {
    total: Option<HistogramBin>,
    histogram: Option<Histogram>,
}

impl SquaredError {
    pub fn new(offset: f64, unit: f64, subtraction: Subtraction) -> Self {
        Self {
            offset,
            unit,
            sums: NodeSums::default(),
            is_root: true,
            histogram: None,
            counter: Counter::default(),
            subtraction,
            filled: [0; 256],
        }
    }
}

impl NodeSums {
    /// Replaces `best` if the column at `index` has a better split.
    #[inline(never)]
    fn scan(
        &mut self,
        best: &mut Option<Split>,
        bins: &[HistogramBin; 256],
        filled: &[u8],
        binned: &BinnedData,
        index: usize,
        constraints: SplitConstraints,
    ) {
        let scanner = &mut SquaredSumScanner::new(bins, self.total, 0.0, 0.0);
        let column = &binned.columns[index];
        update_best_split(best, scanner, index, column, filled, constraints);
        if let Some(split) = best.filter(|split| split.column == index) {
            self.left = with_rule!(split.rule, |goes_left| {
                let on_left = filled.iter().filter(|&&bin| goes_left(bin));
                on_left.map(|&bin| bins[usize::from(bin)]).sum()
            });
        }
    }
}

impl Criterion for SquaredError {
    type Inherited = Inherited;
    const LEAVES_NEED_SAMPLES: bool = false;

    #[inline]
    fn sample(target: i64, weight: u32, row: u32) -> Sample {
        Sample::new(target * i64::from(weight), weight, row)
    }

    fn n_outputs(&self) -> usize {
        1
    }

    fn init_node(
        &mut self,
        samples: &[impl BinnedSample],
        inherited: Inherited,
        values: &mut [f64],
    ) {
        let add_up = || samples.iter().map(BinnedSample::sums).sum();
        let total = inherited.total.unwrap_or_else(add_up);
        values[0] = self.offset + total.sum() as f64 / f64::from(total.weight()) * self.unit;
        self.sums.total = total;
        self.is_root = inherited.total.is_none();
        let unused = std::mem::replace(&mut self.histogram, inherited.histogram);
        self.subtraction.recycle(unused);
    }

    fn pass_down<S: BinnedSample>(
        &mut self,
        sides: Option<[&[S]; 2]>,
        binned: &BinnedData,
    ) -> [Inherited; 2] {
        let [left, right] = match sides {
            Some(sides) => {
                let parent = self.histogram.take();
                (self.subtraction).of_children(parent, sides, binned, &mut self.counter)
            }
            None => [None, None],
        };
        let inherited = |total, histogram| Inherited {
            total: Some(total),
            histogram,
        };
        [
            inherited(self.sums.left, left),
            inherited(self.sums.total - self.sums.left, right),
        ]
    }

    fn is_impure(&self, samples: &[impl BinnedSample]) -> bool {
        let first = samples[0].sums();
        let target = first.sum() / i64::from(first.weight());
        let differs = |sums: HistogramBin| sums.sum() != target * i64::from(sums.weight());
        differs(self.sums.total) || samples.iter().any(|sample| differs(sample.sums()))
    }

    fn leaf_proxy_gain(&self) -> f64 {
        SquaredSumScanner::leaf_proxy_gain(self.sums.total, 0.0)
    }

    fn find_split<S: BinnedSample>(
        &mut self,
        best: &mut Option<Split>,
        samples: &[S],
        binned: &BinnedData,
        columns: &[usize],
        constraints: SplitConstraints,
    ) {
        if self.is_root && self.histogram.is_none() {
            self.histogram = self.subtraction.of_root(samples, binned, &mut self.counter);
        }
        if let Some(histogram) = &self.histogram {
            for &index in columns {
                let bins = &histogram[index].bins;
                let used = bins[..binned.columns[index].n_bins].iter();
                let filled = list_filled(used.map(|bin| bin.count() > 0), &mut self.filled);
                (self.sums).scan(best, bins, filled, binned, index, constraints);
            }
            return;
        }
        for columns in columns.chunks(COLUMNS_PER_PASS) {
            let counted = self.counter.count(samples, binned, columns);
            for (&index, histogram) in columns.iter().zip(counted) {
                let bins = &mut histogram.bins;
                let holds_rows = |bin: usize| bins[bin].count() > 0;
                let filled = filled_bins(samples, binned, index, holds_rows, &mut self.filled);
                (self.sums).scan(best, bins, filled, binned, index, constraints);
                for &bin in filled {
                    bins[usize::from(bin)] = HistogramBin::default();
                }
            }
        }
    }
}
