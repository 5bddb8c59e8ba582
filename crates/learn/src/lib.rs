//! Encoders, learners, metrics, folds and sweeps. This crate knows no file and no browser, and gives the same bits
//! on every platform and thread count.

mod bayes;
pub mod curves;
pub mod data;
pub mod encode;
pub mod fit;
mod knn;
pub mod limits;
mod linear;
pub mod math;
pub mod metrics;
pub mod pca;
pub mod predict;
pub mod random;
pub mod settings;
pub mod shap;
pub mod split;
#[cfg(test)]
mod tests;
mod trees;
pub mod watch;

/// Why a fit gave no model.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum LearnError {
    #[error("The work was cancelled.")]
    Cancelled,
    #[error(
        "Gradient descent diverged with a `step` of {0}. Lower `step`, for example to a tenth of that."
    )]
    Diverged(f64),
    #[error(
        "The model would hold more than the limit of {} numbers. Use fewer `trees`, a lower `max_depth`, a higher \
         `min_leaf` or fewer features.",
        limits::MODEL_NUMBERS
    )]
    TooLarge,
}
