//! The traits that every transformer and estimator implements, and what they are given.

mod cache;
mod derived;
mod dyn_eq;
mod estimator;
mod feature_kind;
mod fitted_estimator;
mod fold_data;
mod hyperparameters;
pub(crate) mod inner_folds;
mod link;
mod out_of_bag;
mod transformer;

pub use self::cache::Cache;
pub use self::derived::DerivedFeatures;
pub use self::dyn_eq::DynEq;
pub use self::estimator::{Estimator, FitResult, Merge, Tags, downcast_all};
pub use self::feature_kind::{FeatureKind, TextForm};
pub use self::fitted_estimator::{
    BATCH_ROWS, BatchFn, BatchPredictor, FittedEstimator, Intervals, OutputKind, ShapExplanation,
    ShapInput,
};
pub use self::fold_data::FoldData;
pub use self::hyperparameters::Hyperparameters;
pub use self::link::{inverse_link, start_raw_predictions, write_rows};
pub use self::out_of_bag::OutOfBag;
pub(crate) use self::out_of_bag::OutOfBagSums;
pub use self::transformer::{FittedTransformer, TrainingRows, Transformer};
