//! Finding the best split of one lane from its histogram, for any measure of quality.

use super::bins::{Cuts, Lane};
use super::cell::Cell;

/// Which bins go left.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Rule {
    UpTo {
        bin: u8,
        blank_left: bool,
    },
    /// Never holds bin 0.
    Among(BinSet),
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct BinSet([u64; 4]);

impl BinSet {
    #[inline(always)]
    pub fn insert(&mut self, bin: u8) {
        self.0[usize::from(bin >> 6)] |= 1 << (bin & 63);
    }

    #[inline(always)]
    pub fn contains(&self, bin: u8) -> bool {
        self.0[usize::from(bin >> 6)] >> (bin & 63) & 1 == 1
    }

    /// Visits the bins in ascending order.
    #[inline]
    pub fn for_each(&self, mut visit: impl FnMut(u8)) {
        for (index, mut word) in self.0.into_iter().enumerate() {
            while word != 0 {
                visit(index as u8 * 64 + word.trailing_zeros() as u8);
                word &= word - 1;
            }
        }
    }
}

/// Runs `$body` with `$goes_left` as a closure from a bin to its side, compiled apart for each kind of rule.
macro_rules! with_rule {
    ($rule:expr, |$goes_left:ident| $body:expr) => {
        match $rule {
            $crate::trees::split::Rule::UpTo { bin, blank_left } => {
                // Shifting down by one wraps the blanks round to the far right.
                let shift = u8::from(!blank_left);
                let $goes_left = move |own: u8| own.wrapping_sub(shift) <= bin - shift;
                $body
            }
            $crate::trees::split::Rule::Among(set) => {
                let $goes_left = move |own: u8| set.contains(own);
                $body
            }
        }
    };
}
pub(super) use with_rule;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Split {
    pub lane: usize,
    pub rule: Rule,
    /// The quality of the two sides, from which the node's own is yet to be taken.
    pub quality: f64,
    pub left_rows: u32,
}

/// Moves one lane's bins from the right side of a split to the left, and judges the result.
pub trait Sweep {
    fn rows(&self) -> u32;
    fn rows_in(&self, bin: u8) -> u32;
    /// Puts every bin on the right.
    fn restart(&mut self);
    /// Returns the rows now on the left.
    fn move_left(&mut self, bin: u8) -> u32;
    fn quality(&self) -> f64;
    /// How many orders of a category's levels are worth trying.
    fn orders(&self) -> usize;
    fn rank(&self, order: usize, bin: u8) -> f64;
}

/// What a split must satisfy.
#[derive(Debug, Clone, Copy)]
pub struct Demands {
    pub min_leaf: u32,
    /// A level with fewer rows in the node stays on the right, with the blanks.
    pub min_level: u32,
}

/// Replaces `best` if the lane has a better split. `filled` lists its bins that hold rows, ascending.
#[inline]
pub fn improve(
    best: &mut Option<Split>,
    sweep: &mut impl Sweep,
    (index, lane): (usize, &Lane),
    filled: &[u8],
    demands: Demands,
) {
    let (has_blanks, values) = match filled {
        [] | [_] => return,
        [0, values @ ..] => (true, values),
        values => (false, values),
    };
    let floor = best.map_or(f64::MIN, |best| best.quality);
    let found = match lane.cuts {
        Cuts::Edges(_) => by_threshold(sweep, values, has_blanks, lane.size, demands, floor),
        Cuts::Levels { .. } => by_subset(sweep, values, has_blanks, demands, floor),
    };
    if let Some((
        rule,
        Prefix {
            quality, left_rows, ..
        },
    )) = found
    {
        *best = Some(Split {
            lane: index,
            rule,
            quality,
            left_rows,
        });
    }
}

#[derive(Clone, Copy)]
struct Prefix {
    length: usize,
    quality: f64,
    left_rows: u32,
}

