//! The engine is a function of a recipe and a table: [`prepare`] cleans, [`plan`] checks, [`run`]
//! trains, [`explain`] and [`held_out_predictions`] look into a model, and a [`Scorer`] predicts
//! new rows.
//!
//! ```
//! use std::sync::Mutex;
//! use std::sync::atomic::AtomicBool;
//!
//! use tablab_engine::{Control, Event, Scorer};
//! use tablab_format::learner::Learner;
//! use tablab_format::recipe::{Experiment, Recipe};
//! use tablab_table::MemorySource;
//!
//! let rows: String = (0..40).map(|x| format!("{},{}\n", x % 7, 2 * (x % 7) + 1)).collect();
//! let file = MemorySource { name: "line.csv".into(), bytes: format!("x,y\n{rows}").into() };
//! let mut recipe = Recipe::default();
//! recipe.experiments.push(Experiment::new("line", "y", Learner::Linear));
//!
//! let loaded = tablab_table::read(&[&file], &recipe.data)?;
//! let prepared = tablab_engine::prepare(&loaded, &recipe.steps);
//! let model_json = Mutex::new(String::new());
//! let keep_model = |event| {
//!     if let Event::Finished(result) = event {
//!         *model_json.lock().unwrap() = result.model_json;
//!     }
//! };
//! let control = Control {
//!     cancel: &AtomicBool::new(false),
//!     clock: &|| 0.0,
//!     on_event: &keep_model,
//! };
//! let report = tablab_engine::run(&prepared, &recipe, &control)?;
//! assert!(report.failures.is_empty());
//!
//! let scorer = Scorer::from_json(&model_json.lock().unwrap())?;
//! let predictions = scorer.score_records(&[serde_json::from_str(r#"{"x": 10}"#)?])?;
//! assert!((predictions[0].prediction.as_f64().unwrap() - 21.0).abs() < 1e-9);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Invariants
//!
//! - It touches no file, clock or thread of its own, so the page, the command and the server all
//!   call it.
//! - A recipe and a table give the same model bytes on any number of threads.
//! - Nothing is learned from test rows, and a failing experiment stops no other.
//! - It never asks which learner it has, only what that learner can do.
//! - Users' input gives an error that names its cause, never a panic.

mod bootstrap_mean;
mod columns;
mod compat;
mod control;
mod derived;
mod error;
mod explain;
mod export;
mod figures;
mod guards;
mod held_out;
mod held_out_table;
pub mod limits;
mod measurement;
mod output_columns;
mod pca;
mod plan;
mod prepare;
mod run;
mod score;
mod target;
mod text;
mod trained;
mod unsupervised;

pub use bootstrap_mean::bootstrap_mean;
pub use compat::*;
pub use control::{Control, Event, ExperimentResult};
pub use error::EngineError;
pub use explain::{explain, explain_held_out_row, explain_words};
pub use export::{export_model, export_notebook, export_recipe, resolved_recipe_json};
pub use figures::{draw_fit, draw_model};
pub use held_out::held_out_predictions;
pub use held_out_table::HeldOutTable;
pub use pca::pca;
pub use plan::{default_experiments, free_text_columns, mutual_information, plan};
pub use prepare::{PreparedTable, RawTable, prepare};
pub use run::{run, run_with_checkpoints};
pub use score::{ScoreOptions, Scorer, score};
