//! Nearest neighbours: the model is its training rows, and smartcore searches them by brute force.

use smartcore::algorithm::neighbour::linear_search::LinearKNNSearch;
use smartcore::metrics::distance::Distance;
use tablab_format::model::{Neighbours, Predictor};
use tablab_format::short_sort::ShortSort;

use crate::base::{
    BatchFn, BatchPredictor, Estimator, FitResult, FittedEstimator, FoldData, Hyperparameters, Tags,
};
use crate::dataset::FeatureBlock;
use crate::error::FitError;
use crate::limits;
use crate::math::sort_key;
use crate::progress::Progress;
use crate::random::{Purpose, Random};

const TAGS: Tags = Tags {
    allows_categorical: true,
    ..Tags::NUMERIC
};
/// Comparing a row with this many stored numbers takes as long as a typical model's prediction.
const NUMBERS_PER_PREDICTION: f64 = 3000.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct KNeighbours {
    pub n_neighbours: usize,
    /// A neighbour counts by the inverse of its distance.
    pub weights_by_distance: bool,
}

impl KNeighbours {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            n_neighbours: params.integer("k"),
            weights_by_distance: params.choice("weights") == Some("distance"),
        }
    }
}

impl Estimator for KNeighbours {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn cost(&self) -> f64 {
        2000.0
    }

    fn is_lazy(&self) -> bool {
        true
    }

    fn max_training_rows(&self) -> Option<usize> {
        Some(limits::KNN_ROWS)
    }

    fn fit(&self, data: &FoldData, _: &Progress) -> Result<FitResult, FitError> {
        let features = data.features();
        let kept = Random::new(data.seed, Purpose::Sample).sample(data.rows, limits::KNN_ROWS);
        if kept.len().saturating_mul(features.len()) > limits::MODEL_NUMBERS {
            return Err(FitError::TooLarge);
        }
        let point = |&row: &u32| features.iter().map(move |block| block.value(row));
        let class_weights = data.target.compute_class_weights(&kept);
        let kept = order_for_ties(kept, data);
        let model = Neighbours {
            k: self.n_neighbours.min(kept.len()),
            by_distance: self.weights_by_distance,
            rows: kept.iter().flat_map(point).collect(),
            targets: data.target.gather(&kept),
            class_weights: class_weights.unwrap_or_else(|| vec![1.0; data.target.n_classes()]),
        };
        Ok(Predictor::Knn(model).into())
    }
}

/// Of equally near rows, the search takes the first. So the rows are put in an order that owes
/// nothing to the file's: identical rows are spread evenly through it, from a random start. The
/// first of any tied rows are then a systematic sample of them all.
fn order_for_ties(mut rows: Vec<u32>, data: &FoldData) -> Vec<u32> {
    let values = |&row: &u32| {
        let point = data.features().iter().map(move |block| block.value(row));
        point
            .chain([data.target.values()[row as usize]])
            .map(sort_key)
    };
    rows.sort_by(|a, b| values(a).cmp(values(b)));
    let mut random = Random::new(data.seed, Purpose::Shuffle);
    let mut placed = Vec::with_capacity(rows.len());
    for identical in rows.chunk_by(|a, b| values(a).eq(values(b))) {
        let start = random.unit();
        let place = |(index, &row)| ((index as f64 + start) / identical.len() as f64, row);
        placed.extend(identical.iter().enumerate().map(place));
    }
    placed.sort_by(|(a, _), (b, _)| a.total_cmp(b));
    placed.into_iter().map(|(_, row)| row).collect()
}

impl FittedEstimator for Neighbours {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn compile(&self, is_categorical: &[bool], _: usize) -> Box<dyn BatchPredictor> {
        Box::new(NeighbourSearch::new(self, is_categorical))
    }

    fn prediction_cost(&self) -> f64 {
        (self.rows.len() as f64 / NUMBERS_PER_PREDICTION).max(1.0)
    }

    fn n_numbers(&self) -> usize {
        self.rows.len() + self.targets.len()
    }

    fn n_stored_rows(&self) -> usize {
        self.targets.len()
    }
}

