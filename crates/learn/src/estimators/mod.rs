//! The estimators, one module each. A module holds the hyperparameters, which implement
//! [`Estimator`](crate::base::Estimator), and implements
//! [`FittedEstimator`](crate::base::FittedEstimator) for any stored form of its own.

pub mod boosting;
pub mod forest;
pub mod knn;
pub mod lda;
pub mod linear;
pub mod naive_bayes;
