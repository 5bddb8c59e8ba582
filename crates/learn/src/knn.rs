//! Nearest neighbours: the model is its training rows, and smartcore searches them.

use smartcore::algorithm::neighbour::linear_search::LinearKNNSearch;
use smartcore::metrics::distance::Distance;
use tablab_format::model::{Encoding, Neighbours, Predictor};

use crate::encode::Encoded;
use crate::fit::Training;
use crate::random::{Purpose, Random};
use crate::{LearnError, limits};

pub fn fit(training: &Training, k: usize, by_distance: bool) -> Result<Predictor, LearnError> {
    let target = training.target();
    let kept =
        Random::new(training.data.seed, Purpose::Sample).sample(training.rows, limits::KNN_ROWS);
    if kept.len().saturating_mul(training.columns.len()) > limits::MODEL_NUMBERS {
        return Err(LearnError::TooLarge);
    }
    Ok(Predictor::Knn(Neighbours {
        k: k.min(kept.len()),
        by_distance,
        rows: kept
            .iter()
            .flat_map(|&row| {
                training
                    .columns
                    .iter()
                    .map(move |column| column.standard_at(row))
            })
            .collect(),
        targets: target.at(&kept),
        class_weights: target
            .class_weights(&kept)
            .unwrap_or_else(|| vec![1.0; target.classes]),
    }))
}

/// The squared distance between points whose first `numbers` coordinates are numbers, and the rest levels.
#[derive(Clone)]
struct Mixed {
    numbers: usize,
}

impl Distance<Vec<f64>> for Mixed {
    #[inline]
    fn distance(&self, a: &Vec<f64>, b: &Vec<f64>) -> f64 {
        let (a_numbers, a_levels) = a.split_at(self.numbers);
        let (b_numbers, b_levels) = b.split_at(self.numbers);
        let differing = a_levels
            .iter()
            .zip(b_levels)
            .filter(|(a, b)| a != b)
            .count();
        a_numbers
            .iter()
            .zip(b_numbers)
            .fold(2.0 * differing as f64, |sum, (a, b)| {
                sum + (a - b) * (a - b)
            })
    }
}

pub struct Index {
    /// smartcore's constructor returns a `Result` that is always `Ok`.
    search: Option<LinearKNNSearch<Vec<f64>, Mixed>>,
    /// The features, numbers first.
    order: Vec<usize>,
    /// The stored model, less its rows.
    model: Neighbours,
}

impl Index {
    pub fn new(stored: &Neighbours, encodings: &[Encoding]) -> Self {
        let mut order: Vec<usize> = (0..encodings.len()).collect();
        order.sort_by_key(|&feature| encodings[feature].is_category());
        let numbers = encodings
            .iter()
            .filter(|encoding| !encoding.is_category())
            .count();
        let points = stored
            .rows
            .chunks_exact(order.len())
            .map(|row| order.iter().map(|&at| row[at]).collect());
        let search = LinearKNNSearch::new(points.collect(), Mixed { numbers }).ok();
        let targets = stored.targets.clone();
        let class_weights = stored.class_weights.clone();
        Self {
            search,
            order,
            model: Neighbours {
                rows: Vec::new(),
                targets,
                class_weights,
                ..*stored
            },
        }
    }

    /// `into` starts as zeros.
    pub fn predict(&self, columns: &[Encoded], rows: &[u32], into: &mut [f64]) {
        let Neighbours {
            k,
            by_distance,
            targets,
            class_weights,
            ..
        } = &self.model;
        let mut point = Vec::with_capacity(self.order.len());
        for (&row, answer) in rows
            .iter()
            .zip(into.chunks_exact_mut(class_weights.len().max(1)))
        {
            point.clear();
            point.extend(
                self.order
                    .iter()
                    .map(|&feature| columns[feature].standard_at(row)),
            );
            let mut found = self
                .search
                .as_ref()
                .and_then(|search| search.find(&point, *k).ok())
                .unwrap_or_default();
            found.sort_unstable_by_key(|&(index, ..)| index);
            let exact = found.iter().any(|&(_, squared, _)| squared == 0.0);
            let mut total = 0.0;
            for (index, squared, _) in found {
                let mut weight = match (by_distance, exact) {
                    (false, _) => 1.0,
                    (true, true) => f64::from(squared == 0.0),
                    (true, false) => 1.0 / squared.sqrt(),
                };
                if class_weights.is_empty() {
                    answer[0] += weight * targets[index];
                } else {
                    weight *= class_weights[targets[index] as usize];
                    answer[targets[index] as usize] += weight;
                }
                total += weight;
            }
            answer.iter_mut().for_each(|value| *value /= total);
        }
    }
}
