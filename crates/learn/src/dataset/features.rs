//! The features of a dataset are a list of blocks, side by side.

use super::categorical::CategoricalFeature;
use super::dense::DenseFeature;
use super::sparse::SparseFeatures;

/// It covers every row of the dataset, and a clone shares its values.
#[derive(Debug, Clone)]
pub enum FeatureBlock {
    Dense(DenseFeature),
    Categorical(CategoricalFeature),
    Sparse(SparseFeatures),
}

impl FeatureBlock {
    /// NaN is missing.
    pub fn dense(values: Vec<f64>) -> Self {
        Self::Dense(DenseFeature::new(values))
    }

    /// Each code is an index into `levels`, or [`MISSING_CODE`](super::MISSING_CODE).
    pub fn categorical(codes: Vec<u32>, levels: Vec<String>) -> Self {
        Self::Categorical(CategoricalFeature::new(codes, levels))
    }

    pub fn is_categorical(&self) -> bool {
        matches!(self, Self::Categorical(_))
    }

    /// Whether it is a sparse matrix, as the terms of a text are.
    pub fn is_csr(&self) -> bool {
        matches!(self, Self::Sparse(SparseFeatures::Csr(_)))
    }

    /// Whether a model file stores it with levels.
    pub(crate) fn is_stored_as_category(&self) -> bool {
        self.is_categorical() || self.is_csr()
    }

    /// How many weights a linear model needs for it. A category needs one for each level, and one
    /// for a missing value.
    pub fn n_columns(&self) -> usize {
        match self {
            Self::Dense(_) => 1,
            Self::Categorical(feature) => feature.levels().len() + 1,
            Self::Sparse(features) => features.n_columns(),
        }
    }

    /// A number or a level's index. A sparse block has no one value, and gives NaN.
    #[inline]
    pub fn value(&self, row: u32) -> f64 {
        match self {
            Self::Dense(feature) => feature.value(row),
            Self::Categorical(feature) => f64::from(feature.index(row)),
            Self::Sparse(_) => f64::NAN,
        }
    }

    #[inline]
    pub fn is_missing(&self, row: u32) -> bool {
        match self {
            Self::Dense(feature) => feature.is_missing(row),
            Self::Categorical(feature) => feature.is_missing(row),
            Self::Sparse(_) => false,
        }
    }

    /// Some rows, which may repeat.
    pub fn take(&self, rows: &[u32]) -> Self {
        match self {
            Self::Dense(feature) => Self::Dense(feature.take(rows)),
            Self::Categorical(feature) => Self::Categorical(feature.take(rows)),
            Self::Sparse(features) => Self::Sparse(features.take(rows)),
        }
    }
}

/// The sum of [`FeatureBlock::n_columns`].
pub fn n_columns(features: &[FeatureBlock]) -> usize {
    features.iter().map(FeatureBlock::n_columns).sum()
}
