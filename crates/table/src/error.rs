//! Why a table could not be made or read.

use std::io;

use crate::limits;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum TableError {
    #[error("Column `{name}` has {found} rows, but the others have {expected}.")]
    Length {
        name: String,
        found: usize,
        expected: usize,
    },
    #[error("Two columns are named `{0}`. Give one of them another name.")]
    RepeatedName(String),
}

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum ReadError {
    #[error("The file is empty: it holds no table.")]
    Empty,
    #[error(
        "This is {0}, not a table that Tablab reads. Save or export the data as CSV, Parquet, \
         Excel or JSON."
    )]
    NotATable(&'static str),
    #[error("The {format} file is damaged or cut short ({detail}). Download or save it again.")]
    Damaged {
        format: &'static str,
        detail: String,
    },
    /// A valid file that holds something that Tablab cannot make a table of.
    #[error("{0}")]
    Unsupported(String),
    #[error("{0}")]
    Limit(String),
    #[error("{0}")]
    BadOption(String),
    #[error("{0}")]
    ColumnsDiffer(String),
    #[error(
        "This is a Parquet, SPSS or Stata file or a workbook, and this build has no reader for it. \
         Save it as CSV."
    )]
    NeedsReader,
    #[error("There is not enough memory for this table. Use a file with fewer rows or columns.")]
    OutOfMemory,
    #[error("The file could not be read: {0}.")]
    Io(String),
    #[error("In `{name}`: {error}")]
    InFile { name: String, error: Box<ReadError> },
}

impl ReadError {
    pub(crate) fn damaged(format: &'static str, detail: impl ToString) -> Self {
        Self::Damaged {
            format,
            detail: detail.to_string(),
        }
    }

    pub(crate) fn too_large(what: &str, bytes: u64, advice: &str) -> Self {
        Self::Limit(format!(
            "{what} is over the limit of {} MB. {advice}",
            bytes >> 20
        ))
    }

    pub(crate) fn row_too_long() -> Self {
        let advice = "Check that the file is a table.";
        Self::too_large("A row", limits::ROW_BYTES as u64, advice)
    }

    pub(crate) fn too_much_metadata() -> Self {
        Self::too_large(
            "The size of this file's names and labels",
            limits::METADATA_BYTES as u64,
            "Save it as CSV.",
        )
    }

    pub(crate) fn too_many_columns() -> Self {
        Self::Limit(format!(
            "The table has more columns than the limit of {}. Check that each row is on a line of \
             its own.",
            limits::COLUMNS
        ))
    }

    pub(crate) fn too_many_cells() -> Self {
        Self::Limit(format!(
            "The table has more cells (rows times columns) than the limit of {}. Use a sample of \
             its rows.",
            limits::CELLS
        ))
    }

    /// Names the file that caused it, unless the caller must be able to match on the error.
    pub(crate) fn in_file(self, name: &str) -> Self {
        match self {
            Self::NeedsReader | Self::OutOfMemory => self,
            error => Self::InFile {
                name: name.to_owned(),
                error: Box::new(error),
            },
        }
    }
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        // The unpacking readers send their own errors through `io::Read`.
        error
            .downcast()
            .unwrap_or_else(|error| Self::Io(error.to_string()))
    }
}

impl From<std::collections::TryReserveError> for ReadError {
    fn from(_: std::collections::TryReserveError) -> Self {
        Self::OutOfMemory
    }
}

impl From<TableError> for ReadError {
    fn from(error: TableError) -> Self {
        Self::Unsupported(error.to_string())
    }
}
