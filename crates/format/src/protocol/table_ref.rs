//! How a request names a table, or a part of one.

use serde::{Deserialize, Serialize};

use super::json_text;
use crate::project::{FileRef, files_in_use};
use crate::recipe::{DataOptions, Recipe, Step};

/// A table, by the way to it: files, read with options, cleaned by steps, and perhaps queried.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TableRef {
    pub files: Vec<FileRef>,
    #[serde(with = "json_text")]
    pub options: DataOptions,
    #[serde(with = "json_text")]
    pub steps: Vec<Step>,
    pub query: Option<String>,
}

impl TableRef {
    const COMPUTED_FILE_NAME: &str = "computed.tablab-table";

    pub fn cleaned(files: &[FileRef], recipe: &Recipe) -> Self {
        let options = DataOptions {
            source: None,
            fingerprint: None,
            ..recipe.data.clone()
        };
        Self {
            files: files_in_use(files, recipe),
            options,
            steps: recipe.steps.clone(),
            query: None,
        }
    }

    /// A table that the engine made, and gave to the page as this file.
    pub fn computed(file: FileRef) -> Self {
        let name = Self::COMPUTED_FILE_NAME.to_owned();
        Self {
            files: vec![FileRef { name, ..file }],
            // Its missing values are marked already, so text such as `NA` stays text.
            options: DataOptions {
                missing: Some(Vec::new()),
                ..DataOptions::default()
            },
            steps: Vec::new(),
            query: None,
        }
    }

    pub fn is_computed(&self) -> bool {
        matches!(&self.files[..], [file] if file.name == Self::COMPUTED_FILE_NAME)
    }

    pub fn raw(self) -> Self {
        Self {
            steps: Vec::new(),
            query: None,
            ..self
        }
    }

    /// An empty query is the whole table.
    pub fn queried(self, sql: &str) -> Self {
        Self {
            query: (!sql.trim().is_empty()).then(|| sql.to_owned()),
            ..self
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sort {
    pub column: usize,
    pub descending: bool,
}

/// Some columns of a table's first rows.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TablePart {
    /// Each column's place in the table, and the name to write it under.
    pub columns: Vec<(usize, String)>,
    /// By any of the table's columns. Missing values come last, and ties keep their order.
    pub sort: Option<Sort>,
    /// The most rows to write, after sorting.
    pub limit: Option<usize>,
}
