//! What pipelines learn from and what they give: features, a target and predictions.
//!
//! A subset of the rows is always a list of indices, so a fold copies no feature.

mod categorical;
mod dense;
mod features;
mod predictions;
mod sparse;
mod target;

pub use self::categorical::{CategoricalFeature, LevelIndexer, MISSING_CODE};
pub use self::dense::DenseFeature;
pub use self::features::{FeatureBlock, n_columns};
pub use self::predictions::Predictions;
pub use self::sparse::{CsrMatrix, SparseFeatures};
pub use self::target::{ClassWeights, Target};

/// scikit-learn's `X`, `y` and `random_state`.
#[derive(Debug, Clone)]
pub struct Dataset {
    pub features: Vec<FeatureBlock>,
    pub target: Target,
    pub seed: u64,
}
