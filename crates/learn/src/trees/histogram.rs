//! Boosting's histograms, counted from bins laid out row by row.

use rayon::prelude::*;

use super::bins::{Binned, Lane};
use super::cell::Cell;

/// Lanes in a panel. Their histograms fit the first-level cache together.
pub const PANEL: usize = 8;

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
    vec![Sums { cells: [Cell::default(); 256], padding: [Cell::default(); 4] }; binned.lanes.len()]
}

/// Up to [`PANEL`] lanes with each row's bins side by side, so that one load fetches them all.
pub struct Panel(Vec<[u8; PANEL]>);

impl Panel {
    pub fn all(binned: &Binned) -> Vec<Self> {
        binned.lanes.par_chunks(PANEL).map(|lanes| Self::new(lanes, binned.rows)).collect()
    }

    fn new(lanes: &[Lane], rows: usize) -> Self {
        let mut panel = vec![[0; PANEL]; rows];
        for (slot, lane) in lanes.iter().enumerate() {
            panel.iter_mut().zip(&lane.bins).for_each(|(row, &bin)| row[slot] = bin);
        }
        Self(panel)
    }

    /// Adds the cells of `rows` to this panel's `sums`.
    pub fn count(&self, sums: &mut [Sums], rows: &[u32], cells: &[Cell]) {
        let count = match sums.len() {
            1 => count::<1>,
            2 => count::<2>,
            3 => count::<3>,
            4 => count::<4>,
            5 => count::<5>,
            6 => count::<6>,
            7 => count::<7>,
            _ => count::<PANEL>,
        };
        // In pieces, because a browser optimises a function only between calls.
        rows.chunks(4096).for_each(|rows| count(sums, rows, &self.0, cells));
    }
}

fn count<const N: usize>(sums: &mut [Sums], rows: &[u32], bins: &[[u8; PANEL]], cells: &[Cell]) {
    let (sums, cells) = (&mut sums[..N], &cells[..bins.len()]);
    for &row in rows {
        let (bins, cell) = (bins[row as usize], cells[row as usize]);
        for slot in 0..N {
            sums[slot].cells[usize::from(bins[slot])] += cell;
        }
    }
}

/// Combines each used cell of `from` into its fellow in `into`.
#[inline]
pub fn combine(into: &mut [Sums], from: &[Sums], lanes: &[Lane], with: impl Fn(Cell, Cell) -> Cell) {
    for ((into, from), lane) in into.iter_mut().zip(from).zip(lanes) {
        into.cells[..lane.size].iter_mut().zip(&from.cells).for_each(|(into, &from)| *into = with(*into, from));
    }
}

pub fn clear(sums: &mut [Sums], lanes: &[Lane]) {
    sums.iter_mut().zip(lanes).for_each(|(sums, lane)| sums.cells[..lane.size].fill(Cell::default()));
}