/// Moves `bins` left one by one, and gives the best place to stop if it beats `floor`.
#[inline(always)]
fn best_prefix(
    sweep: &mut impl Sweep,
    bins: impl Iterator<Item = u8>,
    min_leaf: u32,
    floor: f64,
) -> Option<Prefix> {
    let most = sweep.rows().saturating_sub(min_leaf);
    let mut best = Prefix {
        length: 0,
        quality: floor,
        left_rows: 0,
    };
    for (index, bin) in bins.enumerate() {
        let left_rows = sweep.move_left(bin);
        if left_rows > most {
            break;
        }
        if left_rows >= min_leaf {
            let quality = sweep.quality();
            if quality > best.quality {
                best = Prefix {
                    length: index + 1,
                    quality,
                    left_rows,
                };
            }
        }
    }
    (best.length > 0).then_some(best)
}

fn by_threshold(
    sweep: &mut impl Sweep,
    values: &[u8],
    has_blanks: bool,
    size: usize,
    demands: Demands,
    mut floor: f64,
) -> Option<(Rule, Prefix)> {
    let mut found = None;
    for blanks_first in [false, true].into_iter().take(1 + usize::from(has_blanks)) {
        sweep.restart();
        if blanks_first {
            sweep.move_left(0);
        }
        if let Some(prefix) = best_prefix(sweep, values.iter().copied(), demands.min_leaf, floor) {
            // Halfway across the bins that this node leaves empty.
            let last = values[prefix.length - 1];
            let bin = values
                .get(prefix.length)
                .map_or((size - 1) as u8, |&next| last.midpoint(next - 1));
            // Blanks that training never saw here follow the majority.
            let blank_left = if has_blanks {
                blanks_first
            } else {
                prefix.left_rows >= sweep.rows() - prefix.left_rows
            };
            floor = prefix.quality;
            found = Some((Rule::UpTo { bin, blank_left }, prefix));
        }
    }
    found
}

fn by_subset(
    sweep: &mut impl Sweep,
    values: &[u8],
    has_blanks: bool,
    demands: Demands,
    floor: f64,
) -> Option<(Rule, Prefix)> {
    // Most categories are small, and clearing room for a large one would cost more than their search.
    if values.len() <= 16 {
        search_subsets(
            sweep,
            values,
            has_blanks,
            demands,
            floor,
            &mut [(0.0, 0); 16],
        )
    } else {
        search_subsets(
            sweep,
            values,
            has_blanks,
            demands,
            floor,
            &mut [(0.0, 0); 255],
        )
    }
}

fn search_subsets(
    sweep: &mut impl Sweep,
    values: &[u8],
    has_blanks: bool,
    demands: Demands,
    mut floor: f64,
    room: &mut [(f64, u8)],
) -> Option<(Rule, Prefix)> {
    let mut count = 0;
    for &bin in values
        .iter()
        .filter(|&&bin| sweep.rows_in(bin) >= demands.min_level)
    {
        room[count].1 = bin;
        count += 1;
    }
    let ranked = &mut room[..count];
    // With rows that must stay right, the two ends of an order give different splits.
    let lopsided = has_blanks || count < values.len();
    let mut found = None;
    for order in 0..sweep.orders() {
        ranked
            .iter_mut()
            .for_each(|(rank, bin)| *rank = sweep.rank(order, *bin));
        ranked.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        for _ in 0..=usize::from(lopsided) {
            sweep.restart();
            if let Some(mut prefix) = best_prefix(
                sweep,
                ranked.iter().map(|&(_, bin)| bin),
                demands.min_leaf,
                floor,
            ) {
                let (mut left, right) = ranked.split_at(prefix.length);
                // Unseen levels go right, so that is made the larger side where there is a choice.
                if !lopsided && prefix.left_rows > sweep.rows() - prefix.left_rows {
                    left = right;
                    prefix.left_rows = sweep.rows() - prefix.left_rows;
                }
                let mut set = BinSet::default();
                left.iter().for_each(|&(_, bin)| set.insert(bin));
                floor = prefix.quality;
                found = Some((Rule::Among(set), prefix));
            }
            ranked.reverse();
        }
    }
    found
}

/// Quality as sum² / (weight + ridge) on each side: the fall in squared error, in Gini impurity of two classes, or
/// in a second-order loss.
pub struct Squares<'a> {
    cells: &'a [Cell; 256],
    total: Cell,
    left: Cell,
    ridge: f64,
    /// Weight that pulls a level's mean toward the node's when levels are ranked.
    smoothing: f64,
}

