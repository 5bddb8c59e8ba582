//! Boosting's histograms: for each bin of each column, the gradients, hessians and count of a
//! node's rows. Eight columns' bins are stored row by row in one word, so that a row costs one load
//! for all eight.

use std::ops::Range;

use rayon::prelude::*;

use super::binning::{BinnedColumn, BinnedData};
use super::bundles::Bundle;
use super::fixed_point::{GradientPair, HistogramBin};

/// Columns in a group. Their histograms fit the first-level cache together.
pub const GROUP_COLUMNS: usize = 8;

/// Rows that are fetched before any is added, so that many fetches are under way at once. It also
/// keeps the hot loops in functions that are called often, and a browser optimises a function only
/// between calls.
const GATHER_ROWS: usize = 256;
/// A column with at most this many bins has room for four copies of them. Successive rows go to
/// different copies, since an addition must wait for the one before it to the same bin.
const COPY_BINS: usize = 64;

/// One column's sums. The padding keeps the same bin of neighbouring columns out of the same cache
/// set.
#[derive(Clone)]
#[repr(C)]
pub struct ColumnHistogram {
    pub bins: [HistogramBin; 256],
    padding: [HistogramBin; 4],
}

/// It has an entry for every column.
pub type Histogram = Vec<ColumnHistogram>;

impl Default for ColumnHistogram {
    fn default() -> Self {
        Self {
            bins: [HistogramBin::default(); 256],
            padding: [HistogramBin::default(); 4],
        }
    }
}

pub fn zeros(binned: &BinnedData) -> Histogram {
    vec![ColumnHistogram::default(); binned.columns.len()]
}

/// Up to [`GROUP_COLUMNS`] columns with each row's bins side by side, so that one load fetches them
/// all.
pub struct FeatureGroup {
    /// A byte for each of `bundles`.
    bins: Vec<u64>,
    bundles: Vec<Bundle>,
    /// How far apart the copies of each bundle are, as a byte for each.
    copies: u64,
}

#[derive(Debug, PartialEq)]
pub enum NodeRows<'a> {
    All(Range<usize>),
    /// They ascend.
    Listed(&'a [u32]),
}

/// Some rows' bins and gradients, side by side.
pub struct GatherBuffer {
    bins: [u64; GATHER_ROWS],
    gradients: [GradientPair; GATHER_ROWS],
}

impl Default for GatherBuffer {
    fn default() -> Self {
        Self {
            bins: [0; GATHER_ROWS],
            gradients: [GradientPair::default(); GATHER_ROWS],
        }
    }
}

impl FeatureGroup {
    pub fn all(binned: &BinnedData) -> Vec<Self> {
        binned
            .columns
            .par_chunks(GROUP_COLUMNS)
            .map(|columns| Self::new(columns, binned.n_rows))
            .collect()
    }

    fn new(columns: &[BinnedColumn], n_rows: usize) -> Self {
        let bundles = Bundle::all(columns, n_rows);
        let mut bins = vec![0; n_rows];
        let mut copies = 0;
        for (slot, bundle) in bundles.iter().enumerate() {
            for (member, stride) in bundle.strides(columns) {
                let unit = (stride as u64) << (8 * slot);
                for (row, &bin) in bins.iter_mut().zip(&columns[member].bins) {
                    *row += u64::from(bin) * unit;
                }
            }
            if bundle.n_bins <= COPY_BINS {
                copies |= (COPY_BINS as u64) << (8 * slot);
            }
        }
        Self {
            bins,
            bundles,
            copies,
        }
    }

    /// Sets the `histograms` of this group's `columns` to those of `rows`.
    pub fn build(
        &self,
        histograms: &mut [ColumnHistogram],
        columns: &[BinnedColumn],
        rows: NodeRows,
        gradients: &[GradientPair],
        buffer: &mut GatherBuffer,
    ) {
        let add = [
            add::<1>,
            add::<2>,
            add::<3>,
            add::<4>,
            add::<5>,
            add::<6>,
            add::<7>,
            add::<GROUP_COLUMNS>,
        ][self.bundles.len() - 1];
        let n_rows = match &rows {
            NodeRows::All(rows) => rows.len(),
            NodeRows::Listed(rows) => rows.len(),
        };
        let copies = if n_rows > 2 * GATHER_ROWS {
            self.copies
        } else {
            0
        };
        clear(histograms, columns);
        match rows {
            NodeRows::All(rows) => {
                let bins = self.bins[rows.clone()].chunks(GATHER_ROWS);
                for (bins, gradients) in bins.zip(gradients[rows].chunks(GATHER_ROWS)) {
                    add(histograms, bins, gradients, copies);
                }
            }
            NodeRows::Listed(rows) => {
                for rows in rows.chunks(GATHER_ROWS) {
                    self.gather(rows, gradients, buffer);
                    let bins = &buffer.bins[..rows.len()];
                    add(histograms, bins, &buffer.gradients, copies);
                }
            }
        }
        // From the last, since a bundle's columns take the places of later bundles.
        for (place, bundle) in self.bundles.iter().enumerate().rev() {
            if copies > 0 && bundle.n_bins <= COPY_BINS {
                merge_copies(&mut histograms[place], bundle.n_bins);
            }
            bundle.unbundle(place, histograms, columns);
        }
    }

