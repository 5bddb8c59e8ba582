//! AdaBoost: each tree is grown with more weight on the rows that those before it got wrong.

mod median;
mod r2;
mod samme;

use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, Tags, downcast_all};
use crate::error::FitError;
use crate::limits;
use crate::math::sum;
use crate::progress::Progress;
use crate::tree::binning::BinnedData;
use crate::tree::depth_first::TreeParams;
use crate::tree::nodes::{StoredTree, collect_trees};
use crate::tree::split::SplitConstraints;

const MAX_BINS: usize = 255;
/// Stands for the error of a perfect tree, whose weight would be infinite.
const MIN_ERROR: f64 = 1e-10;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct AdaBoost {
    n_estimators: usize,
    learning_rate: f64,
    /// `None` depends on the target.
    max_depth: Option<usize>,
}

/// The trees so far, each with its weight.
#[derive(Default)]
struct Rounds {
    trees: Vec<StoredTree>,
    weights: Vec<f64>,
    n_numbers: usize,
}

impl Rounds {
    /// The model will hold `n_copies` of the tree.
    fn push(&mut self, tree: StoredTree, weight: f64, n_copies: usize) -> Result<(), FitError> {
        self.n_numbers += tree.n_numbers().max(n_copies * 7 * tree.tree.rows.len());
        self.trees.push(tree);
        self.weights.push(weight);
        if self.n_numbers > limits::MODEL_NUMBERS {
            return Err(FitError::TooLarge);
        }
        Ok(())
    }
}

impl AdaBoost {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            n_estimators: params.integer("trees"),
            learning_rate: params.real("learning_rate"),
            max_depth: params.optional_integer("max_depth"),
        }
    }

    fn tree_params(&self, data: &FoldData) -> TreeParams {
        // A stump names only two classes.
        let default_depth = if data.target.n_classes() == 2 { 1 } else { 3 };
        TreeParams {
            max_depth: self.max_depth.unwrap_or(default_depth),
            constraints: SplitConstraints {
                min_samples_leaf: 1,
                // A rare level would be fitted to the noise that the weights dwell on.
                min_samples_level: (data.rows.len() / 100).clamp(1, 10) as u32,
                threshold_seed: None,
            },
            max_features: data.features().len(),
        }
    }
}

fn normalise(weights: &mut [f64]) {
    let total = sum(weights);
    weights.iter_mut().for_each(|weight| *weight /= total);
}

impl Estimator for AdaBoost {
    fn tags(&self) -> Tags {
        Tags::RAW
    }

    fn cost(&self) -> f64 {
        (self.n_estimators * self.max_depth.unwrap_or(2).min(20)) as f64
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        Ok(self.fit_many(&[self], data, progress)?.swap_remove(0))
    }

    /// Fewer rounds are a prefix of more.
    fn shares_fit_with(&self, other: &dyn Estimator) -> bool {
        let rest = |one: &Self| (one.learning_rate, one.max_depth);
        other.downcast().map(rest) == Some(rest(self))
    }

    fn fit_many(
        &self,
        candidates: &[&dyn Estimator],
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Vec<FitResult>, FitError> {
        let candidates: Vec<&Self> = downcast_all(candidates);
        let longest = candidates.iter().max_by_key(|one| one.n_estimators);
        let longest = longest.unwrap_or(&self);
        let binned = BinnedData::cached(data, MAX_BINS);
        let n_classes = data.target.n_classes();
        let rounds = match n_classes {
            0 => r2::boost(longest, data, &binned, progress)?,
            _ => samme::boost(longest, data, &binned, progress)?,
        };
        let result = |candidate: &&Self| {
            let kept = rounds.trees.iter().take(candidate.n_estimators).cloned();
            let (trees, gains) = collect_trees(kept, data.features().len());
            let weights = &rounds.weights[..trees.len()];
            let predictor = match n_classes {
                0 => r2::predictor(trees, weights),
                _ => samme::predictor(&trees, weights, n_classes),
            };
            FitResult {
                gains,
                ..predictor.into()
            }
        };
        Ok(candidates.iter().map(result).collect())
    }
}
