//! Pipelines: transformers and then an estimator, all fitted on one fold's training rows.

mod exp;
mod fit_many;
mod fitted;
mod leave_one_out;
mod log_target;
mod out_of_bag;
mod steps;
mod stored;

pub use self::fit_many::total_cost;
pub use self::fitted::FittedPipeline;
pub use self::steps::Pipeline;
pub use self::stored::{PipelineFit, StoredPipeline, fit_encodings};
