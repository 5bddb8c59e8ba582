//! Notes: what Tablab guessed, repaired or finds suspicious. A note never stops the work.

use std::fmt;

use serde::{Deserialize, Serialize};

pub use crate::compat::note::*;
use crate::fix::Fix;
use crate::recipe::Step;
use crate::short_sort::ShortSort;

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

/// Warnings that make every score wrong, the most serious first. Other warnings follow them.
const SERIOUS_CODES: [&str; 11] = [
    "leak",
    "too_good",
    "time_order",
    "repeated_rows",
    "maybe_classes",
    "maybe_quantity",
    "merged_classes",
    "absent_class",
    "no_skill",
    "overfit",
    "dominant_column",
];

/// Warnings about one model, whose evidence and fix differ from model to model.
const MODEL_CODES: [&str; 3] = ["no_skill", "overfit", "not_converged"];

impl Note {
    /// Whether its fix is a step that the recipe already has.
    pub fn is_answered_by(&self, steps: &[Step]) -> bool {
        self.fix.as_ref().is_some_and(|fix| fix.is_among(steps))
    }

    /// Notes sort by this, the most serious first.
    pub fn rank(&self) -> (bool, usize) {
        let place = SERIOUS_CODES.iter().position(|code| *code == self.code);
        let is_info = self.level != Severity::Warning;
        (is_info, place.unwrap_or(SERIOUS_CODES.len()))
    }

    /// Whether it bears on how far a score can be trusted. Such notes [rank](Self::rank) first.
    pub fn is_serious(&self) -> bool {
        self.level == Severity::Warning || SERIOUS_CODES.contains(&self.code.as_str())
    }
}

/// From each experiment's name and notes: each different note once, the most serious first, with
/// the names that have it. A warning about one model also names the later models that have its
/// like.
pub fn gather(
    experiments: impl IntoIterator<Item = (String, Vec<Note>)>,
) -> Vec<(Note, Vec<String>)> {
    let mut gathered: Vec<GatheredNote> = Vec::new();
    for (name, notes) in experiments {
        for note in notes {
            let is_about_model = MODEL_CODES.contains(&note.code.as_str());
            let is_alike = |known: &&mut GatheredNote| {
                known.note == note || (is_about_model && known.note.code == note.code)
            };
            match gathered.iter_mut().find(is_alike) {
                Some(known) if known.note == note => known.names.push(name.clone()),
                Some(known) => known.alike.push(format!("`{name}`")),
                None => gathered.push(GatheredNote {
                    note,
                    names: vec![name.clone()],
                    alike: Vec::new(),
                }),
            }
        }
    }
    gathered.sort_short_by_key(|each| each.note.rank());
    gathered.into_iter().map(GatheredNote::finish).collect()
}

struct GatheredNote {
    note: Note,
    names: Vec<String>,
    /// The experiments that have a note of this kind with other evidence.
    alike: Vec<String>,
}

impl GatheredNote {
    fn finish(mut self) -> (Note, Vec<String>) {
        if !self.alike.is_empty() {
            let others = self.alike.join(", ");
            self.note.message += &format!(" This warning also holds for {others}.");
        }
        (self.note, self.names)
    }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn warnings_of_one_kind_are_folded_and_the_most_serious_comes_first() {
        let shared = [Note::info("lopsided", "I."), Note::warning("leak", "L.")];
        let experiment = |name: &str| {
            let own = Note::warning("overfit", format!("On {name}."));
            (name.to_owned(), [&[own], &shared[..]].concat())
        };
        let gathered = gather(["a", "b", "c"].map(experiment));
        let said: Vec<_> = gathered
            .iter()
            .map(|(note, names)| (note.message.as_str(), names.len()))
            .collect();
        let folded = "On a. This warning also holds for `b`, `c`.";
        assert_eq!(said, [("L.", 3), (folded, 1), ("I.", 3)]);
    }
}
