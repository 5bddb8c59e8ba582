//! Summing a forest node's rows by bin: as means, for numbers and two classes, or as counts of each class.
//!
//! A node sees only a few features, so its histograms are counted afresh. They are left clear by wiping only the
//! bins that were filled, and a small node notes those as it goes, so its cost does not depend on the bin count.

use super::bins::{Binned, Lane};
use super::cell::{Cell, Entry};
use super::split::{BinSet, Demands, Split, Squares, Sweep, improve, list_filled};

/// Lanes counted in one pass over the rows.
const TOGETHER: usize = 4;
/// From this many rows, every other one is added to a copy of the cells, since an addition must wait for the one
/// before it to the same cell.
const COPIED_ROWS: usize = 512;
/// The most classes by whose share a category's levels are ordered.
const MOST_ORDERS: usize = 4;

pub trait Tally {
    fn entry(target: i64, weight: u32, row: u32) -> Entry;
    /// How many values a node has.
    fn width(&self) -> usize;
    /// Takes up a node, and writes its values.
    fn open(&mut self, entries: &[Entry], values: &mut [f64]);
    /// Whether the rows differ in their target.
    fn is_mixed(&self, entries: &[Entry]) -> bool;
    /// The quality of the open node, unsplit.
    fn unsplit(&self) -> f64;
    fn search(
        &mut self,
        best: &mut Option<Split>,
        entries: &[Entry],
        binned: &Binned,
        lanes: &[usize],
        demands: Demands,
    );
}

fn list<'a>(set: &BinSet, room: &'a mut [u8; 256]) -> &'a [u8] {
    let mut count = 0;
    set.for_each(|bin| {
        room[count & 255] = bin;
        count += 1;
    });
    &room[..count]
}

/// An entry's sum is its weight times its target, which is `(value - offset) / unit`.
pub struct Means {
    offset: f64,
    unit: f64,
    total: Cell,
    cells: Box<[[Cell; 256]; 2 * TOGETHER]>,
    filled: [u8; 256],
}

impl Means {
    pub fn new(offset: f64, unit: f64) -> Self {
        let cells = Box::new([[Cell::default(); 256]; 2 * TOGETHER]);
        Self {
            offset,
            unit,
            total: Cell::default(),
            cells,
            filled: [0; 256],
        }
    }
}

#[inline(never)]
fn count_lanes<const N: usize>(
    cells: &mut [[Cell; 256]; 2 * TOGETHER],
    entries: &[Entry],
    binned: &Binned,
    lanes: &[usize],
) {
    let bins: [&[u8]; N] =
        std::array::from_fn(|slot| &binned.lanes[lanes[slot]].bins[..binned.rows]);
    let mut add = |entry: &Entry, copy: usize| {
        let row = entry.row();
        let cell = entry.cell();
        for slot in 0..N {
            cells[copy + slot][usize::from(bins[slot][row])] += cell;
        }
    };
    if entries.len() < COPIED_ROWS {
        return entries.iter().for_each(|entry| add(entry, 0));
    }
    let (pairs, rest) = entries.as_chunks();
    for [even, odd] in pairs {
        add(even, 0);
        add(odd, TOGETHER);
    }
    rest.iter().for_each(|entry| add(entry, 0));
    let (own, copies) = cells.split_at_mut(TOGETHER);
    for ((own, copy), &lane) in own.iter_mut().zip(copies).zip(lanes) {
        own[..binned.lanes[lane].size]
            .iter_mut()
            .zip(copy)
            .for_each(|(own, copy)| *own += std::mem::take(copy));
    }
}

impl Tally for Means {
    #[inline]
    fn entry(target: i64, weight: u32, row: u32) -> Entry {
        Entry::new(target * i64::from(weight), weight, row)
    }

    fn width(&self) -> usize {
        1
    }

    fn open(&mut self, entries: &[Entry], values: &mut [f64]) {
        self.total = entries
            .iter()
            .fold(Cell::default(), |total, entry| total + entry.cell());
        values[0] =
            self.offset + self.total.sum() as f64 / f64::from(self.total.weight()) * self.unit;
    }