    #[inline(never)]
    fn gather(&self, rows: &[u32], gradients: &[GradientPair], buffer: &mut GatherBuffer) {
        let gradients = &gradients[..self.bins.len()];
        for ((&row, bins), gradient) in rows.iter().zip(&mut buffer.bins).zip(&mut buffer.gradients)
        {
            *bins = self.bins[row as usize];
            *gradient = gradients[row as usize];
        }
    }
}

/// The innermost loop of boosting. `N` is a constant so that the loop over the columns unrolls.
fn add<const N: usize>(
    histograms: &mut [ColumnHistogram],
    bins: &[u64],
    gradients: &[GradientPair],
    copies: u64,
) {
    let histograms = &mut histograms[..N];
    let mut copy = 0;
    for (&bins, &gradient) in bins.iter().zip(gradients) {
        let bins = bins | copy;
        let row_sums = gradient.to_bin();
        copy = copy.wrapping_add(copies) & (3 * copies);
        for (slot, histogram) in histograms.iter_mut().enumerate() {
            histogram.bins[usize::from((bins >> (8 * slot)) as u8)] += row_sums;
        }
    }
}

fn merge_copies(histogram: &mut ColumnHistogram, n_bins: usize) {
    for copy in (COPY_BINS..256).step_by(COPY_BINS) {
        for bin in 0..n_bins {
            let copied = std::mem::take(&mut histogram.bins[copy + bin]);
            histogram.bins[bin] += copied;
        }
    }
}

/// Combines each used bin of `from` into the same bin of `into`.
#[inline]
pub fn combine(
    into: &mut [ColumnHistogram],
    from: &[ColumnHistogram],
    columns: &[BinnedColumn],
    with: impl Fn(HistogramBin, HistogramBin) -> HistogramBin,
) {
    for ((into, from), column) in into.iter_mut().zip(from).zip(columns) {
        into.bins[..column.n_bins]
            .iter_mut()
            .zip(&from.bins)
            .for_each(|(into, &from)| *into = with(*into, from));
    }
}

pub fn clear(histograms: &mut [ColumnHistogram], columns: &[BinnedColumn]) {
    for (histogram, column) in histograms.iter_mut().zip(columns) {
        histogram.bins[..column.n_bins].fill(HistogramBin::default());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Random};
    use crate::tree::binning::BinMapping;

    #[test]
    fn bundled_columns_get_the_histograms_that_counting_gives() {
        const N_ROWS: usize = 20_000;
        let mut random = Random::new(1, Purpose::Trees);
        let mut column = |n_bins: usize| BinnedColumn {
            feature: 0,
            mapping: BinMapping::Levels { first: 0 },
            n_bins,
            bins: (0..N_ROWS).map(|_| random.below(n_bins) as u8).collect(),
        };
        let columns = [3, 256, 25, 2, 200, 9, 1, 5].map(&mut column);
        let group = FeatureGroup::new(&columns, N_ROWS);
        assert_eq!(group.bundles.len(), 4);
        let pair = |row: usize| GradientPair::new(row as i64 - 9000, row as i64 % 3);
        let gradients = Vec::from_iter((0..N_ROWS).map(pair));
        let mut histograms = vec![ColumnHistogram::default(); columns.len()];
        for step in [1, 7, 100] {
            let listed = Vec::from_iter((0..N_ROWS as u32).step_by(step));
            let rows = match step {
                1 => NodeRows::All(0..N_ROWS),
                _ => NodeRows::Listed(&listed),
            };
            let buffer = &mut GatherBuffer::default();
            group.build(&mut histograms, &columns, rows, &gradients, buffer);
            for (histogram, column) in histograms.iter().zip(&columns) {
                let mut expected = [HistogramBin::default(); 256];
                for row in listed.iter().map(|&row| row as usize) {
                    expected[usize::from(column.bins[row])] += gradients[row].to_bin();
                }
                assert_eq!(histogram.bins, expected);
            }
        }
    }
}
