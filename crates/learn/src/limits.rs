//! The limits on training. Those on one parameter are in the parameter list, and those on levels
//! and classes belong to the model format.

/// Numbers stored in one model, which keeps its file under the format's limit.
pub const MODEL_NUMBERS: usize = 40_000_000;
/// Training rows that a `knn` model keeps. From more, it keeps a seeded sample.
pub const KNN_ROWS: usize = 50_000;
/// Training rows that a support vector machine learns from. From more, it takes a seeded sample.
pub const SVM_ROWS: usize = 30_000;
/// Training rows that an out-of-bag score is taken on. From more, it takes a seeded sample.
pub const OUT_OF_BAG_ROWS: usize = 10_000;
/// Weights in a neural network. Training keeps several numbers for each.
pub const NETWORK_WEIGHTS: usize = 5_000_000;
/// Rows in one fit: the trees' integer sums leave room for this many.
pub const ROWS: usize = 100_000_000;
/// Columns in a principal component analysis.
pub const PCA_COLUMNS: usize = 1000;
/// Cells that a sparse block may fill when an estimator needs it dense.
pub const DENSIFIED_CELLS: usize = 200_000_000;

/// Coefficients of a model that is fitted for inference.
pub const INFERENCE_TERMS: usize = 1000;

/// Rows times terms, where indicators are spelt out: for inference, components and clusters.
pub const DESIGN_CELLS: usize = 100_000_000;

/// Rows that hierarchical clustering joins. From more, it takes a seeded sample.
pub const HIERARCHICAL_ROWS: usize = 5000;

/// Levels of all the pairs of categories together. A pair that would pass it is left out.
pub const PAIR_LEVELS: usize = 1_000_000;