    fn is_mixed(&self, entries: &[Entry]) -> bool {
        let target = entries[0].cell().sum() / i64::from(entries[0].cell().weight());
        entries
            .iter()
            .any(|entry| entry.cell().sum() != target * i64::from(entry.cell().weight()))
    }

    fn unsplit(&self) -> f64 {
        Squares::unsplit(self.total, 0.0)
    }

    fn search(
        &mut self,
        best: &mut Option<Split>,
        entries: &[Entry],
        binned: &Binned,
        lanes: &[usize],
        demands: Demands,
    ) {
        for lanes in lanes.chunks(TOGETHER) {
            match lanes.len() {
                1 => count_lanes::<1>(&mut self.cells, entries, binned, lanes),
                2 => count_lanes::<2>(&mut self.cells, entries, binned, lanes),
                3 => count_lanes::<3>(&mut self.cells, entries, binned, lanes),
                _ => count_lanes::<4>(&mut self.cells, entries, binned, lanes),
            }
            for (&index, cells) in lanes.iter().zip(self.cells.iter_mut()) {
                let lane = &binned.lanes[index];
                let filled = filled_bins(
                    entries,
                    lane,
                    |bin| cells[bin].count() > 0,
                    &mut self.filled,
                );
                improve(
                    best,
                    &mut Squares::new(cells, self.total, 0.0, 0.0),
                    (index, lane),
                    filled,
                    demands,
                );
                filled
                    .iter()
                    .for_each(|&bin| cells[usize::from(bin)] = Cell::default());
            }
        }
    }
}

/// From the rows or from the bins, whichever are fewer.
#[inline]
fn filled_bins<'a>(
    entries: &[Entry],
    lane: &Lane,
    holds_rows: impl Fn(usize) -> bool,
    room: &'a mut [u8; 256],
) -> &'a [u8] {
    if entries.len() * 3 < lane.size {
        let mut set = BinSet::default();
        entries
            .iter()
            .for_each(|entry| set.insert(lane.bins[entry.row()]));
        list(&set, room)
    } else {
        list_filled((0..lane.size.min(256)).map(holds_rows), room)
    }
}

/// An entry's sum is the index of its class.
pub struct Classes {
    counts: Counts,
    /// Each class's place among those in the open node.
    places: Vec<usize>,
    filled: [u8; 256],
}

/// Weights by class. Only the classes of the open node take part, which deep in a tree are few.
struct Counts {
    entropy: bool,
    rows: u32,
    /// Heaviest class first.
    total: Vec<u32>,
    left: Vec<u32>,
    left_rows: u32,
    /// `total.len()` weights for each bin.
    weights: Vec<u32>,
    bin_rows: [u32; 256],
}

impl Classes {
    pub fn new(classes: usize, entropy: bool) -> Self {
        let total = Vec::new();
        let left = Vec::new();
        let weights = vec![0; 256 * classes];
        let counts = Counts {
            entropy,
            rows: 0,
            total,
            left,
            left_rows: 0,
            weights,
            bin_rows: [0; 256],
        };
        Self {
            counts,
            places: vec![0; classes],
            filled: [0; 256],
        }
    }
}

impl Counts {
    fn of_bin(&self, bin: u8) -> &[u32] {
        &self.weights[usize::from(bin) * self.total.len()..][..self.total.len()]
    }

    /// Minus the side's weight times its impurity, up to a term that both sides together always have.
    #[inline]
    fn purity(&self, weights: impl Iterator<Item = u32>) -> f64 {
        if self.entropy {
            let x_ln_x = |x: f64| if x > 1.0 { x * libm::log(x) } else { 0.0 };
            let (total, terms) = weights
                .map(f64::from)
                .fold((0.0, 0.0), |(total, terms), x| {
                    (total + x, terms + x_ln_x(x))
                });
            terms - x_ln_x(total)
        } else {
            let (total, squares) = weights
                .map(u64::from)
                .fold((0, 0), |(total, squares), x| (total + x, squares + x * x));
            squares as f64 / total as f64
        }
    }
}

