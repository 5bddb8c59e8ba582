//! The metrics, defined as scikit-learn defines them, and the curves drawn from predictions.

pub mod clustering;
pub mod curves;
mod evaluator;
mod ranking;

pub use self::evaluator::{Evaluator, uses_threshold};
pub(crate) use self::ranking::RankedScores;
pub use crate::compat::metrics::*;
