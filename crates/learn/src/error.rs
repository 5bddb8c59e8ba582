//! Why a fit gave no model.

use tablab_format::model::MAX_SYMMETRIC_DEPTH;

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
    #[error(
        "The target has {found} classes, which is over this learner's limit of {limit}. Merge some \
         classes, or use another learner."
    )]
    TooManyClasses { found: usize, limit: usize },
    #[error(
        "The network would have {0} weights, which is over the limit of {limit}. Use fewer \
         `hidden_units`, `hidden_layers` or features.",
        limit = limits::NETWORK_WEIGHTS
    )]
    TooManyWeights(usize),
    #[error("The network diverged. Lower `learning_rate`, or scale the features.")]
    NetworkDiverged,
    #[error(
        "`poisson` predicts counts and rates, but the target has a negative value, {0}. Filter \
         those rows out, or use `linear`."
    )]
    NegativeTarget(f64),
    #[error(
        "`preprocess` would derive more features than the limit of {limit} for this many rows. Use \
         fewer columns or interactions, or a lower `degree`."
    )]
    TooManyDerived { limit: usize },
    #[error("Fewer than two training rows have no missing value. Use fewer features, or impute.")]
    NoCompleteRows,
    #[error("`log_target` needs a target that is above 0 in every row.")]
    NoLogarithm,
    #[error("There are fewer than {0} different rows to put in {0} clusters. Lower `k`.")]
    TooFewRows(usize),
    #[error("This learner needs a target.")]
    NoTarget,
    #[error("One of this pipeline's transformers has no form in a model file.")]
    NoStoredForm,
    #[error(
        "A `max_depth` of {0} is over the limit of {MAX_SYMMETRIC_DEPTH} for symmetric trees. Lower \
         it, or set `grow_policy` to `leaf_wise`."
    )]
    TooDeep(usize),
}
