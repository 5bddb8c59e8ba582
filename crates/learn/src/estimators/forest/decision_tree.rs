//! The lone decision tree, which can be pruned.

use super::RandomForest;
use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, Tags, downcast_all};
use crate::error::FitError;
use crate::progress::Progress;
use crate::tree::pruning::Pruning;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct DecisionTree {
    unpruned: RandomForest,
    /// Its `ccp_alpha` is in units of mean impurity.
    pruning: Pruning,
}

impl DecisionTree {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            unpruned: RandomForest::decision_tree(params),
            pruning: Pruning {
                max_leaves: params.optional_integer("max_leaves"),
                ccp_alpha: params.real("ccp_alpha"),
            },
        }
    }

    pub fn is_pruned(&self) -> bool {
        self.pruning != Pruning::default()
    }
}

impl Estimator for DecisionTree {
    fn tags(&self) -> Tags {
        Tags::RAW
    }

    fn cost(&self) -> f64 {
        self.unpruned.cost()
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        Ok(self.fit_many(&[self], data, progress)?.swap_remove(0))
    }

    /// Every pruning is cut from the one whole tree.
    fn shares_fit_with(&self, other: &dyn Estimator) -> bool {
        let shares = |other: &Self| self.unpruned.shares_fit_with(&other.unpruned);
        other.downcast().is_some_and(shares)
    }

    fn fit_many(
        &self,
        candidates: &[&dyn Estimator],
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Vec<FitResult>, FitError> {
        let candidates = downcast_all::<Self>(candidates).into_iter();
        let candidates = candidates.map(|tree| (tree.unpruned, tree.pruning));
        self.unpruned
            .fit_pruned(candidates.collect(), false, data, progress)
    }
}
