//! The squared error. With classes as 0 and 1, it also gives the Gini impurity of two classes.

use super::{Criterion, filled_bins};
use crate::tree::binning::BinnedData;
use crate::tree::fixed_point::{HistogramBin, Sample};
use crate::tree::histogram::ColumnHistogram;
use crate::tree::split::{Split, SplitConstraints, with_rule};
use crate::tree::splitter::update_best_split;
use crate::tree::squared_sum::SquaredSumScanner;

/// Columns counted in one pass over the rows.
const COLUMNS_PER_PASS: usize = 4;
/// From this many rows, successive ones are added to different copies of the bins, since an
/// addition must wait for the one before it to the same bin.
const COPIED_ROWS: usize = 512;
const N_COPIES: usize = 4;

/// For each copy, one for each column of a pass.
type Histograms = [[ColumnHistogram; COLUMNS_PER_PASS]; N_COPIES];

/// A sample's sum is its weight times its target, which is `(value - offset) / unit`.
pub struct SquaredError {
    offset: f64,
    unit: f64,
    total: HistogramBin,
    /// Of the best split so far.
    left: HistogramBin,
    histograms: Box<Histograms>,
    filled: [u8; 256],
}

impl SquaredError {
    pub fn new(offset: f64, unit: f64) -> Self {
        Self {
            offset,
            unit,
            total: HistogramBin::default(),
            left: HistogramBin::default(),
            histograms: Box::default(),
            filled: [0; 256],
        }
    }
}

/// Adds the samples to the histograms of `N` columns in one pass, which reads each sample once.
#[inline(never)]
fn build_histograms<const N: usize>(
    histograms: &mut Histograms,
    samples: &[Sample],
    binned: &BinnedData,
    columns: &[usize],
) {
    let bins: [&[u8]; N] =
        std::array::from_fn(|slot| &binned.columns[columns[slot]].bins[..binned.n_rows]);
    let mut add = |sample: &Sample, copy: usize| {
        let row = sample.row();
        let sums = sample.to_bin();
        for slot in 0..N {
            histograms[copy][slot].bins[usize::from(bins[slot][row])] += sums;
        }
    };
    if samples.len() < COPIED_ROWS {
        return samples.iter().for_each(|sample| add(sample, 0));
    }
    let (runs, rest) = samples.as_chunks::<N_COPIES>();
    for run in runs {
        for (copy, sample) in run.iter().enumerate() {
            add(sample, copy);
        }
    }
    rest.iter().for_each(|sample| add(sample, 0));
    let [firsts, copies @ ..] = histograms;
    for copies in copies {
        for ((first, copy), &column) in firsts.iter_mut().zip(copies).zip(columns) {
            let used = &mut first.bins[..binned.columns[column].n_bins];
            for (bin, copy) in used.iter_mut().zip(&mut copy.bins) {
                *bin += std::mem::take(copy);
            }
        }
    }
}

impl Criterion for SquaredError {
    #[inline]
    fn sample(target: i64, weight: u32, row: u32) -> Sample {
        Sample::new(target * i64::from(weight), weight, row)
    }

    fn n_outputs(&self) -> usize {
        1
    }

    fn init_node(&mut self, samples: &[Sample], total: Option<HistogramBin>, values: &mut [f64]) {
        self.total = total.unwrap_or_else(|| samples.iter().copied().map(Sample::to_bin).sum());
        values[0] =
            self.offset + self.total.sum() as f64 / f64::from(self.total.weight()) * self.unit;
    }

    fn child_totals(&self) -> Option<[HistogramBin; 2]> {
        Some([self.left, self.total - self.left])
    }

    fn is_impure(&self, samples: &[Sample]) -> bool {
        let target = samples[0].to_bin().sum() / i64::from(samples[0].to_bin().weight());
        let differs = |sums: HistogramBin| sums.sum() != target * i64::from(sums.weight());
        differs(self.total) || samples.iter().any(|sample| differs(sample.to_bin()))
    }

    fn leaf_proxy_gain(&self) -> f64 {
        SquaredSumScanner::leaf_proxy_gain(self.total, 0.0)
    }

    fn find_split(
        &mut self,
        best: &mut Option<Split>,
        samples: &[Sample],
        binned: &BinnedData,
        columns: &[usize],
        constraints: SplitConstraints,
    ) {
        for columns in columns.chunks(COLUMNS_PER_PASS) {
            match columns.len() {
                1 => build_histograms::<1>(&mut self.histograms, samples, binned, columns),
                2 => build_histograms::<2>(&mut self.histograms, samples, binned, columns),
                3 => build_histograms::<3>(&mut self.histograms, samples, binned, columns),
                _ => build_histograms::<4>(&mut self.histograms, samples, binned, columns),
            }
            for (&index, histogram) in columns.iter().zip(&mut self.histograms[0]) {
                let bins = &mut histogram.bins;
                let column = &binned.columns[index];
                let filled = filled_bins(
                    samples,
                    column,
                    |bin| bins[bin].count() > 0,
                    &mut self.filled,
                );
                update_best_split(
                    best,
                    &mut SquaredSumScanner::new(bins, self.total, 0.0, 0.0),
                    index,
                    column,
                    filled,
                    constraints,
                );
                if let Some(split) = best.filter(|split| split.column == index) {
                    self.left = with_rule!(split.rule, |goes_left| {
                        let on_left = filled.iter().filter(|&&bin| goes_left(bin));
                        on_left.map(|&bin| bins[usize::from(bin)]).sum()
                    });
                }
                filled
                    .iter()
                    .for_each(|&bin| bins[usize::from(bin)] = HistogramBin::default());
            }
        }
    }
}
