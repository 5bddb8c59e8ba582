//! Lloyd's algorithm from a k-means++ start. Hamerly's bounds (2010) pass over the rows that cannot
//! have changed cluster.

use crate::dataset::{Points, squared_distance};
use crate::error::FitError;
use crate::math::{add_scaled, sum};
use crate::metrics::clustering::{cluster_means, cluster_sizes, inertia};
use crate::progress::Progress;
use crate::random::{Purpose, Random};

/// Ten starts on this many numbers take no time that a user would notice.
pub const SMALL_TABLE: usize = 100_000;
/// As in scikit-learn: it stops when the means' squared moves add up to this share of the terms'
/// mean variance. A small table goes on until no row moves.
const TOLERANCE: f64 = 1e-4;

pub struct Clustering {
    pub means: Points,
    pub labels: Vec<u32>,
    pub converged: bool,
}

/// From one start.
pub fn cluster(
    points: &Points,
    k: usize,
    max_iter: usize,
    seed: u64,
    progress: &Progress,
) -> Result<Clustering, FitError> {
    let means = plus_plus(points, k, &mut Random::new(seed, Purpose::Sample), progress)?;
    refine(points, means, max_iter, progress)
}

pub fn refine(
    points: &Points,
    means: Points,
    max_iter: usize,
    progress: &Progress,
) -> Result<Clustering, FitError> {
    let n_numbers = points.n_points() * points.n_terms();
    let tolerance = match n_numbers > SMALL_TABLE {
        true => TOLERANCE * inertia(points, &vec![0; points.n_points()], 1) / n_numbers as f64,
        false => 0.0,
    };
    let mut lloyd = Lloyd::new(points, means);
    let mut converged = false;
    for pass in 0..max_iter {
        let moves = lloyd.move_means();
        let n_moved = lloyd.assign(&moves);
        converged = n_moved == 0 || crate::math::dot(&moves, &moves) <= tolerance;
        if converged {
            break;
        }
        // Each pass is quicker than the last, and few starts need them all.
        progress.advance(1.0 / ((pass + 5) * (pass + 6)) as f64 * 5.0)?;
    }
    Ok(Clustering {
        means: lloyd.means,
        labels: lloyd.labels,
        converged,
    })
}

/// Greedy k-means++: each mean is the best of a few rows, drawn in proportion to their squared
/// distance from the means so far.
fn plus_plus(
    points: &Points,
    k: usize,
    random: &mut Random,
    progress: &Progress,
) -> Result<Points, FitError> {
    let nearer = |distances: &[f64], candidate: usize| -> Vec<f64> {
        let candidate = points.point(candidate);
        let pairs = points.iter().zip(distances);
        let least = |(point, &known): (_, &f64)| match squared_distance(point, candidate) {
            distance if distance < known => distance,
            _ => known,
        };
        pairs.map(least).collect()
    };
    let mut chosen = vec![random.below(points.n_points())];
    let mut distances = nearer(&vec![f64::MAX; points.n_points()], chosen[0]);
    let n_trials = 2 + libm::log(k as f64) as usize;
    while chosen.len() < k {
        let total = sum(&distances);
        let mut best: Option<(f64, usize, Vec<f64>)> = None;
        for _ in 0..n_trials {
            let candidate = draw(&distances, random.unit() * total);
            let candidate = candidate.ok_or(FitError::TooFewRows(k))?;
            let tried = nearer(&distances, candidate);
            let left = sum(&tried);
            if best.as_ref().is_none_or(|(least, ..)| left < *least) {
                best = Some((left, candidate, tried));
            }
        }
        if let Some((_, candidate, tried)) = best {
            chosen.push(candidate);
            distances = tried;
        }
        progress.check_cancelled()?;
    }
    Ok(points.take(&chosen))
}

/// The index at which the running sum of `weights` passes `mark`. `None` if all are 0.
fn draw(weights: &[f64], mut mark: f64) -> Option<usize> {
    let passes = |&weight: &f64| {
        mark -= weight;
        mark < 0.0
    };
    let last = || weights.iter().rposition(|&weight| weight > 0.0);
    weights.iter().position(passes).or_else(last)
}

struct Lloyd<'a> {
    points: &'a Points,
    means: Points,
    labels: Vec<u32>,
    /// For each point: at least its distance to its own mean, and at most that to any other.
    bounds: Vec<[f64; 2]>,
    sums: Points,
    sizes: Vec<usize>,
}

