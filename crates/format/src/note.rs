//! Notes: what Tablab guessed, repaired or finds suspicious. A note never stops the work.

use std::fmt;

use serde::{Deserialize, Serialize};

pub use crate::compat::note::*;
use crate::fix::Fix;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Severity {
    Info,
    Warning,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Note {
    pub level: Severity,
    /// A stable name in snake case for programs, such as `ambiguous_dates` or `leak`.
    pub code: String,
    /// Whole sentences that name the column or line. Names stand in backticks.
    pub message: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fix: Option<Fix>,
}

impl Note {
    pub fn info(code: &str, message: impl Into<String>) -> Self {
        Self {
            level: Severity::Info,
            code: code.to_owned(),
            message: message.into(),
            fix: None,
        }
    }

    pub fn warning(code: &str, message: impl Into<String>) -> Self {
        Self {
            level: Severity::Warning,
            ..Self::info(code, message)
        }
    }

    pub fn with_fix(self, fix: Fix) -> Self {
        Self {
            fix: Some(fix),
            ..self
        }
    }
}

/// From each experiment's name and notes: each different note once, warnings first, with the names
/// that have it.
pub fn gather(
    experiments: impl IntoIterator<Item = (String, Vec<Note>)>,
) -> Vec<(Note, Vec<String>)> {
    let mut gathered: Vec<(Note, Vec<String>)> = Vec::new();
    for (name, notes) in experiments {
        for note in notes {
            match gathered.iter_mut().find(|(known, _)| *known == note) {
                Some((_, names)) => names.push(name.clone()),
                None => gathered.push((note, vec![name.clone()])),
            }
        }
    }
    gathered.sort_by_key(|(note, _)| note.level != Severity::Warning);
    gathered
}

impl fmt::Display for Note {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

/// A mistake in a piece of SQL or in another field that the user typed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, thiserror::Error)]
#[error("{message}")]
pub struct InputError {
    pub message: String,
    /// Where in the text, as start and end counted in characters.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<(usize, usize)>,
}

impl InputError {
    pub fn new(message: impl fmt::Display) -> Self {
        Self {
            message: message.to_string(),
            span: None,
        }
    }
}
