//! Each learner as scikit-learn and Spark ML have it.
//!
//! A learner has one function here, which gives all that both scripts need, and one arm in
//! [`mapping`]. Nothing else in this crate asks which learner it has.

mod ensembles;
mod entry;
mod knn;
mod lda;
mod linear;
mod naive_bayes;
mod nonlinear;
mod trees;
mod unsupervised;

use tablab_format::learner::Learner;

pub use self::ensembles::{members_argument, sklearn_imports};
pub use self::entry::{LearnerMapping, Preprocessing, Sklearn, Spark};
use super::ResolvedExperiment;

pub fn mapping(planned: &ResolvedExperiment) -> LearnerMapping {
    match planned.experiment.learner {
        Learner::Logistic => linear::logistic(planned),
        Learner::Linear => linear::least_squares(planned),
        Learner::LinearSgd => linear::sgd(planned),
        Learner::Tree => trees::tree(planned),
        Learner::Forest => trees::forest(planned),
        Learner::Boosting => trees::boosting(planned),
        Learner::Knn => knn::knn(planned),
        Learner::NaiveBayes => naive_bayes::naive_bayes(planned),
        Learner::Lda => lda::lda(),
        Learner::Qda => nonlinear::qda(planned),
        Learner::Poisson => linear::poisson(planned),
        Learner::Pls => linear::pls(),
        Learner::Adaboost => ensembles::adaboost(planned),
        Learner::Svm => nonlinear::svm(planned),
        Learner::Mlp => nonlinear::mlp(planned),
        Learner::Bagging => ensembles::bagging(planned),
        Learner::Voting => ensembles::voting(planned),
        Learner::Stacking => ensembles::stacking(planned),
        Learner::Pca => unsupervised::pca(),
        Learner::Kmeans => unsupervised::kmeans(),
        Learner::Hierarchical => unsupervised::hierarchical(),
        Learner::GaussianMixture => unsupervised::gaussian_mixture(),
        // No script trains it.
        Learner::Auto => LearnerMapping {
            spark: Err("automatic ensemble"),
            ..trees::boosting(planned)
        },
    }
}

/// The family of the model that `inference` fits, as the helper `print_inference` names it.
pub fn family(learner: Learner) -> &'static str {
    match learner {
        Learner::Logistic => "binomial",
        Learner::Poisson => "poisson",
        _ => "gaussian",
    }
}