impl<'a> Lloyd<'a> {
    fn new(points: &'a Points, means: Points) -> Self {
        let k = means.n_points();
        let (labels, bounds): (Vec<u32>, _) = points
            .iter()
            .map(|point| two_nearest(&means, point))
            .unzip();
        let sizes = cluster_sizes(&labels, k);
        let mut sums = cluster_means(points, &labels, k);
        for (cluster, &size) in sizes.iter().enumerate() {
            let sum = sums.point_mut(cluster);
            sum.iter_mut().for_each(|value| *value *= size as f64);
        }
        Self {
            points,
            means,
            labels,
            bounds,
            sums,
            sizes,
        }
    }

    /// Returns how far each mean moved. That of an empty cluster stays.
    fn move_means(&mut self) -> Vec<f64> {
        let move_mean = |(cluster, &size): (usize, &usize)| {
            if size == 0 {
                return 0.0;
            }
            let sum = self.sums.point(cluster).iter();
            let mean: Vec<f64> = sum.map(|value| value / size as f64).collect();
            let moved = squared_distance(&mean, self.means.point(cluster)).sqrt();
            self.means.point_mut(cluster).copy_from_slice(&mean);
            moved
        };
        self.sizes.iter().enumerate().map(move_mean).collect()
    }

    /// Returns how many points changed cluster.
    fn assign(&mut self, moves: &[f64]) -> usize {
        let of_others = |own: usize| {
            let others = moves.iter().enumerate().filter(|(other, _)| *other != own);
            others.fold(0.0, |most, (_, &moved)| f64::max(most, moved))
        };
        let others_moves: Vec<f64> = (0..moves.len()).map(of_others).collect();
        // A point within half the way to the next mean is nearest to its own.
        let half_way = |mean| 0.5 * two_nearest(&self.means, mean).1[1];
        let safe_radii: Vec<f64> = self.means.iter().map(half_way).collect();
        let mut n_moved = 0;
        for (index, (label, bounds)) in self.labels.iter_mut().zip(&mut self.bounds).enumerate() {
            let own = *label as usize;
            bounds[0] += moves[own];
            bounds[1] -= others_moves[own];
            let safe = if bounds[1] > safe_radii[own] {
                bounds[1]
            } else {
                safe_radii[own]
            };
            if bounds[0] <= safe {
                continue;
            }
            let point = self.points.point(index);
            bounds[0] = squared_distance(point, self.means.point(own)).sqrt();
            if bounds[0] <= safe {
                continue;
            }
            (*label, *bounds) = two_nearest(&self.means, point);
            let new = *label as usize;
            if new != own {
                add_scaled(self.sums.point_mut(own), -1.0, point);
                add_scaled(self.sums.point_mut(new), 1.0, point);
                self.sizes[own] -= 1;
                self.sizes[new] += 1;
                n_moved += 1;
            }
        }
        n_moved
    }
}

/// The nearest mean, with the distances to it and to the next.
#[inline]
fn two_nearest(means: &Points, point: &[f64]) -> (u32, [f64; 2]) {
    let mut nearest = 0;
    let mut least = f64::INFINITY;
    let mut next = f64::INFINITY;
    for (cluster, mean) in (0..).zip(means.iter()) {
        let distance = squared_distance(point, mean);
        // Selects, as a branch here could not be predicted.
        let is_nearest = distance < least;
        let beaten = if is_nearest { least } else { distance };
        next = if beaten < next { beaten } else { next };
        nearest = if is_nearest { cluster } else { nearest };
        least = if is_nearest { distance } else { least };
    }
    (nearest, [least.sqrt(), next.sqrt()])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_bounds_leave_every_row_with_its_nearest_mean() {
        let mut random = Random::new(3, Purpose::Sample);
        let mut points = Points::zeros(2000, 5);
        for index in 0..2000 {
            points.point_mut(index).fill_with(|| random.unit());
        }
        let found = cluster(&points, 7, 300, 1, &Progress::silent()).unwrap();
        assert!(found.converged);
        let means = cluster_means(&points, &found.labels, 7);
        for (point, &label) in points.iter().zip(&found.labels) {
            assert_eq!(two_nearest(&means, point).0, label);
        }
    }
}
