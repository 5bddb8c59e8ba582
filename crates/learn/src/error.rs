//! Why a fit gave no model.

use crate::limits;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum FitError {
    #[error("The work was cancelled.")]
    Cancelled,
    #[error(
        "Gradient descent diverged with a `step` of {0}. Lower `step`, for example to a tenth of \
         that."
    )]
    Diverged(f64),
    #[error(
        "The model would hold more than the limit of {} numbers. Use fewer `trees`, a lower \
         `max_depth`, a higher `min_leaf` or fewer features.",
        limits::MODEL_NUMBERS
    )]
    TooLarge,
    #[error(
        "The features fill {found} columns, which is over this learner's limit of {limit}. Each \
         level of a category fills one. Use fewer features, or another learner."
    )]
    TooManyColumns { found: usize, limit: usize },
    #[error("This learner needs a target.")]
    NoTarget,
    #[error("One of this pipeline's transformers has no form in a model file.")]
    NoStoredForm,
}
