//! k-means: the best of several starts.

use rayon::prelude::*;
use tablab_format::model::NearestPoint;
use tablab_format::short_sort::ShortSort;

use super::lloyd::{Clustering, SMALL_TABLE, cluster, refine};
use super::nearest::numbered_by_size;
use super::{TAGS, affordable_starts};
use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, Tags};
use crate::dataset::Points;
use crate::error::FitError;
use crate::metrics::clustering::inertia;
use crate::progress::Progress;
use crate::random::{Purpose, Random, derive_seed};

/// A table of over twice these rows has its starts tried on a sample. The best go on to all rows.
const SAMPLED_ROWS: usize = 10_000;
const SAMPLED_ROWS_PER_CLUSTER: usize = 500;
const N_REFINED: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct KMeans {
    k: usize,
    n_init: Option<usize>,
    max_iter: usize,
}

/// A clustering less its labels, which many starts could not all keep.
struct Outcome {
    means: Points,
    inertia: f64,
    converged: bool,
}

impl Outcome {
    fn of(found: Clustering, points: &Points) -> Self {
        Self {
            inertia: inertia(points, &found.labels, found.means.n_points()),
            means: found.means,
            converged: found.converged,
        }
    }
}

impl KMeans {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            k: params.integer("k"),
            n_init: params.optional_integer("n_init"),
            max_iter: params.integer("max_iter"),
        }
    }

    /// The outcome of each start, the least inertia first.
    fn best_starts(
        &self,
        points: &Points,
        n_init: usize,
        seed: u64,
        progress: &Progress,
    ) -> Result<Vec<Outcome>, FitError> {
        let try_start = |start: usize| {
            let seed = derive_seed(seed, start as u64);
            let progress = progress.subtask(1.0 / n_init as f64);
            let found = cluster(points, self.k, self.max_iter, seed, &progress)?;
            Ok(Outcome::of(found, points))
        };
        let starts = (0..n_init).into_par_iter().with_max_len(1).map(try_start);
        let mut tried: Vec<Outcome> = starts.collect::<Result<_, FitError>>()?;
        tried.sort_short_by(|a, b| a.inertia.total_cmp(&b.inertia));
        Ok(tried)
    }
}

impl Estimator for KMeans {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn cost(&self) -> f64 {
        (self.k * self.n_init.unwrap_or(10)) as f64
    }

    fn n_clusters(&self) -> Option<usize> {
        Some(self.k)
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let points = Points::new(data.features(), data.rows)?;
        let n_numbers = points.n_points() * points.n_terms();
        let n_init = self
            .n_init
            .unwrap_or_else(|| affordable_starts(n_numbers, SMALL_TABLE, [10, 100]));
        let n_sampled = SAMPLED_ROWS.max(SAMPLED_ROWS_PER_CLUSTER * self.k);
        let sample = (points.n_points() > 2 * n_sampled).then(|| {
            let mut random = Random::new(data.seed, Purpose::Sample);
            points.take(&random.sample_indices(points.n_points(), n_sampled))
        });
        let from_sample = sample.map(|sample| {
            let starts = self.best_starts(&sample, n_init, data.seed, &progress.subtask(0.35))?;
            let refine_start = |start: &Outcome| {
                let progress = progress.subtask(0.6 / N_REFINED as f64);
                let found = refine(&points, start.means.clone(), self.max_iter, &progress)?;
                Ok(Outcome::of(found, &points))
            };
            let refined = starts.par_iter().take(N_REFINED).map(refine_start);
            refined.collect::<Result<Vec<_>, FitError>>()
        });
        let tried = match from_sample {
            // A sample may lack rows that are rare and different.
            None | Some(Err(FitError::TooFewRows(_))) => {
                self.best_starts(&points, n_init, data.seed, &progress.subtask(0.95))?
            }
            Some(refined) => refined?,
        };
        let best = tried
            .into_iter()
            .min_by(|a, b| a.inertia.total_cmp(&b.inertia));
        let Outcome {
            means, converged, ..
        } = best.ok_or(FitError::TooFewRows(self.k))?;
        let model = NearestPoint {
            points: means.iter().map(<[f64]>::to_vec).collect(),
            clusters: (0..self.k as u32).collect(),
            are_rows: false,
        };
        let predictor = numbered_by_size(model, self.k, &points, &progress.subtask(0.05))?;
        Ok(FitResult {
            converged,
            ..predictor.into()
        })
    }
}
