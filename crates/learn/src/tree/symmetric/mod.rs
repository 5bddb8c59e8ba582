//! Growing a symmetric tree, as CatBoost does: one split for each depth, which all its nodes make.
//!
//! A node has a slot in the histograms. The larger child keeps its parent's slot and the smaller
//! takes a new one, so only the smaller children are built from rows. The sums are `f32`, and each
//! column's are added in the rows' order.

mod histogram;
pub mod predictor;

use std::ops::Range;

use rayon::prelude::*;

use self::histogram::{Candidate, ColumnSums, Level, RowSums};
use super::binning::{BinMapping, BinnedColumn, BinnedData};
use super::split::{BinSet, SplitRule, with_rule};
use crate::error::FitError;
use crate::random::{Random, derive_seed};

/// Columns that are built in one pass over the rows.
const GROUP_COLUMNS: usize = 4;
/// Fewer rows times columns than this are not worth waking another thread for.
const PARALLEL_CELLS: usize = 1 << 20;
const MAX_HISTOGRAM_BYTES: usize = 512 << 20;
/// Draws of noise, from which each column takes a stretch.
const N_DRAWS: usize = 4096;

#[derive(Debug, Clone, Copy)]
pub struct SymmetricParams {
    pub depth: usize,
    pub l2: f64,
    pub feature_fraction: f64,
    pub random_thresholds: bool,
    pub random_strength: f64,
}

#[derive(Debug, Clone, Copy)]
pub struct LevelSplit {
    /// An index into the binned columns.
    pub column: usize,
    pub rule: SplitRule,
    pub gain: f64,
}

/// Its buffers are reused from tree to tree. A row has `D` sums: its gradients, and last its weight.
pub struct SymmetricGrower<'a, const D: usize> {
    binned: &'a BinnedData,
    params: SymmetricParams,
    has_missing: Vec<bool>,
    noise: Vec<f32>,
    features: Vec<usize>,
    columns: Vec<ColumnSums<D>>,
    /// The rows that are in new slots.
    new_rows: Vec<RowSums<D>>,
    goes_right: Vec<u8>,
    /// Each row's slot, and each slot's leaf.
    pub slots: Vec<u8>,
    pub leaves: Vec<usize>,
    pub splits: Vec<LevelSplit>,
}

impl<'a, const D: usize> SymmetricGrower<'a, D> {
    pub fn new(
        binned: &'a BinnedData,
        params: SymmetricParams,
        random: &mut Random,
    ) -> Result<Self, FitError> {
        let found = binned.columns.len();
        let n_bins: usize = binned.columns.iter().map(|column| column.n_bins).sum();
        let n_bytes = (n_bins as f64 * params.feature_fraction) * ((2 * D) << params.depth) as f64;
        if n_bytes > MAX_HISTOGRAM_BYTES as f64 {
            let limit = (found as f64 * MAX_HISTOGRAM_BYTES as f64 / n_bytes) as usize;
            return Err(FitError::TooManyColumns { found, limit });
        }
        // The sum of three uniform draws is near enough to a standard normal one.
        let mut draw = || (2.0 * (random.unit() + random.unit() + random.unit()) - 3.0) as f32;
        let has_missing = binned.columns.iter().map(|column| column.bins.contains(&0));
        Ok(Self {
            binned,
            params,
            has_missing: has_missing.collect(),
            noise: (0..N_DRAWS + 256).map(|_| draw()).collect(),
            features: (0..binned.features.len()).collect(),
            columns: Vec::new(),
            new_rows: Vec::new(),
            goes_right: vec![0; binned.n_rows],
            slots: vec![0; binned.n_rows],
            leaves: Vec::new(),
            splits: Vec::new(),
        })
    }

    /// A row whose weight is 0 gets a slot, but has no say in the splits.
    pub fn grow(&mut self, gradients: &[[f32; D]], random: &mut Random) {
        self.draw_columns(random);
        self.slots.fill(0);
        self.leaves = vec![0];
        self.splits.clear();
        let noise_scale = self.params.random_strength as f32 * standard_error(gradients);
        let mut totals = Vec::new();
        for _ in 0..self.params.depth {
            self.list_new_rows(gradients, &mut totals);
            let level = Level {
                rows: &self.new_rows,
                totals: &totals,
                l2: (self.params.l2 as f32).max(1e-3),
            };
            let seed = random.bits();
            let search = |group: &mut [ColumnSums<D>]| {
                level.build(group, self.binned);
                let best_of = |sums: &ColumnSums<D>| {
                    let column = &self.binned.columns[sums.column];
                    let seed = derive_seed(seed, sums.column as u64);
                    let mut bins = candidate_bins(column, self.has_missing[sums.column]);
                    if self.params.random_thresholds && is_number(column) && !bins.is_empty() {
                        bins.start += (seed >> 32) as usize % bins.len();
                        bins.end = bins.start + 1;
                    }
                    let noise = &self.noise[(seed % N_DRAWS as u64) as usize..];
                    level.best_candidate(sums, is_number(column), bins, noise, noise_scale)
                };
                group.iter().map(best_of).fold(None, Candidate::better)
            };
            let best = if level.rows.len() * self.columns.len() < PARALLEL_CELLS {
                let groups = self.columns.chunks_mut(GROUP_COLUMNS);
                groups.map(search).fold(None, Candidate::better)
            } else {
                let groups = self.columns.par_chunks_mut(GROUP_COLUMNS);
                groups.map(search).reduce(|| None, Candidate::better)
            };
            let Some(best) = best else { break };
            let gain = f64::from(best.proxy_gain - level.unsplit_proxy_gain()).max(0.0);
            self.split(best, gain);
        }
    }

