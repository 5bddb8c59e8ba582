//! How good a clustering is: by its own distances, or against known labels.

use rayon::prelude::*;

use crate::dataset::{Points, squared_distance};
use crate::error::FitError;
use crate::math::add_scaled;
use crate::progress::Progress;

pub fn cluster_sizes(labels: &[u32], n_clusters: usize) -> Vec<usize> {
    let mut sizes = vec![0; n_clusters];
    for &label in labels {
        sizes[label as usize] += 1;
    }
    sizes
}

/// An empty cluster's is 0.
pub fn cluster_means(points: &Points, labels: &[u32], n_clusters: usize) -> Points {
    let sizes = cluster_sizes(labels, n_clusters);
    let mut means = Points::zeros(n_clusters, points.n_terms());
    for (point, &label) in points.iter().zip(labels) {
        let share = 1.0 / sizes[label as usize] as f64;
        add_scaled(means.point_mut(label as usize), share, point);
    }
    means
}

/// The sum of squared distances from each point to its cluster's mean.
pub fn inertia(points: &Points, labels: &[u32], n_clusters: usize) -> f64 {
    let means = cluster_means(points, labels, n_clusters);
    let of_point =
        |(point, &label): (_, &u32)| squared_distance(point, means.point(label as usize));
    let total: f64 = points.iter().zip(labels).map(of_point).sum();
    total.min(f64::MAX)
}

/// The mean of (b - a) / max(a, b), for a point's mean distance `a` to its own cluster and `b` to
/// the nearest other. A point alone counts 0. `None` unless two clusters have points.
pub fn silhouette(
    points: &Points,
    labels: &[u32],
    n_clusters: usize,
    progress: &Progress,
) -> Result<Option<f64>, FitError> {
    let sizes = cluster_sizes(labels, n_clusters);
    if sizes.iter().filter(|&&size| size > 0).count() < 2 {
        return Ok(None);
    }
    let of_point = |index: usize| {
        progress.advance(1.0 / labels.len() as f64)?;
        let own = labels[index] as usize;
        let point = points.point(index);
        let mut sums = vec![0.0; n_clusters];
        for (other, &label) in points.iter().zip(labels) {
            sums[label as usize] += squared_distance(point, other).sqrt();
        }
        let within = sums[own] / (sizes[own] - 1) as f64;
        let others = (0..n_clusters).filter(|&other| other != own && sizes[other] > 0);
        let means = others.map(|other| sums[other] / sizes[other] as f64);
        let between = means.fold(f64::INFINITY, f64::min);
        let score = (between - within) / between.max(within);
        Ok(if score.is_nan() { 0.0 } else { score })
    };
    let scores = (0..labels.len()).into_par_iter().map(of_point);
    let scores: Vec<f64> = scores.collect::<Result<_, FitError>>()?;
    Ok(Some(crate::math::sum(&scores) / labels.len() as f64))
}

/// From a cross table of two partitions (Hubert and Arabie, 1985).
pub fn adjusted_rand_index(counts: &[Vec<usize>]) -> f64 {
    let pairs = |count: usize| count as f64 * (count as f64 - 1.0) / 2.0;
    let n_columns = counts.first().map_or(0, Vec::len);
    let row_totals = counts.iter().map(|row| row.iter().sum::<usize>());
    let column_total = |column: usize| counts.iter().map(|row| row[column]).sum::<usize>();
    let in_both: f64 = counts.iter().flatten().copied().map(pairs).sum();
    let in_rows: f64 = row_totals.clone().map(pairs).sum();
    let in_columns: f64 = (0..n_columns).map(column_total).map(pairs).sum();
    let expected = in_rows * in_columns / pairs(row_totals.sum());
    let index = (in_both - expected) / (0.5 * (in_rows + in_columns) - expected);
    // Two partitions that are both whole, or both of single rows, agree.
    if index.is_finite() { index } else { 1.0 }
}
