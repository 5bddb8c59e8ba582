//! What the worker sends back.

use serde::{Deserialize, Serialize};

use super::json_text;
use crate::note::{InputError, Note};
use crate::report::{ExperimentReport, Failure, StepReport};
use crate::schema::{ColumnSummary, Layout};
use crate::scoring::ScoreSummary;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TableInfo {
    pub rows_read: usize,
    pub rows: usize,
    pub columns: Vec<ColumnSummary>,
    pub layout: Layout,
    /// The reader's, or for a query the query's.
    #[serde(with = "json_text")]
    pub notes: Vec<Note>,
    #[serde(with = "json_text")]
    pub steps: Vec<StepReport>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct CellWindow {
    pub first_row: usize,
    pub first_column: usize,
    /// Each row's place in the unsorted table, and its cells.
    pub rows: Vec<(usize, Vec<Option<String>>)>,
}

/// A line of text, which is one cell, or a row of a sheet. Long ones are cut short.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RawLine {
    pub cells: Vec<String>,
    pub role: LineRole,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum LineRole {
    Preamble,
    /// Names, or the units or labels under them.
    Header,
    Data,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct RunSummary {
    /// How many threads were seen doing the work.
    pub threads: usize,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ScoredFile {
    #[serde(with = "json_text")]
    pub summary: ScoreSummary,
    pub names: Vec<String>,
    /// How many of the columns are the input's own.
    pub input_columns: usize,
    /// The first rows.
    pub preview: Vec<Vec<String>>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum JobEvent {
    /// From 0 to 1.
    Progress(f64),
    /// Comes with the model file.
    Finished(#[serde(with = "json_text")] Box<ExperimentReport>),
    Failed(Failure),
}

/// Why a request has no answer.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, thiserror::Error)]
pub enum RequestError {
    #[error(transparent)]
    Refused(#[from] InputError),
    #[error("Cancelled.")]
    Cancelled,
    /// The worker fetches the module with the heavy readers and the exports, and asks again.
    #[error("The code for this kind of file could not be loaded.")]
    NeedsReaders,
}

impl RequestError {
    pub fn refused(cause: impl std::fmt::Display) -> Self {
        Self::Refused(InputError::new(cause))
    }
}
