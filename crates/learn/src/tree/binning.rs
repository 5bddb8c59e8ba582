//! Cutting the training rows' features into bins of one byte.

use std::convert::Infallible;
use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use crate::base::FoldData;
use crate::dataset::{CategoricalFeature, FeatureBlock, LevelIndexer};
use crate::math::{from_sort_key, sort_key};
use crate::random::{Purpose, Random};

/// Bin 0 of every column holds the missing values, which leaves this many for values.
const VALUE_BINS: usize = 255;
/// Edges are chosen from a sample of this many rows for each bin.
const SAMPLE_PER_BIN: usize = 400;

pub enum BinMapping {
    /// Bin `b` holds the numbers above `edges[b - 2]`, up to `edges[b - 1]`.
    Edges(Vec<f64>),
    /// Bin `b` holds the level `first + b - 1`. Bin 0 also holds the levels of the feature's other
    /// columns.
    Levels { first: u32 },
}

/// A column of bins. A number has one column, and a category one for every 255 levels.
pub struct BinnedColumn {
    pub feature: usize,
    pub mapping: BinMapping,
    /// How many bins it uses, bin 0 among them.
    pub n_bins: usize,
    /// One for each training row.
    pub bins: Vec<u8>,
}

pub struct BinnedData {
    pub n_rows: usize,
    pub columns: Vec<BinnedColumn>,
    /// Each feature's columns.
    pub features: Vec<Range<usize>>,
}

impl BinnedData {
    /// Every tree learner on a fold shares the result.
    pub fn cached(data: &FoldData, max_bins: usize) -> Arc<Self> {
        let compute = || Ok::<_, Infallible>(Self::new(data, max_bins));
        let Ok(binned) = data.fold_cache().get_or_compute(max_bins, compute);
        binned
    }

    fn new(data: &FoldData, max_bins: usize) -> Self {
        let rows = data.rows;
        let sample_size = SAMPLE_PER_BIN * max_bins.max(32);
        let sample = Random::new(data.seed, Purpose::Bins).sample(rows, sample_size);
        let bin_feature = |(feature, block): (usize, &FeatureBlock)| match block {
            FeatureBlock::Dense(dense) => vec![bin_numbers(
                feature,
                dense.as_slice(),
                rows,
                &sample,
                max_bins,
            )],
            FeatureBlock::Categorical(categorical) => bin_levels(feature, categorical, rows),
            // The tree learners' tags have a pipeline make these dense.
            FeatureBlock::Sparse(_) => Vec::new(),
        };
        let blocks = data.features().par_iter().enumerate();
        let by_feature: Vec<Vec<BinnedColumn>> = blocks.map(bin_feature).collect();
        let mut columns = Vec::new();
        let mut features = Vec::new();
        for of_feature in by_feature {
            features.push(columns.len()..columns.len() + of_feature.len());
            columns.extend(of_feature);
        }
        Self {
            n_rows: rows.len(),
            columns,
            features,
        }
    }
}

fn bin_levels(feature: usize, values: &CategoricalFeature, rows: &[u32]) -> Vec<BinnedColumn> {
    let all_levels = values.missing_index();
    let indexer = values.indexer();
    let column = |first: u32| {
        let n_levels = (all_levels - first).min(VALUE_BINS as u32);
        let bin = |&index: &u32| {
            if index.wrapping_sub(first) < n_levels {
                index - first + 1
            } else {
                0
            }
        };
        let bin_of_code: Vec<u32> = indexer.index_of_code.iter().map(bin).collect();
        let to_bins = LevelIndexer {
            index_of_code: &bin_of_code,
            ..indexer
        };
        BinnedColumn {
            feature,
            mapping: BinMapping::Levels { first },
            n_bins: n_levels as usize + 1,
            bins: rows.iter().map(|&row| to_bins.index(row) as u8).collect(),
        }
    };
    let firsts = (0..all_levels.max(1)).step_by(VALUE_BINS);
    firsts.map(column).collect()
}

