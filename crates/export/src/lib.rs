//! Takes a model or a recipe out of Tablab.
//!
//! A model becomes an ONNX graph ([`onnx()`]) or a Spark job that scores ([`scoring_job`]). A
//! recipe becomes a script that trains ([`sklearn_script`], [`spark_script`]), or a notebook
//! ([`sklearn_notebook`]).
//!
//! # Invariants
//!
//! - Each export is one file that needs no other.
//! - What cannot be expressed is refused by name, or in a training script said in a comment.
//! - Users' text enters a script only as a string literal or a comment, and Markdown only as
//!   plain words or a code span.
//! - A learner's mapping is one entry in `script/learners/`, and a predictor's is one arm in
//!   `onnx/predict.rs`.
//!
//! # Example
//!
//! ```
//! use tablab_format::model::Model;
//!
//! let json = std::fs::read_to_string("../../tests/fixtures/v1/forest.model.json")?;
//! let model = Model::from_json(&json)?;
//! assert!(tablab_export::scoring_job(&model)?.contains("spark-submit"));
//!
//! // One of this model's steps parses a date, which pandas can do and ONNX cannot.
//! let error = tablab_export::onnx(&model).unwrap_err();
//! assert!(error.message.contains("text as a datetime"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod compat;
pub mod limits;
mod onnx;
mod portable;
mod script;

#[allow(deprecated)]
pub use compat::{Analysis, Cleaning, Planned};
pub use onnx::onnx;
pub use portable::write_from_json;
pub use script::{
    CleaningStep, ResolvedExperiment, ResolvedRecipe, TEST_COLUMN, scoring_job, sklearn_notebook,
    sklearn_script, spark_script,
};
