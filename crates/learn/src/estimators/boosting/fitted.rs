//! A fitted boosted model, which adds its trees' leaves to a baseline prediction.

use tablab_format::model::{BoostedTrees, Tree, outputs};

use crate::base::{
    BATCH_ROWS, BatchFn, BatchPredictor, FittedEstimator, OutputKind, ShapExplanation, ShapInput,
    Tags, inverse_link, start_raw_predictions,
};
use crate::dataset::{FeatureBlock, Predictions};
use crate::tree::predictor::{BatchKeys, TreePredictor, prediction_cost};
use crate::tree::shap::add_shap_values;

impl FittedEstimator for BoostedTrees {
    fn tags(&self) -> Tags {
        Tags::RAW
    }

    fn compile(&self, is_categorical: &[bool], n_classes: usize) -> Box<dyn BatchPredictor> {
        Box::new(BoostingPredictor {
            baseline: self.base.clone(),
            trees: TreePredictor::new(&self.trees, is_categorical, outputs(n_classes)),
            n_classes,
        })
    }

    fn prediction_cost(&self) -> f64 {
        prediction_cost(&self.trees)
    }

    fn output_kind(&self) -> OutputKind {
        OutputKind::Raw
    }

    fn shap_values(&self, input: &ShapInput) -> Option<ShapExplanation> {
        let mut explanation = ShapExplanation::zeros(input.features.len());
        for tree in self
            .trees
            .iter()
            .skip(input.output)
            .step_by(self.base.len())
        {
            add_shap_values(tree, 0, 1.0, input, &mut explanation);
        }
        explanation.base += self.base[input.output];
        Some(explanation)
    }

    fn trees(&self) -> &[Tree] {
        &self.trees
    }

    fn n_rounds(&self) -> Option<usize> {
        Some(self.trees.len() / self.base.len())
    }
}

struct BoostingPredictor {
    baseline: Vec<f64>,
    trees: TreePredictor,
    n_classes: usize,
}

impl BatchPredictor for BoostingPredictor {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        let n_trees = self.trees.n_trees();
        let mut raw = Vec::new();
        let mut keys = BatchKeys::default();
        Box::new(move |rows, into| {
            start_raw_predictions(&mut raw, &self.baseline);
            self.trees.compute_keys(features, rows, &mut keys);
            self.trees.add(0..n_trees, &keys, rows.len(), &mut raw);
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
        let mut keys = BatchKeys::default();
        for (batch, rows) in rows.chunks(BATCH_ROWS).enumerate() {
            start_raw_predictions(&mut raw, &self.baseline);
            self.trees.compute_keys(features, rows, &mut keys);
            let mut start = 0;
            for (stage, &round) in stages.iter_mut().zip(rounds) {
                let end = round * self.baseline.len();
                self.trees.add(start..end, &keys, rows.len(), &mut raw);
                let into = &mut stage.as_mut_slice()[batch * BATCH_ROWS * n_columns..];
                inverse_link(&raw, self.n_classes, &mut into[..rows.len() * n_columns]);
                start = end;
            }
        }
        stages
    }
}