impl<'a> Squares<'a> {
    pub fn new(cells: &'a [Cell; 256], total: Cell, ridge: f64, smoothing: f64) -> Self {
        Self {
            cells,
            total,
            left: Cell::default(),
            ridge,
            smoothing,
        }
    }

    /// The best quality of any threshold among the first `size` bins, or `floor` if none beats it.
    ///
    /// With sums a and b over weights x and y, a²/x + b²/y is (a + b)²/(x + y) + (a - x·mean)²·(x + y)/(x·y). Nearly
    /// every bin is ruled out by comparing that last term, which needs no division.
    pub fn best_threshold(&mut self, size: usize, min_leaf: u32, mut floor: f64) -> f64 {
        let sum = self.total.sum() as f64;
        let weight = f64::from(self.total.weight()) + 2.0 * self.ridge;
        let mean = sum / weight;
        let allowed = min_leaf..=self.rows().saturating_sub(min_leaf);
        let bar_of = |floor: f64| (floor * (1.0 - 1e-9) - sum * mean) / weight;
        let blanks = self.cells[0];
        let mut bar = bar_of(floor);
        for start in [Cell::default(), blanks]
            .into_iter()
            .take(1 + usize::from(blanks.count() > 0))
        {
            let mut left_sum = start.sum();
            let mut left_weight = start.weight();
            let mut left_rows = start.count();
            for cell in &self.cells[1..size] {
                left_sum = left_sum + cell.sum();
                left_weight = left_weight + cell.weight();
                left_rows += cell.count();
                let x = f64::from(left_weight) + self.ridge;
                let gap = left_sum as f64 - x * mean;
                if gap * gap > bar * x * (weight - x) && allowed.contains(&left_rows) {
                    self.left = Cell::new(left_sum, left_weight, left_rows);
                    let quality = self.quality();
                    if quality > floor {
                        floor = quality;
                        bar = bar_of(quality);
                    }
                }
            }
        }
        floor
    }

    /// The quality of leaving these rows together.
    pub fn unsplit(total: Cell, ridge: f64) -> f64 {
        let sum = total.sum() as f64;
        sum * sum / (f64::from(total.weight()) + ridge)
    }
}

impl Sweep for Squares<'_> {
    #[inline(always)]
    fn rows(&self) -> u32 {
        self.total.count()
    }

    #[inline(always)]
    fn rows_in(&self, bin: u8) -> u32 {
        self.cells[usize::from(bin)].count()
    }

    #[inline(always)]
    fn restart(&mut self) {
        self.left = Cell::default();
    }

    #[inline(always)]
    fn move_left(&mut self, bin: u8) -> u32 {
        self.left += self.cells[usize::from(bin)];
        self.left.count()
    }

    #[inline(always)]
    fn quality(&self) -> f64 {
        let right = self.total - self.left;
        let left_sum = self.left.sum() as f64;
        let left_weight = f64::from(self.left.weight()) + self.ridge;
        let right_sum = right.sum() as f64;
        let right_weight = f64::from(right.weight()) + self.ridge;
        (left_sum * left_sum * right_weight + right_sum * right_sum * left_weight)
            / (left_weight * right_weight)
    }

    fn orders(&self) -> usize {
        1
    }

    #[inline]
    fn rank(&self, _: usize, bin: u8) -> f64 {
        let cell = self.cells[usize::from(bin)];
        let mean = self.total.sum() as f64 / f64::from(self.total.weight());
        (cell.sum() as f64 + self.smoothing * mean) / (f64::from(cell.weight()) + self.smoothing)
    }
}

/// Lists the bins for which `holds_rows` is true, without a branch.
#[inline]
pub fn list_filled(holds_rows: impl Iterator<Item = bool>, room: &mut [u8; 256]) -> &[u8] {
    let mut count = 0;
    for (bin, holds) in holds_rows.enumerate() {
        room[count & 255] = bin as u8;
        count += usize::from(holds);
    }
    &room[..count]
}
