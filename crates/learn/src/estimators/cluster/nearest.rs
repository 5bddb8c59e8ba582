//! The model of a clustering by distance: a row takes the cluster of the nearest point.

use rayon::prelude::*;
use tablab_format::model::{NearestPoint, Predictor};

use super::{TAGS, by_falling_size};
use crate::base::{BatchFn, BatchPredictor, FittedEstimator, Tags};
use crate::dataset::{FeatureBlock, Points, n_columns, squared_distance, write_terms};
use crate::error::FitError;
use crate::progress::Progress;

/// Comparing a row with this many stored numbers takes as long as a typical model's prediction.
const NUMBERS_PER_PREDICTION: f64 = 3000.0;
const POLL_ROWS: usize = 256;

/// The model with its clusters numbered by how many of `training` they take.
pub fn numbered_by_size(
    mut model: NearestPoint,
    n_clusters: usize,
    training: &Points,
    progress: &Progress,
) -> Result<Predictor, FitError> {
    let mut labels = vec![0; training.n_points()];
    let chunks = labels.par_chunks_mut(POLL_ROWS).enumerate();
    chunks.try_for_each(|(chunk, labels)| {
        for (row, label) in (chunk * POLL_ROWS..).zip(labels) {
            *label = cluster_of(&model, training.point(row));
        }
        progress.advance(POLL_ROWS as f64 / training.n_points() as f64)
    })?;
    let mut numbers = vec![0; n_clusters];
    for (number, cluster) in (0..).zip(by_falling_size(&labels, n_clusters)) {
        numbers[cluster] = number;
    }
    for cluster in &mut model.clusters {
        *cluster = numbers[*cluster as usize];
    }
    Ok(Predictor::NearestPoint(model))
}

fn cluster_of(model: &NearestPoint, terms: &[f64]) -> u32 {
    let mut nearest = (f64::INFINITY, 0);
    for (index, point) in model.points.iter().enumerate() {
        let distance = squared_distance(point, terms);
        if distance < nearest.0 {
            nearest = (distance, index);
        }
    }
    model.clusters[nearest.1]
}

impl FittedEstimator for NearestPoint {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn compile(&self, _: &[bool], n_classes: usize) -> Box<dyn BatchPredictor> {
        Box::new(NearestCluster {
            model: self.clone(),
            n_clusters: n_classes,
        })
    }

    fn prediction_cost(&self) -> f64 {
        let n_numbers: usize = self.points.iter().map(Vec::len).sum();
        (n_numbers as f64 / NUMBERS_PER_PREDICTION).max(1.0)
    }

    fn n_stored_rows(&self) -> usize {
        if self.are_rows { self.points.len() } else { 0 }
    }
}

struct NearestCluster {
    model: NearestPoint,
    n_clusters: usize,
}

impl BatchPredictor for NearestCluster {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        let mut terms = vec![0.0; n_columns(features)];
        Box::new(move |rows, into| {
            for (&row, indicators) in rows.iter().zip(into.chunks_exact_mut(self.n_clusters)) {
                write_terms(features, row, &mut terms);
                indicators[cluster_of(&self.model, &terms) as usize] = 1.0;
            }
        })
    }

    fn rows_per_task(&self) -> usize {
        POLL_ROWS
    }
}
