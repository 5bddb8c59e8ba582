//! Boosting's histograms, counted from bins laid out row by row.

use rayon::prelude::*;

use super::bins::{Binned, Lane};
use super::cell::{Cell, Slope};

/// Lanes in a panel. Their histograms fit the first-level cache together.
pub const PANEL: usize = 8;

/// Rows that are fetched before any is added, so that many fetches are under way at once. It also keeps the hot loops
/// in functions that are called often, and a browser optimises a function only between calls.
const BATCH: usize = 256;
/// A lane with at most this many bins has room for four copies of them. Successive rows go to different copies, since
/// an addition must wait for the one before it to the same cell.
const COPY: usize = 64;

/// One lane's sums. The padding keeps the same bin of neighbouring lanes out of the same cache set.
#[derive(Clone)]
#[repr(C)]
pub struct Sums {
    pub cells: [Cell; 256],
    padding: [Cell; 4],
}

/// The sums of every lane.
pub type Histogram = Vec<Sums>;

pub fn empty(binned: &Binned) -> Histogram {
    vec![
        Sums {
            cells: [Cell::default(); 256],
            padding: [Cell::default(); 4]
        };
        binned.lanes.len()
    ]
}

/// Up to [`PANEL`] lanes with each row's bins side by side, so that one load fetches them all.
pub struct Panel {
    bins: Vec<u64>,
    /// How far apart the copies of each lane are, as a byte for each.
    copies: u64,
}

/// Some rows' bins and slopes, side by side.
pub struct Batch {
    bins: [u64; BATCH],
    slopes: [Slope; BATCH],
}

impl Default for Batch {
    fn default() -> Self {
        Self {
            bins: [0; BATCH],
            slopes: [Slope::default(); BATCH],
        }
    }
}

impl Panel {
    pub fn all(binned: &Binned) -> Vec<Self> {
        binned
            .lanes
            .par_chunks(PANEL)
            .map(|lanes| Self::new(lanes, binned.rows))
            .collect()
    }

    fn new(lanes: &[Lane], rows: usize) -> Self {
        let mut panel = Self {
            bins: vec![0; rows],
            copies: 0,
        };
        for (slot, lane) in lanes.iter().enumerate() {
            panel
                .bins
                .iter_mut()
                .zip(&lane.bins)
                .for_each(|(row, &bin)| *row |= u64::from(bin) << (8 * slot));
            panel.copies |= if lane.size <= COPY {
                (COPY as u64) << (8 * slot)
            } else {
                0
            };
        }
        panel
    }

    /// Sets the `sums` of this panel's `lanes` to those of `rows`, which ascend.
    pub fn count(
        &self,
        sums: &mut [Sums],
        lanes: &[Lane],
        rows: &[u32],
        slopes: &[Slope],
        batch: &mut Batch,
    ) {
        let add = [
            add::<1>,
            add::<2>,
            add::<3>,
            add::<4>,
            add::<5>,
            add::<6>,
            add::<7>,
            add::<PANEL>,
        ][sums.len() - 1];
        let copies = if rows.len() > 2 * BATCH {
            self.copies
        } else {
            0
        };
        clear(sums, lanes);
        for rows in rows.chunks(BATCH) {
            let span = rows[0] as usize..rows[rows.len() - 1] as usize + 1;
            let (bins, slopes) = if span.len() == rows.len() {
                (&self.bins[span.clone()], &slopes[span])
            } else {
                self.fetch(rows, slopes, batch);
                (&batch.bins[..rows.len()], &batch.slopes[..])
            };
            add(sums, bins, slopes, copies);
        }
        for (sums, lane) in sums
            .iter_mut()
            .zip(lanes)
            .filter(|(_, lane)| copies > 0 && lane.size <= COPY)
        {
            for bin in (COPY..256)
                .step_by(COPY)
                .flat_map(|copy| copy..copy + lane.size)
            {
                let copied = std::mem::take(&mut sums.cells[bin]);
                sums.cells[bin % COPY] += copied;
            }
        }
    }

    #[inline(never)]
    fn fetch(&self, rows: &[u32], slopes: &[Slope], batch: &mut Batch) {
        let slopes = &slopes[..self.bins.len()];
        for ((&row, bins), slope) in rows.iter().zip(&mut batch.bins).zip(&mut batch.slopes) {
            *bins = self.bins[row as usize];
            *slope = slopes[row as usize];
        }
    }
}

fn add<const N: usize>(sums: &mut [Sums], bins: &[u64], slopes: &[Slope], copies: u64) {
    let sums = &mut sums[..N];
    let mut copy = 0;
    for (&bins, &slope) in bins.iter().zip(slopes) {
        let bins = bins | copy;
        let cell = slope.cell();
        copy = copy.wrapping_add(copies) & (3 * copies);
        for (slot, sums) in sums.iter_mut().enumerate() {
            sums.cells[usize::from((bins >> (8 * slot)) as u8)] += cell;
        }
    }
}

/// Combines each used cell of `from` into its fellow in `into`.
#[inline]
pub fn combine(
    into: &mut [Sums],
    from: &[Sums],
    lanes: &[Lane],
    with: impl Fn(Cell, Cell) -> Cell,
) {
    for ((into, from), lane) in into.iter_mut().zip(from).zip(lanes) {
        into.cells[..lane.size]
            .iter_mut()
            .zip(&from.cells)
            .for_each(|(into, &from)| *into = with(*into, from));
    }
}

pub fn clear(sums: &mut [Sums], lanes: &[Lane]) {
    sums.iter_mut()
        .zip(lanes)
        .for_each(|(sums, lane)| sums.cells[..lane.size].fill(Cell::default()));
}