/// The squared Euclidean distance, as if categories were one-hot encoded: each that differs adds 2.
/// A point has its numbers first, and then its levels.
#[derive(Clone)]
struct MixedDistance {
    n_numbers: usize,
}

impl Distance<Vec<f64>> for MixedDistance {
    #[inline]
    fn distance(&self, a: &Vec<f64>, b: &Vec<f64>) -> f64 {
        let (a_numbers, a_levels) = a.split_at(self.n_numbers);
        let (b_numbers, b_levels) = b.split_at(self.n_numbers);
        let differing = a_levels.iter().zip(b_levels).filter(|(a, b)| a != b);
        let of_levels = 2.0 * differing.count() as f64;
        let pairs = a_numbers.iter().zip(b_numbers);
        pairs.fold(of_levels, |sum, (a, b)| sum + (a - b) * (a - b))
    }
}

struct NeighbourSearch {
    /// smartcore's constructor returns a `Result` that is always `Ok`.
    search: Option<LinearKNNSearch<Vec<f64>, MixedDistance>>,
    /// The features, numbers first.
    feature_order: Vec<usize>,
    /// The stored model, less its rows.
    model: Neighbours,
}

impl NeighbourSearch {
    fn new(stored: &Neighbours, is_categorical: &[bool]) -> Self {
        let mut feature_order: Vec<usize> = (0..is_categorical.len()).collect();
        feature_order.sort_short_by_key(|&feature| is_categorical[feature]);
        let n_numbers = is_categorical.iter().filter(|&&is| !is).count();
        let reorder = |row: &[f64]| feature_order.iter().map(|&feature| row[feature]).collect();
        let points = stored.rows.chunks_exact(feature_order.len()).map(reorder);
        Self {
            search: LinearKNNSearch::new(points.collect(), MixedDistance { n_numbers }).ok(),
            feature_order,
            model: Neighbours {
                rows: Vec::new(),
                targets: stored.targets.clone(),
                class_weights: stored.class_weights.clone(),
                ..*stored
            },
        }
    }

    /// Each neighbour's index and squared distance, by index so that their sum has a fixed order.
    fn kneighbours(&self, point: &Vec<f64>) -> Vec<(usize, f64)> {
        let search = self.search.as_ref();
        let found = search.and_then(|search| search.find(point, self.model.k).ok());
        let found = found.into_iter().flatten();
        let mut neighbours: Vec<_> = found.map(|(index, squared, _)| (index, squared)).collect();
        neighbours.sort_unstable_by_key(|&(index, _)| index);
        neighbours
    }

    /// `prediction` starts as zeros.
    fn vote(&self, neighbours: &[(usize, f64)], prediction: &mut [f64]) {
        let Neighbours {
            by_distance,
            targets,
            class_weights,
            ..
        } = &self.model;
        let has_exact_match = neighbours.iter().any(|&(_, squared)| squared == 0.0);
        let mut total = 0.0;
        for &(index, squared) in neighbours {
            let mut weight = match (by_distance, has_exact_match) {
                (false, _) => 1.0,
                (true, true) => f64::from(squared == 0.0),
                (true, false) => 1.0 / squared.sqrt(),
            };
            if class_weights.is_empty() {
                prediction[0] += weight * targets[index];
            } else {
                weight *= class_weights[targets[index] as usize];
                prediction[targets[index] as usize] += weight;
            }
            total += weight;
        }
        prediction.iter_mut().for_each(|value| *value /= total);
    }
}

impl BatchPredictor for NeighbourSearch {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        let n_columns = self.model.class_weights.len().max(1);
        let mut point = Vec::with_capacity(self.feature_order.len());
        Box::new(move |rows, into| {
            for (&row, prediction) in rows.iter().zip(into.chunks_exact_mut(n_columns)) {
                let value = |&feature: &usize| features[feature].value(row);
                point.clear();
                point.extend(self.feature_order.iter().map(value));
                self.vote(&self.kneighbours(&point), prediction);
            }
        })
    }

    /// One row costs as much as thousands do in the other learners.
    fn rows_per_task(&self) -> usize {
        16
    }
}
