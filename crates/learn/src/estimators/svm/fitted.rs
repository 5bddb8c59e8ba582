//! Predicting with support vectors.

use tablab_format::model::{SupportGroup, SupportVectors};

use super::TAGS;
use super::points::{Float, Points, numbers_first};
use crate::base::{BatchFn, BatchPredictor, FittedEstimator, Tags};
use crate::dataset::FeatureBlock;
use crate::math::{add_scaled, dot, softmax};

/// Support vectors that stay in the cache while a batch of rows passes them.
const CHUNK: usize = 128;
/// The kernel with this many stored numbers takes as long as a typical model's prediction.
const NUMBERS_PER_PREDICTION: f64 = 6000.0;

fn n_vectors(group: &SupportGroup) -> usize {
    group.coefficients.first().map_or(0, Vec::len)
}

impl FittedEstimator for SupportVectors {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn compile(&self, is_categorical: &[bool], n_classes: usize) -> Box<dyn BatchPredictor> {
        let compile = |group: &SupportGroup| {
            let value = |point, feature| group.vectors[point * is_categorical.len() + feature];
            let points = Points::new(self.kernel, is_categorical, n_vectors(group), value);
            (points, group.coefficients.clone())
        };
        Box::new(SvmPredictor {
            groups: self.groups.iter().map(compile).collect(),
            intercepts: self.intercepts.clone(),
            feature_order: numbers_first(is_categorical),
            n_classes,
        })
    }

    fn prediction_cost(&self) -> f64 {
        (self.n_numbers() as f64 / NUMBERS_PER_PREDICTION).max(1.0)
    }

    fn n_numbers(&self) -> usize {
        let of_vectors = self.groups.iter().map(|group| group.vectors.len());
        of_vectors.sum::<usize>() + self.n_stored_rows() * self.groups.len()
    }

    fn n_stored_rows(&self) -> usize {
        self.groups.iter().map(n_vectors).sum()
    }
}

struct SvmPredictor {
    groups: Vec<(Points<f64>, Vec<Vec<f64>>)>,
    intercepts: Vec<Vec<f64>>,
    feature_order: Vec<usize>,
    n_classes: usize,
}

impl SvmPredictor {
    /// For each of `points`, a square with each group's sums against each group.
    fn add_sums(&self, points: &[f64], sums: &mut [f64]) {
        let n_groups = self.groups.len();
        let mut kernels = [0.0; CHUNK];
        for (group, (vectors, coefficients)) in self.groups.iter().enumerate() {
            for first in (0..vectors.len).step_by(CHUNK) {
                let chunk = first..vectors.len.min(first + CHUNK);
                let squares = sums.chunks_mut(n_groups * n_groups);
                for (point, square) in points.chunks(vectors.n_features).zip(squares) {
                    vectors.kernel_row(point, chunk.clone(), &mut kernels);
                    for (sum, against) in square[group * n_groups..].iter_mut().zip(coefficients) {
                        *sum += dot(&kernels[..chunk.len()], &against[chunk.clone()]);
                    }
                }
            }
        }
    }

    /// Couples the pairs' log-odds in closed form (Price, Knerr, Personnaz and Dreyfus, 1994).
    fn write_probabilities(&self, square: &[f64], against: &mut [f64], into: &mut [f64]) {
        let n_classes = self.n_classes;
        for (i, score) in into.iter_mut().enumerate() {
            for (j, log_odds) in against.iter_mut().enumerate() {
                *log_odds = square[j * n_classes + i] - square[i * n_classes + j];
            }
            add_scaled(against, -1.0, &self.intercepts[i]);
            *score = -softmax(against);
        }
        softmax(into);
    }
}

impl BatchPredictor for SvmPredictor {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        let n_groups = self.groups.len();
        let mut points = Vec::new();
        let mut sums = Vec::new();
        let mut against = vec![0.0; n_groups];
        Box::new(move |rows, into| {
            points.clear();
            for &row in rows {
                let values = self.feature_order.iter().map(|&at| features[at].value(row));
                points.extend(values.map(|value| value.clamp(-f64::MAX_VALUE, f64::MAX_VALUE)));
            }
            sums.clear();
            sums.resize(rows.len() * n_groups * n_groups, 0.0);
            self.add_sums(&points, &mut sums);
            for (square, into) in sums
                .chunks(n_groups * n_groups)
                .zip(into.chunks_mut(n_groups))
            {
                if self.n_classes == 0 {
                    into[0] = (square[0] + self.intercepts[0][0]).clamp(f64::MIN, f64::MAX);
                } else {
                    self.write_probabilities(square, &mut against, into);
                }
            }
        })
    }

    /// One row costs as much as hundreds do in the other learners.
    fn rows_per_task(&self) -> usize {
        64
    }
}
