//! The engine is a function of a recipe and a table: [`prepare`] cleans, [`plan`] checks, [`run`] trains, and a
//! [`Scorer`] answers for new rows. It touches no file, clock or thread of its own, so every front can call it.

mod control;
mod error;
mod explain;
mod export;
mod guards;
pub mod limits;
mod plan;
mod prepare;
mod project;
mod run;
mod score;
mod values;
mod words;

pub use control::{Control, Event, Outcome};
pub use error::EngineError;
pub use explain::explain;
pub use export::{export_model, export_recipe};
pub use plan::{default_experiments, plan};
pub use prepare::{Prepared, prepare};
pub use project::project;
pub use run::run;
pub use score::{ScoreOptions, Scorer, score};
