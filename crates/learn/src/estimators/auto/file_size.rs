//! Keeping the model's file small: short numbers, and no more fits than there is room for.

use std::io::Write;
use std::sync::Arc;

use serde::Serialize;
use tablab_format::model::{Linear, Predictor};

use super::bag::Bag;
use super::candidate::DEFAULT_EFFORT;
use crate::base::FoldData;
use crate::dataset::FeatureBlock;
use crate::math::round_to_digits;

/// Up to the default effort, a file stays under 20 MB. Each step beyond adds as much again.
const MAX_BYTES: usize = 19_000_000;
/// A level is stored twice, each time with a count.
const BYTES_PER_LEVEL: usize = 20;
const DIGITS: i32 = 4;

/// Rounds the leaves and the weights, far below their own error.
pub fn shorten(predictor: &mut Predictor) {
    let shorten_weights = |linear: &mut Linear| {
        for weights in &mut linear.weights {
            round_to_digits(weights, DIGITS);
        }
    };
    match predictor {
        Predictor::Linear(linear) => shorten_weights(linear),
        Predictor::Network(network) => network.layers.iter_mut().for_each(shorten_weights),
        Predictor::Symmetric(model) => {
            for tree in &mut model.trees {
                round_to_digits(&mut tree.values, DIGITS - 1);
            }
        }
        Predictor::Boosting(model) => {
            for tree in &mut model.trees {
                round_to_digits(&mut tree.values, DIGITS - 1);
            }
        }
        // A forest's leaves are whole predictions, which may be far from 0 and near each other.
        _ => {}
    }
}

pub fn json_bytes(value: &impl Serialize) -> usize {
    let mut counter = ByteCounter(0);
    // Counting cannot fail.
    _ = serde_json::to_writer(&mut counter, value);
    counter.0
}

struct ByteCounter(usize);

impl Write for ByteCounter {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// The bytes that the levels and the preprocessing leave.
pub fn room_for_members(data: &FoldData, effort: usize) -> usize {
    let derived = data.transformers().iter().filter_map(|own| own.derived());
    let mut used: usize = derived.map(|own| json_bytes(&own.derived)).sum();
    for block in data.features() {
        if let FeatureBlock::Categorical(feature) = block {
            let levels = feature.levels().iter();
            used += levels
                .map(|own| 2 * own.len() + BYTES_PER_LEVEL)
                .sum::<usize>();
        }
    }
    (MAX_BYTES * (1 + effort.saturating_sub(DEFAULT_EFFORT))).saturating_sub(used)
}

/// How many of each bag's fits to keep. Fits go from the bag that takes the most room for its
/// weight. If its last must go, the error is its index, and the blend is made again without it.
pub fn fits_to_keep(
    bags: &[Option<Arc<Bag>>],
    weights: &[f64],
    room: usize,
) -> Result<Vec<usize>, usize> {
    let kept = |index: usize| bags[index].as_ref().filter(|_| weights[index] > 0.0);
    let indices = 0..bags.len();
    let mut n_fits = Vec::from_iter(
        indices
            .clone()
            .map(|at| kept(at).map_or(0, |bag| bag.fits.len())),
    );
    loop {
        let n_bytes =
            |at: usize| kept(at).map_or(0, |bag| bag.n_bytes() / bag.fits.len() * n_fits[at]);
        let is_last_fit = n_fits.iter().sum::<usize>() == 1;
        if is_last_fit || indices.clone().map(n_bytes).sum::<usize>() <= room {
            return Ok(n_fits);
        }
        let burden = |&at: &usize| n_bytes(at) as f64 / weights[at].max(1e-9);
        let heaviest = indices
            .clone()
            .max_by(|a, b| burden(a).total_cmp(&burden(b)));
        let heaviest = heaviest.unwrap_or(0);
        if n_fits[heaviest] == 1 {
            return Err(heaviest);
        }
        n_fits[heaviest] -= 1;
    }
}
