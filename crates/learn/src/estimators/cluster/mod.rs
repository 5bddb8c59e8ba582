//! Clustering. A model's classes are its clusters, the largest first.

mod hierarchical;
mod kmeans;
mod lloyd;
mod mixture;
mod nearest;

pub use self::hierarchical::AgglomerativeClustering;
pub use self::kmeans::KMeans;
pub use self::mixture::GaussianMixture;
use tablab_format::short_sort::ShortSort;

use crate::base::Tags;
use crate::metrics::clustering::cluster_sizes;

pub(super) const TAGS: Tags = Tags {
    requires_target: false,
    ..Tags::NUMERIC
};

/// The clusters from the largest to the smallest. Of equal ones, that with the first row leads.
fn by_falling_size(labels: &[u32], n_clusters: usize) -> Vec<usize> {
    let sizes = cluster_sizes(labels, n_clusters);
    let mut first_rows = vec![usize::MAX; n_clusters];
    for (row, &label) in labels.iter().enumerate().rev() {
        first_rows[label as usize] = row;
    }
    let mut order = Vec::from_iter(0..n_clusters);
    order.sort_short_by_key(|&cluster| (std::cmp::Reverse(sizes[cluster]), first_rows[cluster]));
    order
}

/// How many starts take about as long as `least` would on `budget` numbers, up to `most`.
fn affordable_starts(n_numbers: usize, budget: usize, [least, most]: [usize; 2]) -> usize {
    (least * budget / n_numbers.max(1)).clamp(least, most)
}
