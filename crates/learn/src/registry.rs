//! Maps each learner to its estimator, and each estimator's tags to its transformers.

mod members;

use std::sync::Arc;

use tablab_format::learner::Learner;
use tablab_format::model::{Encoding, Family, Predictor};
use tablab_format::recipe::Params;

use self::members::members;
use crate::base::{
    Estimator, FittedEstimator, FittedTransformer, Hyperparameters, Tags, Transformer,
};
use crate::estimators::{
    adaboost, auto, boosting, cluster, ensemble, forest, knn, lda, linear, mlp, naive_bayes, pca,
    qda, svm,
};
use crate::transformers::{densify, impute, one_hot, ordinal, scale};

/// `params` holds single values that have passed `Param::check`.
pub fn estimator(learner: Learner, params: &Params) -> Arc<dyn Estimator> {
    let members = || members(learner, params);
    let params = &Hyperparameters::new(learner, params);
    match learner {
        Learner::Logistic => Arc::new(linear::LogisticRegression::new(params)),
        Learner::Linear => Arc::new(linear::LinearRegression::new(params)),
        Learner::LinearSgd => Arc::new(linear::SgdRegressor::new(params)),
        Learner::Tree => Arc::new(forest::DecisionTree::new(params)),
        Learner::Forest => forest::estimator(params),
        Learner::Boosting => boosting::estimator(params),
        Learner::Knn => Arc::new(knn::KNeighbours::new(params)),
        Learner::NaiveBayes => Arc::new(naive_bayes::MixedNaiveBayes::new(params)),
        Learner::Lda => Arc::new(lda::LinearDiscriminantAnalysis),
        Learner::Pca => Arc::new(pca::Pca::new(params)),
        Learner::Kmeans => Arc::new(cluster::KMeans::new(params)),
        Learner::Hierarchical => Arc::new(cluster::AgglomerativeClustering::new(params)),
        Learner::GaussianMixture => Arc::new(cluster::GaussianMixture::new(params)),
        Learner::Qda => Arc::new(qda::QuadraticDiscriminantAnalysis::new(params)),
        Learner::Poisson => Arc::new(linear::PoissonRegression::new(params)),
        Learner::Pls => Arc::new(linear::PlsRegression::new(params)),
        Learner::Adaboost => Arc::new(adaboost::AdaBoost::new(params)),
        Learner::Svm => Arc::new(svm::SupportVectorMachine::new(params)),
        Learner::Mlp => Arc::new(mlp::MultilayerPerceptron::new(params)),
        Learner::Bagging => Arc::new(ensemble::Bagging::new(params, members())),
        Learner::Voting => Arc::new(ensemble::Voting(members())),
        Learner::Stacking => Arc::new(ensemble::Stacking::new(params, members())),
        Learner::Auto => Arc::new(auto::AutoEnsemble::new(params, members::member_of)),
    }
}

/// The model that `inference` fits in place of a learner's own.
pub fn family(learner: Learner) -> Option<Family> {
    match learner {
        Learner::Linear => Some(Family::Gaussian),
        Learner::Logistic => Some(Family::Binomial),
        Learner::Poisson => Some(Family::Poisson),
        _ => None,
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
        Predictor::Inference(stored) => stored.as_ref(),
        Predictor::Pipeline(stored) => fitted_estimator(&stored.predictor),
        Predictor::Components(stored) => stored,
        Predictor::NearestPoint(stored) => stored,
        Predictor::Quadratic(stored) => stored,
        Predictor::Svm(stored) => stored,
        Predictor::Network(stored) => stored,
        Predictor::WeightedMedian(stored) => stored,
        Predictor::Combination(stored) => stored,
        Predictor::Symmetric(stored) => stored,
    }
}

/// The transformers that go in front of an estimator with these tags, in order.
pub fn transformers(tags: Tags) -> Vec<Arc<dyn Transformer>> {
    transformers_with_scaler(tags, Arc::new(scale::StandardScaler))
}

/// The same, with `scaler` wherever numbers are scaled.
pub fn transformers_with_scaler(
    tags: Tags,
    scaler: Arc<dyn Transformer>,
) -> Vec<Arc<dyn Transformer>> {
    let steps: [(bool, Arc<dyn Transformer>); _] = [
        (true, Arc::new(ordinal::OrdinalEncoder)),
        (!tags.allows_sparse, Arc::new(densify::Densifier)),
        (is_scaled(tags), scaler),
        (!tags.allows_missing, Arc::new(impute::ZeroImputer)),
        (!tags.allows_categorical, Arc::new(one_hot::OneHotEncoder)),
    ];
    needed(steps)
}

/// The same, as a model file stores them. This list stands apart so that a scorer links no training
/// code. A model file has no sparse features that must be made dense.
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