    fn draw_columns(&mut self, random: &mut Random) {
        let n_features = self.features.len();
        // Less a little, or 0.3 of 10 would round up to 4.
        let n_drawn = (self.params.feature_fraction * n_features as f64 - 1e-9).ceil() as usize;
        if n_drawn < n_features {
            random.shuffle(&mut self.features);
        }
        let drawn = self.features.iter().take(n_drawn.max(1));
        let columns = drawn.flat_map(|&feature| self.binned.features[feature].clone());
        self.columns
            .resize_with(columns.clone().count(), ColumnSums::default);
        for (sums, column) in self.columns.iter_mut().zip(columns) {
            sums.reset(column, self.binned.columns[column].n_bins);
        }
    }

    /// Also moves their sums in `totals` from their parents' slots to their own.
    fn list_new_rows(&mut self, gradients: &[[f32; D]], totals: &mut Vec<[f32; D]>) {
        let n_old = self.leaves.len() / 2;
        // Every row is written and only the new ones are kept, which needs no branch.
        self.new_rows.resize(gradients.len() + 1, RowSums::ZERO);
        let mut n_kept = 0;
        for (row, (&sums, &slot)) in (0..).zip(gradients.iter().zip(&self.slots)) {
            self.new_rows[n_kept] = RowSums { row, slot, sums };
            n_kept += usize::from((usize::from(slot) >= n_old) & (sums[D - 1] > 0.0));
        }
        self.new_rows.truncate(n_kept);
        totals.resize(self.leaves.len(), [0.0; D]);
        for row in &self.new_rows {
            histogram::add(&mut totals[usize::from(row.slot)], row.sums, 1.0);
        }
        for slot in 0..n_old {
            let of_smaller = totals[slot + n_old];
            histogram::add(&mut totals[slot], of_smaller, -1.0);
        }
    }

    fn split(&mut self, best: Candidate, gain: f64) {
        let column = &self.binned.columns[best.column];
        let mut rule = SplitRule::UpTo {
            bin: best.bin,
            missing_left: true,
        };
        if !is_number(column) {
            // The missing values can only go right, so to stand alone they send all levels left.
            let mut levels = BinSet::default();
            let bins = (1..column.n_bins).map(|bin| bin as u8);
            let on_left = bins.filter(|&bin| best.bin == 0 || bin == best.bin);
            on_left.for_each(|bin| levels.insert(bin));
            rule = SplitRule::Among(levels);
        }
        with_rule!(rule, |goes_left| {
            for (side, &bin) in self.goes_right.iter_mut().zip(&column.bins) {
                *side = u8::from(!goes_left(bin));
            }
        });

        // How many more of each slot's rows go right than left.
        let mut leads = [0i32; 256];
        for (&slot, &side) in self.slots.iter().zip(&self.goes_right) {
            leads[usize::from(slot)] += 2 * i32::from(side) - 1;
        }
        let n_slots = self.leaves.len();
        let larger_sides = leads.map(|lead| u8::from(lead > 0));
        for (slot, &side) in self.slots.iter_mut().zip(&self.goes_right) {
            *slot += (side ^ larger_sides[usize::from(*slot)]) * n_slots as u8;
        }
        for (slot, larger_side) in larger_sides.into_iter().enumerate().take(n_slots) {
            let leaf = |side: u8| self.leaves[slot] + usize::from(side) * n_slots;
            let [larger, smaller] = [0, 1].map(|flip| leaf(larger_side ^ flip));
            self.leaves[slot] = larger;
            self.leaves.push(smaller);
        }

        if let SplitRule::UpTo { missing_left, .. } = &mut rule {
            // Missing values that training never saw follow the majority.
            *missing_left = self.has_missing[best.column] || leads.iter().sum::<i32>() <= 0;
        }
        self.splits.push(LevelSplit {
            column: best.column,
            rule,
            gain,
        });
    }
}

fn is_number(column: &BinnedColumn) -> bool {
    matches!(column.mapping, BinMapping::Edges(_))
}

/// Of a number, the last bins that may go left. Of a category, the bins that may stand alone.
fn candidate_bins(column: &BinnedColumn, has_missing: bool) -> Range<usize> {
    let is_divisible = column.n_bins > 2 || (column.n_bins == 2 && has_missing);
    match is_divisible {
        true => usize::from(!has_missing)..column.n_bins - usize::from(is_number(column)),
        false => 0..0,
    }
}

/// Of the root of a split's proxy gain, if the gradients were noise.
fn standard_error<const D: usize>(gradients: &[[f32; D]]) -> f32 {
    let mut totals = [0.0; D];
    for sums in gradients {
        let mut squares = sums.map(|sum| sum * sum);
        squares[D - 1] = sums[D - 1];
        histogram::add(&mut totals, squares, 1.0);
    }
    let squares: f32 = totals[..D - 1].iter().sum();
    (squares / (D - 1) as f32 / totals[D - 1].max(1e-20)).sqrt()
}
