//! The rows that each tree of a forest is grown on, with integer targets and weights.

use crate::base::FoldData;
use crate::math::MeanStd;
use crate::random::{Purpose, Random};
use crate::tree::fixed_point::MAX_TOTAL_WEIGHT;

/// An offset and a unit in which the sum of all the targets fits an integer. The unit is a power of
/// two and the offset one of the values, so round numbers stay exact.
pub fn fixed_point_scale(y: &[f64]) -> (f64, f64) {
    let mean = MeanStd::of(y).mean;
    let nearer = |a: &f64, b: &f64| (a - mean).abs().total_cmp(&(b - mean).abs());
    let offset = y.iter().copied().min_by(nearer).unwrap_or(0.0);
    let deviations = y.iter().map(|value| (value - offset).abs());
    let max_deviation = deviations.fold(1e-280, f64::max);
    let max_integer = ((1u64 << 61) / y.len() as u64).min(1 << 52) as f64;
    let (_, exponent) = libm::frexp(max_deviation / max_integer);
    (offset, libm::ldexp(1.0, exponent))
}

/// It has an entry for each training row.
pub struct IntegerTargets {
    /// A target is `(value - offset) / unit`.
    pub offset: f64,
    pub unit: f64,
    targets: Vec<i64>,
    /// Empty if all weigh alike.
    weights: Vec<u32>,
}

impl IntegerTargets {
    pub fn new(data: &FoldData) -> Self {
        let y = data.target.gather(data.rows);
        let (offset, unit) = match data.target.n_classes() {
            0 => fixed_point_scale(&y),
            _ => (0.0, 1.0),
        };
        let to_integer = |value: &f64| ((value - offset) / unit).round() as i64;
        let class_weights = data.target.compute_class_weights(data.rows);
        Self {
            offset,
            unit,
            targets: y.iter().map(to_integer).collect(),
            weights: class_weights.map_or(Vec::new(), |weights| integer_weights(&weights, &y)),
        }
    }

    pub fn total_weight(&self) -> f64 {
        match &self.weights[..] {
            [] => self.targets.len() as f64,
            weights => weights.iter().copied().map(f64::from).sum(),
        }
    }

    /// One tree's rows: a bootstrap sample, or with no seed all of them. A bootstrap is held as
    /// `counts`, so a row drawn twice is visited once. `sample` takes a target, a weight and a row.
    pub fn draw<S: Copy + Default>(
        &self,
        bootstrap_seed: Option<u64>,
        counts: &mut Vec<u8>,
        samples: &mut Vec<S>,
        sample: impl Fn(i64, u32, u32) -> S,
    ) {
        counts.resize(self.targets.len(), 1);
        if let Some(seed) = bootstrap_seed {
            bootstrap(seed, counts);
        }
        // Every row is written and only those drawn are kept, which needs no branch.
        let n_drawn = counts.iter().filter(|&&count| count > 0).count();
        samples.resize(n_drawn + 1, S::default());
        let kept = match &self.weights[..] {
            [] => self.fill(counts, samples, sample, |_| 1),
            weights => self.fill(counts, samples, sample, |row| weights[row]),
        };
        samples.truncate(kept);
    }

    #[inline(never)]
    fn fill<S>(
        &self,
        counts: &[u8],
        samples: &mut [S],
        sample: impl Fn(i64, u32, u32) -> S,
        weight: impl Fn(usize) -> u32,
    ) -> usize {
        let mut kept = 0;
        for (row, (&count, &target)) in counts.iter().zip(&self.targets).enumerate() {
            samples[kept] = sample(target, u32::from(count) * weight(row), row as u32);
            kept += usize::from(count > 0);
        }
        kept
    }
}

fn integer_weights(class_weights: &[f64], y: &[f64]) -> Vec<u32> {
    let weights = y.iter().map(|&class| class_weights[class as usize]);
    // A bootstrap could draw the heaviest row every time.
    let max_weight = weights.clone().fold(1.0, f64::max);
    let scale = MAX_TOTAL_WEIGHT / y.len() as f64 / max_weight;
    let to_integer = |weight: f64| ((weight * scale).round() as u32).max(1);
    weights.map(to_integer).collect()
}

/// Draws as many rows as there are, and counts how often each comes up.
pub fn bootstrap(seed: u64, counts: &mut [u8]) {
    let mut random = Random::new(seed, Purpose::Subsample);
    counts.fill(0);
    for _ in 0..counts.len() {
        let count = &mut counts[random.below(counts.len())];
        *count = count.saturating_add(1);
    }
}
