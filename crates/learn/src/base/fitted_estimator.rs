//! What a fitted estimator can do.

use tablab_format::model::{Encoding, Glm, Linear, PrincipalAxes, Tree};

use super::estimator::Tags;
use crate::dataset::{FeatureBlock, Predictions};

/// The most rows that are predicted together. Their intermediate values stay in the cache.
pub const BATCH_ROWS: usize = 256;

/// Each form that a model file stores implements this, so cross-validation and scoring run the same
/// code. Callers ask these methods, never which form it is.
pub trait FittedEstimator: Sync {
    /// The same as those of the estimator that made it.
    fn tags(&self) -> Tags;

    /// Lays it out for fast prediction. `is_categorical` has an entry for each feature.
    fn compile(&self, is_categorical: &[bool], n_classes: usize) -> Box<dyn BatchPredictor>;

    /// How many times as long as a typical model's its predictions take, and at least 1.
    fn prediction_cost(&self) -> f64 {
        1.0
    }

    /// What its weights, leaves and SHAP values are measured in.
    fn output_kind(&self) -> OutputKind {
        OutputKind::Prediction
    }

    /// Whether its weights, leaves and SHAP values speak of the logarithm of the target.
    fn is_logarithmic(&self) -> bool {
        false
    }

    /// `None` if it has no exact method.
    fn shap_values(&self, _input: &ShapInput) -> Option<ShapExplanation> {
        None
    }

    fn coefficients(&self) -> Option<&Linear> {
        None
    }

    /// If it was fitted for inference.
    fn glm(&self) -> Option<&Glm> {
        None
    }

    /// One for each of `rows`, if it has standard errors. `features` have been transformed.
    fn intervals(&self, _features: &[FeatureBlock], _rows: &[u32]) -> Option<Vec<Intervals>> {
        None
    }

    /// How many numbers it gives for a row, if not one or one for each class.
    fn n_outputs(&self) -> Option<usize> {
        None
    }

    fn principal_axes(&self) -> Option<&PrincipalAxes> {
        None
    }

    fn trees(&self) -> &[Tree] {
        &[]
    }

    /// How many trees there are to draw.
    fn n_trees(&self) -> usize {
        self.trees().len()
    }

    /// One of those. `is_categorical` has an entry for each feature.
    fn tree(&self, index: usize, _is_categorical: &[bool]) -> Option<Tree> {
        self.trees().get(index).cloned()
    }

    /// `None` unless it is built in rounds.
    fn n_rounds(&self) -> Option<usize> {
        None
    }

    /// About how many numbers it holds, so that an ensemble can keep to a model's limit.
    fn n_numbers(&self) -> usize {
        let weights = self.coefficients().into_iter().flat_map(|one| &one.weights);
        let of_tree = |tree: &Tree| 6 * tree.rows.len() + tree.values.len();
        let of_trees = self.trees().iter().map(of_tree);
        weights.map(Vec::len).chain(of_trees).sum()
    }

    /// How many training rows it holds, which anyone with its file can read.
    fn n_stored_rows(&self) -> usize {
        0
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum OutputKind {
    /// The target's own units, or a probability.
    Prediction,
    /// Before the inverse link: for classes, log-odds or the input of the softmax.
    Raw,
}

/// Writes the predictions for at most [`BATCH_ROWS`] rows, one row after another, over zeros.
pub type BatchFn<'a> = Box<dyn FnMut(&[u32], &mut [f64]) + 'a>;

/// A fitted estimator, laid out for speed. It takes features that have been transformed.
pub trait BatchPredictor: Send + Sync {
    /// Each thread asks for one, which keeps its buffers from batch to batch.
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a>;

    /// The fewest rows that are worth handing to another thread.
    fn rows_per_task(&self) -> usize {
        4 * BATCH_ROWS
    }

    /// The predictions after each of `rounds`, which ascend. A model without rounds gives none.
    fn staged_predict(
        &self,
        _features: &[FeatureBlock],
        _rows: &[u32],
        _rounds: &[usize],
    ) -> Vec<Predictions> {
        Vec::new()
    }
}

/// A row's 95% intervals, each from its low end to its high end.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Intervals {
    /// For the mean target of such rows. Of two classes, for the second one's probability.
    pub confidence: [f64; 2],
    /// For one new row's own target.
    pub prediction: Option<[f64; 2]>,
}

/// One output of one row, to explain.
pub struct ShapInput<'a> {
    /// As the transformers have made them.
    pub features: &'a [FeatureBlock],
    pub row: u32,
    pub output: usize,
    /// With `n_train_rows`, these give the features' training means.
    pub encodings: &'a [Encoding],
    pub n_train_rows: usize,
}

/// Each feature's share of the gap between one row's output and the mean output.
#[derive(Debug, Clone, PartialEq)]
pub struct ShapExplanation {
    /// The mean output. With the effects, it adds up to the row's.
    pub base: f64,
    /// A SHAP value for each feature.
    pub effects: Vec<f64>,
}

impl ShapExplanation {
    pub fn zeros(n_features: usize) -> Self {
        Self {
            base: 0.0,
            effects: vec![0.0; n_features],
        }
    }
}
