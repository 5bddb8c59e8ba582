//! Fitted symmetric trees. To be drawn or explained, each is spelt out as a tree for each output.

use tablab_format::model::{SymmetricTrees, Tree};

use super::symmetric::n_numbers;
use crate::base::{
    BATCH_ROWS, BatchFn, BatchPredictor, FittedEstimator, OutputKind, ShapExplanation, ShapInput,
    Tags, inverse_link, start_raw_predictions,
};
use crate::dataset::{FeatureBlock, Predictions};
use crate::tree::shap::add_shap_values;
use crate::tree::symmetric::predictor::{add_leaves, gather};

/// This many take as long as a typical model's prediction.
const TREES_PER_PREDICTION: f64 = 200.0;

impl FittedEstimator for SymmetricTrees {
    fn tags(&self) -> Tags {
        Tags::RAW
    }

    fn compile(&self, is_categorical: &[bool], n_classes: usize) -> Box<dyn BatchPredictor> {
        Box::new(SymmetricPredictor {
            model: self.clone(),
            is_categorical: is_categorical.to_vec(),
            n_classes,
        })
    }

    fn prediction_cost(&self) -> f64 {
        (self.trees.len() as f64 / TREES_PER_PREDICTION).max(1.0)
    }

    fn output_kind(&self) -> OutputKind {
        OutputKind::Raw
    }

    fn shap_values(&self, input: &ShapInput) -> Option<ShapExplanation> {
        let is_categorical =
            Vec::from_iter(input.features.iter().map(FeatureBlock::is_categorical));
        let mut explanation = ShapExplanation::zeros(input.features.len());
        for tree in &self.trees {
            let tree = tree.to_tree(input.output..input.output + 1, &is_categorical);
            add_shap_values(&tree, 0, 1.0, input, &mut explanation);
        }
        explanation.base += self.base[input.output];
        Some(explanation)
    }

    fn n_trees(&self) -> usize {
        self.trees.len() * self.base.len()
    }

    fn tree(&self, index: usize, is_categorical: &[bool]) -> Option<Tree> {
        let output = index % self.base.len();
        let tree = self.trees.get(index / self.base.len())?;
        Some(tree.to_tree(output..output + 1, is_categorical))
    }

    fn n_rounds(&self) -> Option<usize> {
        Some(self.trees.len())
    }

    fn n_numbers(&self) -> usize {
        self.trees.iter().map(n_numbers).sum()
    }
}

struct SymmetricPredictor {
    model: SymmetricTrees,
    is_categorical: Vec<bool>,
    n_classes: usize,
}

impl BatchPredictor for SymmetricPredictor {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        let trees = &self.model.trees;
        let mut raw = Vec::new();
        let mut values = Vec::new();
        Box::new(move |rows, into| {
            start_raw_predictions(&mut raw, &self.model.base);
            gather(features, rows, &mut values);
            add_leaves(trees, &self.is_categorical, &values, rows.len(), &mut raw);
            inverse_link(&raw, self.n_classes, into);
        })
    }

    fn staged_predict(
        &self,
        features: &[FeatureBlock],
        rows: &[u32],
        rounds: &[usize],
    ) -> Vec<Predictions> {
        let n_columns = self.n_classes.max(1);
        let mut stages = vec![Predictions::zeros(rows.len(), n_columns); rounds.len()];
        let mut raw = Vec::new();
        let mut values = Vec::new();
        for (batch, rows) in rows.chunks(BATCH_ROWS).enumerate() {
            start_raw_predictions(&mut raw, &self.model.base);
            gather(features, rows, &mut values);
            let mut start = 0;
            for (stage, &end) in stages.iter_mut().zip(rounds) {
                let trees = &self.model.trees[start..end];
                add_leaves(trees, &self.is_categorical, &values, rows.len(), &mut raw);
                let into = &mut stage.as_mut_slice()[batch * BATCH_ROWS * n_columns..];
                inverse_link(&raw, self.n_classes, &mut into[..rows.len() * n_columns]);
                start = end;
            }
        }
        stages
    }
}
