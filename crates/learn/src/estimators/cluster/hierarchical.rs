//! Agglomerative clustering. `kodama` joins the groups, in time and memory quadratic in the rows.

use kodama::{Method, Step, linkage};
use tablab_format::model::NearestPoint;

use super::TAGS;
use super::nearest::numbered_by_size;
use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, Merge, Tags};
use crate::dataset::{Points, squared_distance};
use crate::error::FitError;
use crate::limits;
use crate::progress::Progress;
use crate::random::{Purpose, Random};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct AgglomerativeClustering {
    k: usize,
    linkage: Method,
}

impl AgglomerativeClustering {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            k: params.integer("k"),
            linkage: match params.choice("linkage") {
                Some("complete") => Method::Complete,
                Some("average") => Method::Average,
                Some("single") => Method::Single,
                _ => Method::Ward,
            },
        }
    }

    /// The merges, nearest first. Every `k` of a sweep cuts the same ones.
    fn dendrogram(&self, points: &Points, progress: &Progress) -> Result<Vec<Step<f64>>, FitError> {
        let n_points = points.n_points();
        let mut distances = Vec::with_capacity(n_points * (n_points - 1) / 2);
        for (index, point) in points.iter().enumerate() {
            let later = points.iter().skip(index + 1);
            // The bound keeps Ward's squares finite.
            distances.extend(later.map(|other| squared_distance(point, other).min(1e250).sqrt()));
            progress.advance(0.5 / n_points as f64)?;
        }
        let dendrogram = linkage(&mut distances, n_points, self.linkage);
        Ok(dendrogram.steps().to_vec())
    }
}

impl Estimator for AgglomerativeClustering {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn cost(&self) -> f64 {
        500.0
    }

    fn n_clusters(&self) -> Option<usize> {
        Some(self.k)
    }

    fn merges(&self, points: &Points, progress: &Progress) -> Result<Vec<Merge>, FitError> {
        let merge = |step: &Step<f64>| Merge {
            groups: [step.cluster1, step.cluster2],
            height: step.dissimilarity,
        };
        Ok(self
            .dendrogram(points, progress)?
            .iter()
            .map(merge)
            .collect())
    }

    fn max_training_rows(&self) -> Option<usize> {
        Some(limits::HIERARCHICAL_ROWS)
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let all = Points::new(data.features(), data.rows)?;
        let indices = Vec::from_iter(0..all.n_points());
        let mut random = Random::new(data.seed, Purpose::Sample);
        let points = all.take(&random.sample(&indices, limits::HIERARCHICAL_ROWS));
        if points.n_points() * points.n_terms() > limits::MODEL_NUMBERS {
            return Err(FitError::TooLarge);
        }
        let join = || self.dendrogram(&points, &progress.subtask(0.7));
        let merges = data.fold_cache().get_or_compute(self.linkage, join)?;
        let n_made = points.n_points().checked_sub(self.k);
        // A cut between equal rows would give one point two clusters.
        let n_made = n_made.filter(|&n_made| merges[n_made].dissimilarity > 0.0);
        let n_made = n_made.ok_or(FitError::TooFewRows(self.k))?;
        let model = NearestPoint {
            clusters: cut(&merges[..n_made], points.n_points()),
            points: points.iter().map(<[f64]>::to_vec).collect(),
            are_rows: true,
        };
        Ok(numbered_by_size(model, self.k, &all, &progress.subtask(0.3))?.into())
    }
}

/// Each point's cluster after `merges`. Merge `i` makes the group `n_points + i`.
fn cut(merges: &[Step<f64>], n_points: usize) -> Vec<u32> {
    let mut clusters = vec![None; n_points + merges.len()];
    let mut numbers = 0..;
    for group in (0..clusters.len()).rev() {
        let own = clusters[group].or_else(|| numbers.next());
        clusters[group] = own;
        if let Some(merge) = group.checked_sub(n_points).map(|index| &merges[index]) {
            clusters[merge.cluster1] = own;
            clusters[merge.cluster2] = own;
        }
    }
    clusters.into_iter().take(n_points).flatten().collect()
}
