//! The histograms of all the nodes at one depth. Four slots lie side by side, so that one SIMD
//! operation scores a threshold in four nodes.

use std::ops::Range;

use wide::f32x4;

use super::GROUP_COLUMNS;
use crate::tree::binning::BinnedData;

const LANES: usize = 4;

#[derive(Debug, Clone, Copy)]
pub struct RowSums<const D: usize> {
    pub row: u32,
    pub slot: u8,
    pub sums: [f32; D],
}

impl<const D: usize> RowSums<D> {
    pub const ZERO: Self = Self {
        row: 0,
        slot: 0,
        sums: [0.0; D],
    };
}

#[derive(Default)]
pub struct ColumnSums<const D: usize> {
    pub column: usize,
    n_bins: usize,
    /// For each block of four slots, for each bin, for each of those slots.
    sums: Vec<[f32; D]>,
}

impl<const D: usize> ColumnSums<D> {
    pub fn reset(&mut self, column: usize, n_bins: usize) {
        self.column = column;
        self.n_bins = n_bins;
        self.sums.clear();
    }

    /// Takes the sums of the new slots, which are the upper half, from those of their parents.
    fn subtract_from_parents(&mut self, n_slots: usize) {
        let n_old = n_slots / 2;
        if n_old < LANES {
            for of_bin in self.sums.as_chunks_mut::<LANES>().0 {
                for slot in 0..n_old {
                    let of_smaller = of_bin[slot + n_old];
                    add(&mut of_bin[slot], of_smaller, -1.0);
                }
            }
            return;
        }
        let (old, new) = self.sums.split_at_mut(n_old * self.n_bins);
        for (parent, child) in old.as_flattened_mut().iter_mut().zip(new.as_flattened()) {
            *parent -= child;
        }
    }
}

#[inline(always)]
pub fn add<const D: usize>(into: &mut [f32; D], sums: [f32; D], sign: f32) {
    *into = std::array::from_fn(|lane| into[lane] + sign * sums[lane]);
}

#[derive(Debug, Clone, Copy)]
pub struct Candidate {
    pub column: usize,
    pub bin: u8,
    pub proxy_gain: f32,
    /// The root of the proxy gain, with noise.
    score: f32,
}

impl Candidate {
    /// Of two that tie, the first.
    pub fn better(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        match (first, second) {
            (Some(a), Some(b)) if b.score > a.score => second,
            _ => first.or(second),
        }
    }
}

/// The nodes at one depth.
pub struct Level<'a, const D: usize> {
    /// Those in new slots.
    pub rows: &'a [RowSums<D>],
    /// One for each slot.
    pub totals: &'a [[f32; D]],
    pub l2: f32,
}

impl<const D: usize> Level<'_, D> {
    /// Brings the histograms of `group` from the depth above to this one.
    pub fn build(&self, group: &mut [ColumnSums<D>], binned: &BinnedData) {
        let n_slots = self.totals.len();
        for column in group.iter_mut() {
            let length = n_slots.max(LANES) * column.n_bins;
            column.sums.resize(length, [0.0; D]);
        }
        let (whole, rest) = group.as_chunks_mut::<GROUP_COLUMNS>();
        let (pairs, odd) = rest.as_chunks_mut::<2>();
        whole.iter_mut().for_each(|own| self.add_rows(own, binned));
        pairs.iter_mut().for_each(|own| self.add_rows(own, binned));
        for column in odd {
            self.add_rows(std::array::from_mut(column), binned);
        }
        for column in group {
            column.subtract_from_parents(n_slots);
        }
    }

    /// The innermost loop. `N` is a constant so that the loop over the columns unrolls.
    #[inline(never)]
    fn add_rows<const N: usize>(&self, columns: &mut [ColumnSums<D>; N], binned: &BinnedData) {
        let mut columns = columns.each_mut().map(|own| {
            let bins = &binned.columns[own.column].bins[..binned.n_rows];
            (bins, own.n_bins, &mut own.sums[..])
        });
        for row in self.rows {
            let block = usize::from(row.slot) / LANES;
            let lane = usize::from(row.slot) % LANES;
            for (bins, n_bins, sums) in &mut columns {
                let bin = usize::from(bins[row.row as usize]);
                add(
                    &mut sums[(block * *n_bins + bin) * LANES + lane],
                    row.sums,
                    1.0,
                );
            }
        }
    }

    pub fn unsplit_proxy_gain(&self) -> f32 {
        let gain = |sums: &[f32; D]| {
            let squares: f32 = sums[..D - 1].iter().map(|sum| sum * sum).sum();
            squares / (sums[D - 1].max(0.0) + self.l2)
        };
        self.totals.iter().map(gain).sum()
    }

    /// The best of `bins`. With `is_ordered`, all the bins before one go left with it.
    #[inline(never)]
    pub fn best_candidate(
        &self,
        column: &ColumnSums<D>,
        is_ordered: bool,
        bins: Range<usize>,
        noise: &[f32],
        noise_scale: f32,
    ) -> Option<Candidate> {
        let mut buffer = [f32x4::ZERO; 256];
        let gains = &mut buffer[..bins.end];
        let l2 = f32x4::splat(self.l2);
        let carried = f32x4::splat(f32::from(is_ordered));
        let blocks = column.sums.as_chunks::<LANES>().0.chunks(column.n_bins);
        for (block, totals) in blocks.zip(self.totals.chunks(LANES)) {
            let total = |lane: usize| totals.get(lane).copied().unwrap_or([0.0; D]);
            let totals = transpose(&std::array::from_fn(total));
            let mut left = [f32x4::ZERO; D];
            for (gain, of_bin) in gains.iter_mut().zip(block) {
                let of_bin = transpose(of_bin);
                left = std::array::from_fn(|sum| left[sum] * carried + of_bin[sum]);
                let right: [f32x4; D] = std::array::from_fn(|sum| totals[sum] - left[sum]);
                *gain += proxy_gain(left, l2) + proxy_gain(right, l2);
            }
        }
        let mut best = None;
        let mut best_score = f32::MIN;
        for bin in bins {
            let lanes = gains[bin].to_array();
            let proxy_gain = (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
            let score = proxy_gain.sqrt() + noise_scale * noise[bin];
            if score > best_score {
                best_score = score;
                best = Some(Candidate {
                    column: column.column,
                    bin: bin as u8,
                    proxy_gain,
                    score,
                });
            }
        }
        best
    }
}

#[inline(always)]
fn transpose<const D: usize>(of_slots: &[[f32; D]; LANES]) -> [f32x4; D] {
    std::array::from_fn(|sum| f32x4::from(of_slots.each_ref().map(|sums| sums[sum])))
}

/// Rounding can leave a weight just under 0.
#[inline(always)]
fn proxy_gain<const D: usize>(sums: [f32x4; D], l2: f32x4) -> f32x4 {
    let mut squares = sums[0] * sums[0];
    for &sum in &sums[1..D - 1] {
        squares += sum * sum;
    }
    squares / (sums[D - 1].abs() + l2)
}
