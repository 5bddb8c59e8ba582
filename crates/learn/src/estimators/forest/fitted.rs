//! A fitted forest, which is stored as its trees and predicts the mean of their leaves.

use tablab_format::model::{Tree, outputs};

use crate::base::{
    BatchFn, BatchPredictor, FittedEstimator, ShapExplanation, ShapInput, Tags,
    start_raw_predictions, write_rows,
};
use crate::dataset::FeatureBlock;
use crate::tree::predictor::{BatchKeys, TreePredictor, prediction_cost};
use crate::tree::shap::add_shap_values;

impl FittedEstimator for Vec<Tree> {
    fn tags(&self) -> Tags {
        Tags::RAW
    }

    fn compile(&self, is_categorical: &[bool], n_classes: usize) -> Box<dyn BatchPredictor> {
        let trees = TreePredictor::new(self, is_categorical, outputs(n_classes));
        Box::new(ForestPredictor { trees, n_classes })
    }

    fn prediction_cost(&self) -> f64 {
        prediction_cost(self)
    }

    fn shap_values(&self, input: &ShapInput) -> Option<ShapExplanation> {
        let mut explanation = ShapExplanation::zeros(input.features.len());
        let share = 1.0 / self.len() as f64;
        for tree in self {
            add_shap_values(tree, input.output, share, input, &mut explanation);
        }
        Some(explanation)
    }

    fn trees(&self) -> &[Tree] {
        self
    }
}

struct ForestPredictor {
    trees: TreePredictor,
    n_classes: usize,
}

impl BatchPredictor for ForestPredictor {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        let n_trees = self.trees.n_trees();
        let zeros = vec![0.0; outputs(self.n_classes)];
        let mut sums = Vec::new();
        let mut keys = BatchKeys::default();
        Box::new(move |rows, into| {
            start_raw_predictions(&mut sums, &zeros);
            self.trees.compute_keys(features, rows, &mut keys);
            self.trees.add(0..n_trees, &keys, rows.len(), &mut sums);
            sums.iter_mut().for_each(|sum| *sum /= n_trees as f64);
            write_rows(&sums, self.n_classes, into, |probability| probability);
        })
    }
}