fn bin_numbers(
    feature: usize,
    values: &[f64],
    rows: &[u32],
    sample: &[u32],
    max_bins: usize,
) -> BinnedColumn {
    let sampled = sample.iter().map(|&row| values[row as usize]);
    let mut keys: Vec<u64> = sampled.filter(|x| !x.is_nan()).map(sort_key).collect();
    if sample.len() < rows.len() {
        // The extremes, so that a rare flag is not lost to the sample. NaN fails both comparisons.
        let mut low = f64::MAX;
        let mut high = f64::MIN;
        for x in rows.iter().map(|&row| values[row as usize]) {
            low = if x < low { x } else { low };
            high = if x > high { x } else { high };
        }
        if low <= high {
            keys.extend([low, high].map(sort_key));
        }
    }
    keys.sort_unstable();
    let edges = quantile_edges(&keys, max_bins);
    let mut bins = vec![0; rows.len()];
    BinSearch::new(&edges).bin(values, rows, &mut bins);
    BinnedColumn {
        feature,
        n_bins: edges.len() + 2,
        mapping: BinMapping::Edges(edges),
        bins,
    }
}

/// Ascending edges, laid out for searching.
pub struct BinSearch {
    padded: [f64; 256],
    first_step: usize,
}

impl BinSearch {
    pub const MAX_EDGES: usize = VALUE_BINS - 1;

    /// Takes the first [`Self::MAX_EDGES`].
    pub fn new(edges: &[f64]) -> Self {
        let padded = std::array::from_fn(|index| {
            *edges
                .get(index)
                .filter(|_| index < Self::MAX_EDGES)
                .unwrap_or(&f64::INFINITY)
        });
        Self {
            padded,
            first_step: (edges.len().min(Self::MAX_EDGES) + 1).next_power_of_two() / 2,
        }
    }

    /// Finds the bin of each of `rows`, as [`BinMapping::Edges`] numbers them.
    pub fn bin(&self, values: &[f64], rows: &[u32], bins: &mut [u8]) {
        let (eights, rest) = rows.as_chunks::<8>();
        for (rows, bins) in eights.iter().zip(bins.as_chunks_mut().0) {
            *bins = self.search(std::array::from_fn::<_, 8, _>(|index| {
                values[rows[index] as usize]
            }));
        }
        for (&row, bin) in rest.iter().zip(&mut bins[8 * eights.len()..]) {
            [*bin] = self.search([values[row as usize]]);
        }
    }

    /// Several binary searches in step, without branches, so that their loads overlap.
    #[inline(always)]
    fn search<const N: usize>(&self, values: [f64; N]) -> [u8; N] {
        let mut below = [0; N];
        let mut step = self.first_step;
        while step > 0 {
            for (below, value) in below.iter_mut().zip(values) {
                *below = select_unpredictable(
                    self.padded[(*below + step - 1) & 255] < value,
                    *below + step,
                    *below,
                );
            }
            step /= 2;
        }
        std::array::from_fn(|index| {
            if values[index].is_nan() {
                0
            } else {
                below[index] as u8 + 1
            }
        })
    }
}

/// Edges between distinct values that share the sorted `keys` out evenly, in one greedy pass as in
/// LightGBM. A value that is frequent enough to fill a bin gets its own.
fn quantile_edges(keys: &[u64], max_bins: usize) -> Vec<f64> {
    let runs: Vec<&[u64]> = keys.chunk_by(|a, b| a == b).collect();
    let is_frequent = |run: &[u64]| run.len() * max_bins >= keys.len();
    let mut frequent_left = runs.iter().filter(|run| is_frequent(run)).count();
    let mut other_rows_left: usize = runs
        .iter()
        .filter(|run| !is_frequent(run))
        .map(|run| run.len())
        .sum();
    let mut edges = Vec::new();
    let mut rows_in_bin = 0;
    for (index, pair) in runs.windows(2).enumerate() {
        let bins_left = max_bins - edges.len();
        if bins_left == 1 {
            break;
        }
        if is_frequent(pair[0]) {
            frequent_left -= 1;
        } else {
            rows_in_bin += pair[0].len();
        }
        let mean_bin_size =
            other_rows_left as f64 / bins_left.saturating_sub(frequent_left).max(1) as f64;
        let is_full = rows_in_bin as f64
            >= if is_frequent(pair[1]) {
                mean_bin_size / 2.0
            } else {
                mean_bin_size
            };
        if is_full || is_frequent(pair[0]) || runs.len() - index <= bins_left {
            edges.push(threshold_between(
                from_sort_key(pair[0][0]),
                from_sort_key(pair[1][0]),
            ));
            other_rows_left -= std::mem::take(&mut rows_in_bin);
        }
    }
    edges
}

/// At least `low` and under `high`, even if they are neighbouring floats.
fn threshold_between(low: f64, high: f64) -> f64 {
    let middle = low.midpoint(high);
    if middle < high { middle } else { low }
}
