//! Choosing a model: folds, cross-validation, the search over candidates, and the threshold.

mod bootstrap;
mod folds;
mod leave_one_out;
mod scoring;
mod search;
mod threshold;
mod validation;

pub use self::bootstrap::{Resampler, bootstrap_estimate, sample_std};
pub use self::folds::{Fold, Partition, SplitStrategy};
pub use self::scoring::FoldScorer;
pub use self::search::{best_candidate, parameter_grid, sample_parameters};
pub use self::threshold::best_threshold;
pub use self::validation::{CrossValidator, FoldCache, ValidationResult};