impl Sweep for Counts {
    fn rows(&self) -> u32 {
        self.rows
    }

    fn rows_in(&self, bin: u8) -> u32 {
        self.bin_rows[usize::from(bin)]
    }

    fn restart(&mut self) {
        self.left.clear();
        self.left.resize(self.total.len(), 0);
        self.left_rows = 0;
    }

    #[inline]
    fn move_left(&mut self, bin: u8) -> u32 {
        let own = &self.weights[usize::from(bin) * self.total.len()..];
        self.left
            .iter_mut()
            .zip(own)
            .for_each(|(left, weight)| *left += weight);
        self.left_rows += self.rows_in(bin);
        self.left_rows
    }

    #[inline]
    fn quality(&self) -> f64 {
        let right = self
            .total
            .iter()
            .zip(&self.left)
            .map(|(total, left)| total - left);
        self.purity(self.left.iter().copied()) + self.purity(right)
    }

    fn orders(&self) -> usize {
        if self.total.len() == 2 {
            1
        } else {
            self.total.len().min(MOST_ORDERS)
        }
    }

    fn rank(&self, order: usize, bin: u8) -> f64 {
        f64::from(self.of_bin(bin)[order]) / f64::from(self.of_bin(bin).iter().sum::<u32>())
    }
}

impl Tally for Classes {
    #[inline]
    fn entry(class: i64, weight: u32, row: u32) -> Entry {
        Entry::new(class, weight, row)
    }

    fn width(&self) -> usize {
        tablab_format::model::outputs(self.places.len())
    }

    fn open(&mut self, entries: &[Entry], values: &mut [f64]) {
        let Counts {
            rows,
            total,
            left: by_class,
            ..
        } = &mut self.counts;
        *rows = entries.len() as u32;
        by_class.clear();
        by_class.resize(self.places.len(), 0);
        entries
            .iter()
            .for_each(|entry| by_class[entry.cell().sum() as usize] += entry.cell().weight());
        let weight = f64::from(by_class.iter().sum::<u32>());
        // Of two classes, only the second has a value.
        values
            .iter_mut()
            .rev()
            .zip(by_class.iter().rev())
            .for_each(|(value, &own)| *value = f64::from(own) / weight);
        total.clear();
        total.extend((0..by_class.len() as u32).filter(|&class| by_class[class as usize] > 0));
        total.sort_unstable_by_key(|&class| (std::cmp::Reverse(by_class[class as usize]), class));
        for (place, class) in total.iter_mut().enumerate() {
            self.places[*class as usize] = place;
            *class = by_class[*class as usize];
        }
    }

    fn is_mixed(&self, _: &[Entry]) -> bool {
        self.counts.total.len() > 1
    }

    fn unsplit(&self) -> f64 {
        self.counts.purity(self.counts.total.iter().copied())
    }

    fn search(
        &mut self,
        best: &mut Option<Split>,
        entries: &[Entry],
        binned: &Binned,
        lanes: &[usize],
        demands: Demands,
    ) {
        let counts = &mut self.counts;
        let present = counts.total.len();
        for &index in lanes {
            let lane = &binned.lanes[index];
            for entry in entries {
                let bin = usize::from(lane.bins[entry.row()]);
                let cell = entry.cell();
                counts.weights[bin * present + self.places[cell.sum() as usize]] += cell.weight();
                counts.bin_rows[bin] += 1;
            }
            let filled = filled_bins(
                entries,
                lane,
                |bin| counts.bin_rows[bin] > 0,
                &mut self.filled,
            );
            improve(best, counts, (index, lane), filled, demands);
            for bin in filled.iter().map(|&bin| usize::from(bin)) {
                counts.weights[bin * present..][..present].fill(0);
                counts.bin_rows[bin] = 0;
            }
        }
    }
}
