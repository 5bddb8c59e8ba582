//! Forests with random thresholds, or with all the rows in each tree. With both they are extremely
//! randomised trees (Geurts, Ernst and Wehenkel, 2006).

use std::sync::Arc;

use tablab_format::model::Predictor;

use super::{RandomForest, default_leaf};
use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, OutOfBag, Tags, downcast_all};
use crate::error::FitError;
use crate::progress::Progress;
use crate::tree::pruning::Pruning;

#[derive(Debug, Clone, Copy, PartialEq)]
struct ExtraTrees {
    forest: RandomForest,
    random_thresholds: bool,
}

/// The estimator for all of the learner's parameters.
pub fn estimator(params: &Hyperparameters) -> Arc<dyn Estimator> {
    let forest = RandomForest {
        bootstrap: params.choice("sample") != Some("all"),
        ..RandomForest::new(params)
    };
    let random_thresholds = params.choice("splitter") == Some("random");
    if forest.bootstrap && !random_thresholds {
        return Arc::new(forest);
    }
    Arc::new(ExtraTrees {
        forest,
        random_thresholds,
    })
}

impl Estimator for ExtraTrees {
    fn tags(&self) -> Tags {
        self.forest.tags()
    }

    fn cost(&self) -> f64 {
        self.forest.cost()
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        Ok(self.fit_many(&[self], data, progress)?.swap_remove(0))
    }

    fn shares_fit_with(&self, other: &dyn Estimator) -> bool {
        other.downcast().is_some_and(|other: &Self| {
            self.random_thresholds == other.random_thresholds
                && self.forest.shares_fit_with(&other.forest)
        })
    }

    fn fit_many(
        &self,
        candidates: &[&dyn Estimator],
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Vec<FitResult>, FitError> {
        // Without a bootstrap, the default would be that of a lone tree.
        let leaf = self.forest.min_samples_leaf;
        let forest = RandomForest {
            min_samples_leaf: Some(leaf.unwrap_or(default_leaf(data.rows.len()))),
            ..self.forest
        };
        let candidates = downcast_all::<Self>(candidates).into_iter();
        let unpruned = candidates.map(|own| (own.forest, Pruning::default()));
        forest.fit_pruned(unpruned.collect(), self.random_thresholds, data, progress)
    }

    fn out_of_bag(
        &self,
        predictor: &Predictor,
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Option<OutOfBag>, FitError> {
        self.forest.out_of_bag(predictor, data, progress)
    }
}
