//! The estimators, one module each. A module holds the hyperparameters, which implement
//! [`Estimator`](crate::base::Estimator), and implements
//! [`FittedEstimator`](crate::base::FittedEstimator) for any stored form of its own.

pub mod adaboost;
pub mod auto;
pub mod boosting;
pub mod cluster;
pub mod ensemble;
pub mod forest;
pub mod glm;
pub mod knn;
pub mod lda;
pub mod linear;
pub mod mlp;
pub mod naive_bayes;
pub mod pca;
pub mod qda;
pub mod svm;
