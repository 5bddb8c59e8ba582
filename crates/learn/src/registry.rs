//! Maps each learner to its estimator, and each estimator's tags to its transformers.

use std::sync::Arc;

use tablab_format::learner::Learner;
use tablab_format::model::{Encoding, Predictor};
use tablab_format::recipe::Params;

use crate::base::{
    Estimator, FittedEstimator, FittedTransformer, Hyperparameters, Tags, Transformer,
};
use crate::estimators::{boosting, forest, knn, lda, linear, naive_bayes};
use crate::transformers::{densify, impute, one_hot, ordinal, scale};

/// `params` holds single values that have passed `Param::check`.
pub fn estimator(learner: Learner, params: &Params) -> Arc<dyn Estimator> {
    let params = &Hyperparameters::new(learner, params);
    match learner {
        Learner::Logistic => Arc::new(linear::LogisticRegression::new(params)),
        Learner::Linear => Arc::new(linear::LinearRegression::new(params)),
        Learner::LinearSgd => Arc::new(linear::SgdRegressor::new(params)),
        Learner::Tree => Arc::new(forest::RandomForest::decision_tree(params)),
        Learner::Forest => Arc::new(forest::RandomForest::new(params)),
        Learner::Boosting => Arc::new(boosting::GradientBoosting::new(params)),
        Learner::Knn => Arc::new(knn::KNeighbours::new(params)),
        Learner::NaiveBayes => Arc::new(naive_bayes::MixedNaiveBayes::new(params)),
        Learner::Lda => Arc::new(lda::LinearDiscriminantAnalysis),
    }
}

/// `predictor` is the result of a fit, or comes from a model that has been checked.
pub fn fitted_estimator(predictor: &Predictor) -> &dyn FittedEstimator {
    match predictor {
        Predictor::Linear(stored) => stored,
        Predictor::Forest(stored) => stored,
        Predictor::Boosting(stored) => stored,
        Predictor::Knn(stored) => stored,
        Predictor::NaiveBayes(stored) => stored,
        Predictor::Exp(stored) => stored,
        Predictor::Pipeline(stored) => fitted_estimator(&stored.predictor),
    }
}

/// The transformers that go in front of an estimator with these tags, in order.
pub fn transformers(tags: Tags) -> Vec<Arc<dyn Transformer>> {
    let steps: [(bool, Arc<dyn Transformer>); _] = [
        (true, Arc::new(ordinal::OrdinalEncoder)),
        (!tags.allows_sparse, Arc::new(densify::Densifier)),
        (is_scaled(tags), Arc::new(scale::StandardScaler)),
        (!tags.allows_missing, Arc::new(impute::ZeroImputer)),
        (!tags.allows_categorical, Arc::new(one_hot::OneHotEncoder)),
    ];
    needed(steps)
}

/// The same, as a model file stores them. This list stands apart so that a scorer links no training
/// code. A model file has no sparse features to make dense.
pub fn fitted_transformers(tags: Tags, encodings: &[Encoding]) -> Vec<Arc<dyn FittedTransformer>> {
    let encoder = ordinal::FittedOrdinalEncoder::load(encodings);
    let scaler = scale::FittedStandardScaler::load(encodings);
    let steps: [(bool, Arc<dyn FittedTransformer>); _] = [
        (true, Arc::new(encoder)),
        (is_scaled(tags), Arc::new(scaler)),
        (!tags.allows_missing, Arc::new(impute::ZeroImputer)),
        (!tags.allows_categorical, Arc::new(one_hot::OneHotEncoder)),
    ];
    needed(steps)
}

/// A model file holds every feature's levels or mean and scale, whether or not its estimator uses
/// them. These are the transformers that learn them.
pub fn stored_transformers() -> [Arc<dyn Transformer>; 2] {
    [
        Arc::new(ordinal::OrdinalEncoder),
        Arc::new(scale::StandardScaler),
    ]
}

fn is_scaled(tags: Tags) -> bool {
    tags.requires_scaling || !tags.allows_missing
}

fn needed<T>(steps: impl IntoIterator<Item = (bool, T)>) -> Vec<T> {
    let needed = steps.into_iter().filter(|(is_needed, _)| *is_needed);
    needed.map(|(_, step)| step).collect()
}
