//! What pipelines learn from and what they give: features, a target and predictions.
//!
//! A subset of the rows is always a list of indices, so a fold copies no feature.

mod categorical;
mod dense;
mod features;
mod points;
mod predictions;
mod row_keys;
mod sparse;
mod target;
mod term_counts;

pub use self::categorical::{CategoricalFeature, LevelIndexer, MISSING_CODE};
pub use self::dense::DenseFeature;
pub use self::features::{FeatureBlock, n_columns};
pub use self::points::{Points, for_each_term, squared_distance, write_terms};
pub use self::predictions::Predictions;
pub use self::row_keys::RowKeys;
pub use self::sparse::{CsrMatrix, SparseFeatures};
pub use self::target::{ClassWeights, Target};
pub(crate) use self::term_counts::TermCounts;

/// scikit-learn's `X`, `y`, `groups` and `random_state`.
#[derive(Debug, Clone)]
pub struct Dataset {
    pub features: Vec<FeatureBlock>,
    pub target: Target,
    pub keys: RowKeys,
    pub seed: u64,
}

impl Dataset {
    /// Its rows have no groups and no order in time.
    pub fn new(features: Vec<FeatureBlock>, target: Target, seed: u64) -> Self {
        Self {
            features,
            target,
            keys: RowKeys::None,
            seed,
        }
    }
}
