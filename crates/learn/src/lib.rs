//! Pipelines, estimators, transformers, metrics and model selection, under scikit-learn's names.
//!
//! A [`Pipeline`](pipeline::Pipeline) is some transformers and an estimator. All of it is fitted on
//! one fold's training rows:
//!
//! ```
//! use tablab_format::learner::Learner;
//! use tablab_format::recipe::Params;
//! use tablab_learn::base::FoldData;
//! use tablab_learn::dataset::{Dataset, FeatureBlock, Target};
//! use tablab_learn::pipeline::Pipeline;
//! use tablab_learn::progress::Progress;
//!
//! let features = vec![FeatureBlock::dense(vec![1.0, 2.0, 3.0, 10.0, f64::NAN])];
//! let target = Target::Numeric(vec![3.0, 5.0, 7.0, 21.0, 0.0]);
//! let dataset = Dataset::new(features, target, 1);
//! let fold = FoldData::new(&dataset, &[0, 1, 2]);
//! let pipeline = Pipeline::new(Learner::Linear, &Params::new());
//! let fitted = pipeline.fit(&fold, &Progress::silent())?.compile();
//!
//! let features = fitted.transform(&dataset.features);
//! let predictions = fitted.predict_serial(&features, &[3, 4]);
//! assert!((predictions.as_slice()[0] - 21.0).abs() < 1e-9);
//! // The missing value took the mean of the training rows alone.
//! assert!((predictions.as_slice()[1] - 5.0).abs() < 1e-9);
//! # Ok::<(), tablab_learn::FitError>(())
//! ```
//!
//! # Invariants
//!
//! - It knows no table, file or browser.
//! - One seed gives the same bits on every platform and number of threads. Randomness comes only
//!   from [`random`], and sums go in a fixed order.
//! - Nothing is learned from a row outside [`FoldData::rows`](base::FoldData::rows).
//! - A candidate that shares work in a sweep equals its lone fit.
//! - Long loops poll a [`Progress`](progress::Progress).
//! - Only [`registry`] maps a learner to its estimator. Other code asks a trait or a tag.
//! - A module uses only those on earlier lines of this list, which a test checks:
//!   1. `limits`, `random`
//!   2. `error`
//!   3. `progress`
//!   4. `math`
//!   5. `dataset`, `decomposition`
//!   6. `base`, `dual_descent`, `metrics`
//!   7. `transformers`, `tree`
//!   8. `estimators`
//!   9. `registry`
//!   10. `pipeline`
//!   11. `model_selection`
//!
//! `CONTRIBUTING.md` in the repository says how to add a learner or a transformer.

pub mod base;
mod compat;
pub mod dataset;
pub mod decomposition;
mod dual_descent;
mod error;
pub mod estimators;
pub mod limits;
pub mod math;
pub mod metrics;
pub mod model_selection;
pub mod pipeline;
pub mod progress;
pub mod random;
pub mod registry;
#[cfg(test)]
mod tests;
pub mod transformers;
pub mod tree;

pub use self::compat::root::*;
pub use self::error::FitError;
