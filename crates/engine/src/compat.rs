//! The names that version 0.1 gave to items that have since been renamed.
#![allow(deprecated)]

use std::panic::{RefUnwindSafe, UnwindSafe};

use tablab_format::explain::Projection;
use tablab_format::note::InputError;
use tablab_learn::{FitError, LearnError};
use tablab_table::Table;

use crate::error::EngineError;
use crate::score::Scorer;

#[deprecated(note = "renamed to `ExperimentResult`")]
pub type Outcome = crate::control::ExperimentResult;

#[deprecated(note = "renamed to `PreparedTable`")]
pub type Prepared = crate::prepare::PreparedTable;

#[deprecated(note = "renamed to `pca`")]
pub fn project(table: &Table) -> Result<Projection, InputError> {
    crate::pca::pca(table)
}

impl From<LearnError> for EngineError {
    fn from(error: LearnError) -> Self {
        FitError::from(error).into()
    }
}

// It had these in version 0.1, and is still never changed once made.
impl UnwindSafe for Scorer {}
impl RefUnwindSafe for Scorer {}
