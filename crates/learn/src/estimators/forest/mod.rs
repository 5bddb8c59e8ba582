//! Random forests, and the lone decision tree.

mod builder;
mod decision_tree;
mod extra_trees;
mod fitted;
mod out_of_bag;
pub(crate) mod samples;

use tablab_format::model::Predictor;

use self::builder::ForestBuilder;
pub use self::decision_tree::DecisionTree;
pub use self::extra_trees::estimator;
use self::samples::IntegerTargets;
use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, OutOfBag, Tags, downcast_all};
use crate::error::FitError;
use crate::progress::Progress;
use crate::tree::binning::BinnedData;
use crate::tree::criterion::{ClassImpurity, SquaredError, Subtraction};
use crate::tree::depth_first::TreeParams;
use crate::tree::pruning::Pruning;
use crate::tree::split::SplitConstraints;

/// A `None` depends on the rows of each fit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct RandomForest {
    pub n_estimators: usize,
    pub bootstrap: bool,
    pub max_depth: usize,
    pub max_bins: usize,
    pub min_samples_leaf: Option<usize>,
    /// The share of the features that each split chooses from.
    pub max_features: Option<f64>,
    /// For classes, in place of the Gini impurity.
    pub use_entropy: bool,
}

impl RandomForest {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            n_estimators: params.integer("trees"),
            bootstrap: true,
            max_depth: params.max_depth(),
            max_bins: params.integer("max_bins"),
            min_samples_leaf: params.optional_integer("min_leaf"),
            max_features: params.optional_real("feature_fraction"),
            use_entropy: params.choice("impurity") == Some("entropy"),
        }
    }

    /// A decision tree is a forest of one, on all the rows and features.
    pub fn decision_tree(params: &Hyperparameters) -> Self {
        Self {
            n_estimators: 1,
            bootstrap: false,
            max_features: Some(1.0),
            ..Self::new(params)
        }
    }

    fn tree_params(&self, data: &FoldData, random_thresholds: bool) -> TreeParams {
        let n_rows = data.rows.len();
        let n_features = data.features().len() as f64;
        let default_leaf = if self.bootstrap {
            default_leaf(n_rows)
        } else {
            (n_rows / 100).clamp(1, 20)
        };
        let max_features = match self.max_features {
            // Less a little, or 0.3 of 10 would round up to 4.
            Some(share) => share * n_features - 1e-9,
            None if data.target.n_classes() == 0 => n_features / 3.0,
            None => n_features.sqrt(),
        };
        TreeParams {
            max_depth: self.max_depth,
            constraints: SplitConstraints {
                min_samples_leaf: self.min_samples_leaf.unwrap_or(default_leaf) as u32,
                min_samples_level: 1,
                threshold_seed: random_thresholds.then_some(0),
            },
            max_features: (max_features.ceil() as usize).max(1),
        }
    }

    /// `candidates` share a fit with this one.
    fn fit_pruned(
        &self,
        mut candidates: Vec<(Self, Pruning)>,
        random_thresholds: bool,
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Vec<FitResult>, FitError> {
        let n_classes = data.target.n_classes();
        let (targets, binned) = rayon::join(
            || IntegerTargets::new(data),
            || BinnedData::cached(data, self.max_bins),
        );
        let IntegerTargets { offset, unit, .. } = targets;
        // A gain is summed over integer weights. It is in natural logarithms, not bits, and of two
        // classes it is the variance, which is half of the Gini impurity.
        let gain_per_impurity = match n_classes {
            0 => 1.0 / unit / unit,
            _ if self.use_entropy => std::f64::consts::LN_2,
            2 => 0.5,
            _ => 1.0,
        };
        let mut largest = *self;
        for (candidate, pruning) in &mut candidates {
            largest.n_estimators = largest.n_estimators.max(candidate.n_estimators);
            largest.max_depth = largest.max_depth.max(candidate.max_depth);
            if pruning.ccp_alpha > 0.0 {
                pruning.ccp_alpha *= gain_per_impurity * targets.total_weight();
            }
        }
        let forest = ForestBuilder {
            largest,
            candidates: &candidates,
            params: largest.tree_params(data, random_thresholds),
            data,
            binned: &binned,
            targets: &targets,
            progress,
        };
        if n_classes > 2 || (n_classes == 2 && self.use_entropy) {
            forest.build(|| ClassImpurity::new(n_classes, self.use_entropy))
        } else {
            let subtraction = || Subtraction::new(forest.binned, &forest.params);
            forest.build(|| SquaredError::new(offset, unit, subtraction()))
        }
    }
}

/// The fewest rows in a leaf of a forest.
fn default_leaf(n_rows: usize) -> usize {
    n_rows.div_ceil(10_000)
}

impl Estimator for RandomForest {
    fn tags(&self) -> Tags {
        Tags::RAW
    }

    fn cost(&self) -> f64 {
        (self.n_estimators * self.max_depth.min(20)) as f64 * 0.4
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        Ok(self.fit_many(&[self], data, progress)?.swap_remove(0))
    }

    /// Fewer trees are a prefix of more, and a shallow tree is the top of a deep one.
    fn shares_fit_with(&self, other: &dyn Estimator) -> bool {
        let resized = |other: &Self| Self {
            n_estimators: self.n_estimators,
            max_depth: self.max_depth,
            ..*other
        };
        other.downcast().map(resized) == Some(*self)
    }

    fn fit_many(
        &self,
        candidates: &[&dyn Estimator],
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Vec<FitResult>, FitError> {
        let candidates = downcast_all::<Self>(candidates).into_iter();
        let unpruned = candidates.map(|&forest| (forest, Pruning::default()));
        self.fit_pruned(unpruned.collect(), false, data, progress)
    }

    fn out_of_bag(
        &self,
        predictor: &Predictor,
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Option<OutOfBag>, FitError> {
        match predictor {
            Predictor::Forest(trees) if self.bootstrap => {
                out_of_bag::predict(trees, data, progress).map(Some)
            }
            _ => Ok(None),
        }
    }
}
