//! Growing decision trees on features cut into byte-sized bins, and predicting with them. Forests
//! and boosting are built on this.
//!
//! Sums over rows are integers (see `fixed_point`). So they are exact in any order: threads cannot
//! change a model, and a histogram found by subtraction equals one found by counting.

pub(crate) mod binning;
mod bundles;
pub(crate) mod busy_wait;
pub(crate) mod criterion;
pub(crate) mod depth_first;
pub(crate) mod fixed_point;
pub(crate) mod grower;
pub(crate) mod histogram;
mod node_statistics;
pub(crate) mod nodes;
mod partition;
pub(crate) mod predictor;
pub(crate) mod pruning;
pub(crate) mod samples;
pub(crate) mod shap;
pub(crate) mod split;
mod splitter;
mod squared_sum;
pub(crate) mod symmetric;

pub use self::node_statistics::NodeStatistics;
