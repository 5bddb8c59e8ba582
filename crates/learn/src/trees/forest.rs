//! Random forests, and the lone decision tree.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use tablab_format::model::Predictor;

use super::bins::Binned;
use super::cell::{Entry, WEIGHT_ROOM};
use super::depthwise::{Grower, Shape};
use super::grown::{Stored, assemble};
use super::split::Demands;
use super::tally::{Classes, Means, Tally};
use crate::fit::{Fit, Training};
use crate::math::Moments;
use crate::random::{Purpose, Random, derive};
use crate::settings::{Forest, Settings};
use crate::watch::Watch;
use crate::{LearnError, limits};

/// Fits a family: one forest as large and deep as any member wants, of which each takes its part.
pub fn fit(
    training: &Training,
    members: &[Settings],
    watch: &Watch,
) -> Result<Vec<Fit>, LearnError> {
    let members: Vec<Forest> = members
        .iter()
        .filter_map(|member| {
            if let Settings::Forest(own) = member {
                Some(*own)
            } else {
                None
            }
        })
        .collect();
    let target = training.target();
    let binned = training.binned(members[0].max_bins);
    let truth = target.at(training.rows);
    let weights = whole_weights(training, &truth);
    let mut job = Job {
        training,
        binned: &binned,
        members: &members,
        targets: Vec::new(),
        weights,
    };
    if target.classes > 2 || (target.classes == 2 && members[0].entropy) {
        job.targets = truth.iter().map(|&class| class as i64).collect();
        return job.run(|| Classes::new(target.classes, members[0].entropy), watch);
    }
    let (offset, unit) = if target.classes == 2 {
        (0.0, 1.0)
    } else {
        fixed_point(&truth)
    };
    job.targets = truth
        .iter()
        .map(|value| ((value - offset) / unit).round() as i64)
        .collect();
    job.run(|| Means::new(offset, unit), watch)
}

/// An offset and a unit in which the sum of all the targets fits an integer. The unit is a power of two and the
/// offset one of the values, so round numbers stay exact.
fn fixed_point(truth: &[f64]) -> (f64, f64) {
    let mean = Moments::of(truth).mean;
    let offset = truth
        .iter()
        .copied()
        .min_by(|a, b| (a - mean).abs().total_cmp(&(b - mean).abs()))
        .unwrap_or(0.0);
    let reach = truth.iter().fold(1e-280, |reach: f64, value| {
        reach.max((value - offset).abs())
    });
    let room = ((1u64 << 61) / truth.len() as u64).min(1 << 52) as f64;
    (offset, libm::ldexp(1.0, libm::frexp(reach / room).1))
}

/// Each row's class weight as an integer, or nothing if all weigh alike.
fn whole_weights(training: &Training, truth: &[f64]) -> Vec<u32> {
    let Some(weights) = training.target().class_weights(training.rows) else {
        return Vec::new();
    };
    // A bootstrap could draw the heaviest row every time.
    let scale = WEIGHT_ROOM
        / truth.len() as f64
        / truth
            .iter()
            .fold(1.0, |top, &class| weights[class as usize].max(top));
    truth
        .iter()
        .map(|&class| ((weights[class as usize] * scale).round() as u32).max(1))
        .collect()
}

struct Job<'a> {
    training: &'a Training<'a>,
    binned: &'a Binned,
    members: &'a [Forest],
    targets: Vec<i64>,
    weights: Vec<u32>,
}

impl Job<'_> {
    fn shape(&self) -> Shape {
        let own = &self.members[0];
        let rows = self.binned.rows;
        let features = self.binned.features.len() as f64;
        let usual_leaf = if own.bootstrap {
            rows.div_ceil(10_000)
        } else {
            (rows / 100).clamp(1, 20)
        };
        let chosen = match own.feature_fraction {
            // Less a hair, or 0.3 of 10 would round up to 4.
            Some(fraction) => fraction * features - 1e-9,
            None if self.training.target().classes == 0 => features / 3.0,
            None => features.sqrt(),
        };
        Shape {
            max_depth: self
                .members
                .iter()
                .map(|member| member.max_depth)
                .max()
                .unwrap_or(1),
            demands: Demands {
                min_leaf: own.min_leaf.unwrap_or(usual_leaf) as u32,
                min_level: 1,
            },
            features: (chosen.ceil() as usize).max(1),
        }
    }

    fn run<T: Tally + Send>(
        &self,
        tally: impl Fn() -> T + Sync,
        watch: &Watch,
    ) -> Result<Vec<Fit>, LearnError> {
        let trees = self
            .members
            .iter()
            .map(|member| member.trees)
            .max()
            .unwrap_or(1);
        let shape = self.shape();
        let numbers = AtomicUsize::new(0);
        let idle = Mutex::new(Vec::new());
        let pool = || idle.lock().unwrap_or_else(PoisonError::into_inner);
        let grow = |index: usize| {
            let spare = pool().pop();
            let (mut grower, mut draws) =
                spare.unwrap_or_else(|| (Grower::new(self.binned, shape, tally()), Vec::new()));
            let seed = derive(self.training.data.seed, index as u64);
            let grown = grower.grow(
                |entries| self.draw::<T>(seed, &mut draws, entries),
                seed,
                watch,
            )?;
            let cut = |member: &Forest| {
                (index < member.trees).then(|| grown.store(self.binned, member.max_depth))
            };
            let cuts: Vec<Option<Stored>> = self.members.iter().map(cut).collect();
            pool().push((grower, draws));
            let added = cuts.iter().flatten().map(Stored::numbers).sum();
            if numbers.fetch_add(added, Relaxed) + added > limits::MODEL_NUMBERS {
                return Err(LearnError::TooLarge);
            }
            watch.advance(1.0 / trees as f64).map(|()| cuts)
        };
        let mut cuts: Vec<_> = (0..trees)
            .into_par_iter()
            .with_max_len(1)
            .map(grow)
            .collect::<Result<_, _>>()?;
        let fit = |member: usize| {
            let own = cuts.iter_mut().filter_map(|cuts| cuts[member].take());
            let (trees, gains) = assemble(own, self.binned.features.len());
            Fit {
                gains,
                ..Predictor::Forest(trees).into()
            }
        };
        Ok((0..self.members.len()).map(fit).collect())
    }

    /// One tree's rows. A bootstrap is held as counts, so a row drawn twice is visited once.
    fn draw<T: Tally>(&self, seed: u64, draws: &mut Vec<u8>, entries: &mut Vec<Entry>) {
        draws.resize(self.binned.rows, 1);
        if self.members[0].bootstrap {
            bootstrap(seed, draws);
        }
        entries.resize(
            draws.iter().filter(|&&count| count > 0).count() + 1,
            Entry::default(),
        );
        let mut kept = 0;
        for (row, (&count, &target)) in draws.iter().zip(&self.targets).enumerate() {
            let weight = u32::from(count) * self.weights.get(row).unwrap_or(&1);
            entries[kept] = T::entry(target, weight, row as u32);
            kept += usize::from(count > 0);
        }
        entries.truncate(kept);
    }
}

/// Draws as many rows as there are, and counts how often each comes up.
pub(super) fn bootstrap(seed: u64, draws: &mut [u8]) {
    let mut random = Random::new(seed, Purpose::Subsample);
    draws.fill(0);
    for _ in 0..draws.len() {
        let count = &mut draws[random.below(draws.len())];
        *count = count.saturating_add(1);
    }
}
