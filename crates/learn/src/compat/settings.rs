//! The hyperparameters of version 0.1's eight learners, as one enum.
#![deprecated(note = "use `registry::estimator`, or a type in `estimators`")]

use std::sync::Arc;

use tablab_format::learner::Learner;
use tablab_format::recipe::Params;

use crate::base::{Estimator, Hyperparameters};
use crate::estimators::boosting::GradientBoosting;
use crate::estimators::forest::{DecisionTree, RandomForest};
use crate::estimators::knn::KNeighbours;
use crate::estimators::linear::{LinearRegression, LogisticRegression, SgdRegressor};
use crate::estimators::naive_bayes::MixedNaiveBayes;
use crate::pipeline::Pipeline;

pub type Penalised = crate::estimators::linear::ElasticNetParams;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Settings {
    Logistic(Penalised),
    Linear(Penalised),
    Sgd(Sgd),
    Forest(Forest),
    Boosting(Boosting),
    Knn {
        k: usize,
        by_distance: bool,
    },
    NaiveBayes {
        alpha: f64,
        var_smoothing: f64,
    },
    /// A later learner, so that a loop over `Learner::ALL` keeps working.
    Other(&'static Pipeline),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Sgd {
    pub penalised: Penalised,
    pub step: f64,
    pub batch_size: Option<usize>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Forest {
    pub trees: usize,
    pub bootstrap: bool,
    pub max_depth: usize,
    pub max_bins: usize,
    pub min_leaf: Option<usize>,
    pub feature_fraction: Option<f64>,
    pub entropy: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Boosting {
    pub rounds: usize,
    pub learning_rate: f64,
    pub max_depth: usize,
    pub max_leaves: usize,
    pub max_bins: usize,
    pub min_leaf: Option<usize>,
    pub l2: f64,
    pub subsample: f64,
    pub patience: usize,
}

impl Settings {
    pub fn new(learner: Learner, params: &Params) -> Self {
        let pipeline = Pipeline::new(learner, params);
        // With the parameters that came later, a forest or boosting is another estimator.
        let estimator = crate::registry::estimator(learner, params);
        let params = &Hyperparameters::new(learner, params);
        let is_forest = estimator.downcast::<RandomForest>().is_some();
        let is_boosting = estimator.downcast::<GradientBoosting>().is_some();
        #[allow(unreachable_patterns)]
        match learner {
            Learner::Logistic => Self::Logistic(Penalised::new(params)),
            Learner::Linear => Self::Linear(Penalised::new(params)),
            Learner::LinearSgd => {
                let SgdRegressor {
                    elastic_net,
                    step,
                    batch_size,
                } = SgdRegressor::new(params);
                Self::Sgd(Sgd {
                    penalised: elastic_net,
                    step,
                    batch_size,
                })
            }
            Learner::Tree if !DecisionTree::new(params).is_pruned() => {
                Self::forest(RandomForest::decision_tree(params))
            }
            Learner::Forest if is_forest => Self::forest(RandomForest::new(params)),
            Learner::Boosting if is_boosting => Self::boosting(GradientBoosting::new(params)),
            Learner::Knn => {
                let knn = KNeighbours::new(params);
                Self::Knn {
                    k: knn.n_neighbours,
                    by_distance: knn.weights_by_distance,
                }
            }
            Learner::NaiveBayes => {
                let MixedNaiveBayes {
                    alpha,
                    var_smoothing,
                } = MixedNaiveBayes::new(params);
                Self::NaiveBayes {
                    alpha,
                    var_smoothing,
                }
            }
            // This enum is `Copy`, so it cannot own the pipeline's few bytes.
            _ => Self::Other(Box::leak(Box::new(pipeline))),
        }
    }

    pub fn cost(&self) -> f64 {
        self.pipeline().cost()
    }

    fn forest(forest: RandomForest) -> Self {
        Self::Forest(Forest {
            trees: forest.n_estimators,
            bootstrap: forest.bootstrap,
            max_depth: forest.max_depth,
            max_bins: forest.max_bins,
            min_leaf: forest.min_samples_leaf,
            feature_fraction: forest.max_features,
            entropy: forest.use_entropy,
        })
    }

    fn boosting(boosting: GradientBoosting) -> Self {
        Self::Boosting(Boosting {
            rounds: boosting.n_rounds,
            learning_rate: boosting.learning_rate,
            max_depth: boosting.max_depth,
            max_leaves: boosting.max_leaves,
            max_bins: boosting.max_bins,
            min_leaf: boosting.min_samples_leaf,
            l2: boosting.l2,
            subsample: boosting.subsample,
            patience: boosting.early_stopping_rounds,
        })
    }

    pub(super) fn pipeline(self) -> Pipeline {
        let estimator: Arc<dyn Estimator> = match self {
            Self::Other(pipeline) => return pipeline.clone(),
            Self::Logistic(params) => Arc::new(LogisticRegression(params)),
            Self::Linear(params) => Arc::new(LinearRegression(params)),
            Self::Sgd(sgd) => Arc::new(SgdRegressor {
                elastic_net: sgd.penalised,
                step: sgd.step,
                batch_size: sgd.batch_size,
            }),
            Self::Forest(forest) => Arc::new(RandomForest {
                n_estimators: forest.trees,
                bootstrap: forest.bootstrap,
                max_depth: forest.max_depth,
                max_bins: forest.max_bins,
                min_samples_leaf: forest.min_leaf,
                max_features: forest.feature_fraction,
                use_entropy: forest.entropy,
            }),
            Self::Boosting(boosting) => Arc::new(GradientBoosting {
                n_rounds: boosting.rounds,
                learning_rate: boosting.learning_rate,
                max_depth: boosting.max_depth,
                max_leaves: boosting.max_leaves,
                max_bins: boosting.max_bins,
                min_samples_leaf: boosting.min_leaf,
                l2: boosting.l2,
                subsample: boosting.subsample,
                early_stopping_rounds: boosting.patience,
            }),
            Self::Knn { k, by_distance } => Arc::new(KNeighbours {
                n_neighbours: k,
                weights_by_distance: by_distance,
            }),
            Self::NaiveBayes {
                alpha,
                var_smoothing,
            } => Arc::new(MixedNaiveBayes {
                alpha,
                var_smoothing,
            }),
        };
        Pipeline::from_estimator(estimator)
    }
}
