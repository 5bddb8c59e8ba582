//! Columns with few bins share one byte, so that a row is added to one histogram for all of them.
//! Each column's own histogram is then a marginal of that joint one.

use super::binning::BinnedColumn;
use super::fixed_point::HistogramBin;
use super::histogram::ColumnHistogram;

/// With fewer rows, taking the joint histograms apart costs more than they save.
const MIN_ROWS: usize = 16_384;

/// Some columns of a group. Their bins are the digits of the joint bin, the first the lowest.
pub struct Bundle {
    /// Places in the group, ascending.
    members: Vec<usize>,
    pub n_bins: usize,
}

impl Bundle {
    /// Each column joins the first bundle that has room. So no bundle's place is after that of its
    /// first column.
    pub fn all(columns: &[BinnedColumn], n_rows: usize) -> Vec<Self> {
        let mut bundles: Vec<Self> = Vec::new();
        for (place, column) in columns.iter().enumerate() {
            let has_room =
                |own: &&mut Self| n_rows >= MIN_ROWS && own.n_bins * column.n_bins <= 256;
            match bundles.iter_mut().find(has_room) {
                Some(bundle) => {
                    bundle.members.push(place);
                    bundle.n_bins *= column.n_bins;
                }
                None => bundles.push(Self {
                    members: vec![place],
                    n_bins: column.n_bins,
                }),
            }
        }
        bundles
    }

    /// Each member's place, and what one of its bins adds to the joint bin.
    pub fn strides(&self, columns: &[BinnedColumn]) -> impl Iterator<Item = (usize, usize)> {
        self.members.iter().scan(1, |stride, &member| {
            let next = *stride * columns[member].n_bins;
            Some((member, std::mem::replace(stride, next)))
        })
    }

    /// Moves the joint histogram at `place` to those of the members, which must be clear.
    pub fn unbundle(
        &self,
        place: usize,
        histograms: &mut [ColumnHistogram],
        columns: &[BinnedColumn],
    ) {
        if self.members == [place] {
            return;
        }
        let joint = histograms[place].bins;
        histograms[place].bins[..self.n_bins].fill(HistogramBin::default());
        for (member, stride) in self.strides(columns) {
            let n_bins = columns[member].n_bins;
            let own = &mut histograms[member].bins[..n_bins];
            for period in joint[..self.n_bins].chunks(stride * n_bins) {
                for (bin, run) in own.iter_mut().zip(period.chunks(stride)) {
                    *bin += run.iter().copied().sum();
                }
            }
        }
    }
}
