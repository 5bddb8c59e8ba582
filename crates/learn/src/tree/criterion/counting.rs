//! Counting a node's samples into the histograms of a few columns.

use crate::tree::binning::BinnedData;
use crate::tree::histogram::ColumnHistogram;
use crate::tree::samples::BinnedSample;

/// Columns counted in one pass over the rows.
pub const COLUMNS_PER_PASS: usize = 4;
/// From this many rows, successive ones are added to different copies of the bins, since an
/// addition must wait for the one before it to the same bin.
const COPIED_ROWS: usize = 512;
const N_COPIES: usize = 4;

/// For each copy, a histogram for each column of a pass.
#[derive(Default)]
pub struct Counter(Box<[[ColumnHistogram; COLUMNS_PER_PASS]; N_COPIES]>);

impl Counter {
    /// The histograms of up to [`COLUMNS_PER_PASS`] columns, which the caller must leave clear.
    pub fn count<S: BinnedSample>(
        &mut self,
        samples: &[S],
        binned: &BinnedData,
        columns: &[usize],
    ) -> &mut [ColumnHistogram] {
        match columns.len() {
            1 => self.add::<1, S>(samples, binned, columns),
            2 => self.add::<2, S>(samples, binned, columns),
            3 => self.add::<3, S>(samples, binned, columns),
            _ => self.add::<COLUMNS_PER_PASS, S>(samples, binned, columns),
        }
        if samples.len() >= COPIED_ROWS {
            self.merge_copies(binned, columns);
        }
        &mut self.0[0]
    }

    /// `N` is a constant so that the loop over the columns unrolls.
    #[inline(never)]
    fn add<const N: usize, S: BinnedSample>(
        &mut self,
        samples: &[S],
        binned: &BinnedData,
        columns: &[usize],
    ) {
        let histograms = &mut *self.0;
        let bin_of: [_; N] = std::array::from_fn(|slot| S::bin_reader(binned, columns[slot]));
        let mut add = |sample: &S, copy: usize| {
            let sums = sample.sums();
            for slot in 0..N {
                histograms[copy][slot].bins[usize::from(bin_of[slot](sample))] += sums;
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
    }

    fn merge_copies(&mut self, binned: &BinnedData, columns: &[usize]) {
        let [firsts, copies @ ..] = &mut *self.0;
        for copies in copies {
            for ((first, copy), &column) in firsts.iter_mut().zip(copies).zip(columns) {
                let used = &mut first.bins[..binned.columns[column].n_bins];
                for (bin, copy) in used.iter_mut().zip(&mut copy.bins) {
                    *bin += std::mem::take(copy);
                }
            }
        }
    }
}
