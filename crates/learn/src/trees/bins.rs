//! Cutting the training rows' features into bins of one byte.

use std::hint::select_unpredictable;
use std::ops::Range;

use rayon::prelude::*;

use crate::encode::{self, Encoded};
use crate::fit::Training;
use crate::math::{from_sort_key, sort_key};
use crate::random::{Purpose, Random};

/// Bin 0 of every lane holds the blanks, which leaves this many for values.
const VALUE_BINS: usize = 255;
/// Edges are chosen from a sample of this many rows for each bin.
const SAMPLE_PER_BIN: usize = 400;

pub enum Cuts {
    /// Bin `b` holds the numbers above `edges[b - 2]`, up to `edges[b - 1]`.
    Edges(Vec<f64>),
    /// Bin `b` holds the level `first + b - 1`. Bin 0 also holds the levels of the feature's other lanes.
    Levels { first: u32 },
}

/// A column of bins. A number has one lane, and a category one for every 255 levels.
pub struct Lane {
    pub feature: usize,
    pub cuts: Cuts,
    /// How many bins it uses, bin 0 among them.
    pub size: usize,
    /// One for each training row.
    pub bins: Vec<u8>,
}

pub struct Binned {
    pub max_bins: usize,
    pub rows: usize,
    pub lanes: Vec<Lane>,
    /// Each feature's lanes.
    pub features: Vec<Range<usize>>,
}

impl Binned {
    pub fn new(training: &Training, max_bins: usize) -> Self {
        let rows = training.rows;
        let sample = Random::new(training.data.seed, Purpose::Bins)
            .sample(rows, SAMPLE_PER_BIN * max_bins.max(32));
        let lanes_of = |(feature, column): (usize, &Encoded)| match column {
            Encoded::Numbers { values, .. } => {
                vec![number_lane(feature, values, rows, &sample, max_bins)]
            }
            Encoded::Levels {
                codes,
                indices,
                blank,
            } => {
                let lane = |first: u32| {
                    let levels = (blank - first).min(VALUE_BINS as u32);
                    let bin = |index: u32| {
                        if index.wrapping_sub(first) < levels {
                            index - first + 1
                        } else {
                            0
                        }
                    };
                    let by_code: Vec<u32> = indices.iter().map(|&index| bin(index)).collect();
                    let bins = rows
                        .iter()
                        .map(|&row| encode::index(codes, &by_code, row) as u8)
                        .collect();
                    Lane {
                        feature,
                        cuts: Cuts::Levels { first },
                        size: levels as usize + 1,
                        bins,
                    }
                };
                (0..(*blank).max(1)).step_by(VALUE_BINS).map(lane).collect()
            }
        };
        let by_feature: Vec<Vec<Lane>> = training
            .columns
            .par_iter()
            .enumerate()
            .map(lanes_of)
            .collect();
        let mut binned = Self {
            max_bins,
            rows: rows.len(),
            lanes: Vec::new(),
            features: Vec::new(),
        };
        for lanes in by_feature {
            binned
                .features
                .push(binned.lanes.len()..binned.lanes.len() + lanes.len());
            binned.lanes.extend(lanes);
        }
        binned
    }
}

fn number_lane(
    feature: usize,
    values: &[f64],
    rows: &[u32],
    sample: &[u32],
    max_bins: usize,
) -> Lane {
    let known = |rows: &'_ [u32]| -> Vec<u64> {
        rows.iter()
            .map(|&row| values[row as usize])
            .filter(|value| !value.is_nan())
            .map(sort_key)
            .collect()
    };
    let mut keys = known(sample);
    if sample.len() < rows.len() {
        // The extremes, so that a rare flag is not lost to the sample. NaN fails both comparisons.
        let (low, high) = rows.iter().map(|&row| values[row as usize]).fold(
            (f64::MAX, f64::MIN),
            |(low, high), x| {
                (
                    if x < low { x } else { low },
                    if x > high { x } else { high },
                )
            },
        );
        keys.extend(
            [low, high]
                .into_iter()
                .filter(|_| low <= high)
                .map(sort_key),
        );
    }
    keys.sort_unstable();
    let edges = edges(&keys, max_bins);
    let mut bins = vec![0; rows.len()];
    Edges::new(&edges).bin(values, rows, &mut bins);
    Lane {
        feature,
        size: edges.len() + 2,
        cuts: Cuts::Edges(edges),
        bins,
    }
}

/// Ascending edges, laid out for searching.
pub struct Edges {
    padded: [f64; 256],
    first_step: usize,
}

impl Edges {
    pub const MOST: usize = VALUE_BINS - 1;

    /// Takes the first [`Self::MOST`].
    pub fn new(edges: &[f64]) -> Self {
        let padded = std::array::from_fn(|index| {
            *edges
                .get(index)
                .filter(|_| index < Self::MOST)
                .unwrap_or(&f64::INFINITY)
        });
        Self {
            padded,
            first_step: (edges.len().min(Self::MOST) + 1).next_power_of_two() / 2,
        }
    }

    /// Finds the bin of each of `rows`, as [`Cuts::Edges`] numbers them.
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

/// Edges between distinct values that share the sorted `keys` out evenly. A very common value gets its own bin.
fn edges(keys: &[u64], max_bins: usize) -> Vec<f64> {
    let runs: Vec<&[u64]> = keys.chunk_by(|a, b| a == b).collect();
    let is_heavy = |run: &[u64]| run.len() * max_bins >= keys.len();
    let mut heavy_left = runs.iter().filter(|run| is_heavy(run)).count();
    let mut light_left: usize = runs
        .iter()
        .filter(|run| !is_heavy(run))
        .map(|run| run.len())
        .sum();
    let mut edges = Vec::new();
    let mut held = 0;
    for (index, pair) in runs.windows(2).enumerate() {
        let bins_left = max_bins - edges.len();
        if bins_left == 1 {
            break;
        }
        if is_heavy(pair[0]) {
            heavy_left -= 1;
        } else {
            held += pair[0].len();
        }
        let fair = light_left as f64 / bins_left.saturating_sub(heavy_left).max(1) as f64;
        let full = held as f64 >= if is_heavy(pair[1]) { fair / 2.0 } else { fair };
        if full || is_heavy(pair[0]) || runs.len() - index <= bins_left {
            edges.push(between(
                from_sort_key(pair[0][0]),
                from_sort_key(pair[1][0]),
            ));
            light_left -= std::mem::take(&mut held);
        }
    }
    edges
}

/// At least `low` and under `high`, even if they are neighbouring floats.
fn between(low: f64, high: f64) -> f64 {
    let middle = low.midpoint(high);
    if middle < high { middle } else { low }
}
