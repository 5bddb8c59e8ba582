//! Predicting by the weighted median of some trees.

use tablab_format::model::{Tree, WeightedMedian};

use crate::base::{BATCH_ROWS, BatchFn, BatchPredictor, FittedEstimator, Tags};
use crate::dataset::{FeatureBlock, Predictions};
use crate::math::{from_sort_key, sort_key};
use crate::tree::predictor::{BatchKeys, TreePredictor, prediction_cost};

impl FittedEstimator for WeightedMedian {
    fn tags(&self) -> Tags {
        Tags::RAW
    }

    fn compile(&self, is_categorical: &[bool], _: usize) -> Box<dyn BatchPredictor> {
        Box::new(MedianPredictor {
            // Each tree has an output of its own.
            trees: TreePredictor::new(&self.trees, is_categorical, self.trees.len()),
            weights: self.weights.clone(),
        })
    }

    fn prediction_cost(&self) -> f64 {
        2.0 * prediction_cost(&self.trees)
    }

    fn trees(&self) -> &[Tree] {
        &self.trees
    }

    fn n_rounds(&self) -> Option<usize> {
        Some(self.trees.len())
    }
}

struct MedianPredictor {
    trees: TreePredictor,
    weights: Vec<f64>,
}

impl MedianPredictor {
    /// Predicts by the first `n_trees`.
    fn prefix_fn<'a>(&'a self, features: &'a [FeatureBlock], n_trees: usize) -> BatchFn<'a> {
        let half = self.weights[..n_trees].iter().sum::<f64>() / 2.0;
        let mut keys = BatchKeys::default();
        let mut leaves = vec![0.0; n_trees * BATCH_ROWS];
        let mut sorted: Vec<(u64, u32)> = Vec::new();
        Box::new(move |rows, into| {
            leaves.fill(0.0);
            self.trees.compute_keys(features, rows, &mut keys);
            self.trees.add(0..n_trees, &keys, rows.len(), &mut leaves);
            for (row, prediction) in into.iter_mut().enumerate().take(rows.len()) {
                let of_row = leaves.chunks(BATCH_ROWS).map(|tree| sort_key(tree[row]));
                sorted.clear();
                sorted.extend(of_row.zip(0..));
                sorted.sort_unstable();
                let mut reached = 0.0;
                for &(key, tree) in &sorted {
                    *prediction = from_sort_key(key);
                    reached += self.weights[tree as usize];
                    if reached >= half {
                        break;
                    }
                }
            }
        })
    }
}

impl BatchPredictor for MedianPredictor {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        self.prefix_fn(features, self.weights.len())
    }

    fn staged_predict(
        &self,
        features: &[FeatureBlock],
        rows: &[u32],
        rounds: &[usize],
    ) -> Vec<Predictions> {
        let stage = |&n_trees: &usize| {
            let mut values = vec![0.0; rows.len()];
            let mut predict = self.prefix_fn(features, n_trees);
            for (rows, into) in rows.chunks(BATCH_ROWS).zip(values.chunks_mut(BATCH_ROWS)) {
                predict(rows, into);
            }
            Predictions::from_rows(1, values)
        };
        rounds.iter().map(stage).collect()
    }
}
