//! Takes a model or a recipe out of Tablab. Each export is one file that needs no other.
//!
//! A model becomes an ONNX graph or a Spark job that scores; a recipe becomes a script that trains.

pub mod limits;
mod onnx;
mod script;

pub use onnx::whole as onnx;
pub use script::{Analysis, Cleaning, Planned, scoring_job, sklearn_script, spark_script};
