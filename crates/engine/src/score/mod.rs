//! Scoring with a model file. [`Scorer`] needs no training code, SQL parser or file reader;
//! [`score`] adds the readers.

mod batch;
mod evaluation;
mod file;
mod model_run;
mod outputs;
mod records;
mod scorer;
mod unusual;

pub use self::file::{ScoreOptions, score};
pub use self::scorer::Scorer;
