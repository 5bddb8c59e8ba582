//! Values that training never saw the like of: unseen levels, missing values, and numbers far
//! outside its range. Each is noted in its row, and counted.

use std::fmt::{Display, Write};

use tablab_format::model::{Feature, Model, NearRange};
use tablab_format::note::Note;
use tablab_format::schema::ColumnType;
use tablab_learn::dataset::FeatureBlock;
use tablab_table::{Array, Column, Table};

use crate::text;

#[derive(Debug, Clone, Copy, PartialEq)]
enum UnusualKind {
    UnseenLevel,
    Missing,
    FarOutside,
    Unconverted,
}

/// How many rows have each kind of unusual value in each column.
#[derive(Debug, Default)]
pub struct UnusualCounts(Vec<(UnusualKind, String, usize)>);

impl UnusualCounts {
    fn add(&mut self, kind: UnusualKind, name: &str, n_rows: usize) {
        let known = self
            .0
            .iter_mut()
            .find(|(own, column, _)| *own == kind && column == name);
        match known {
            Some((_, _, count)) => *count += n_rows,
            None if n_rows > 0 => self.0.push((kind, name.to_owned(), n_rows)),
            None => {}
        }
    }

    pub fn extend(&mut self, other: &Self) {
        for (kind, name, n_rows) in &other.0 {
            self.add(*kind, name, *n_rows);
        }
    }

    pub fn notes(&self) -> impl Iterator<Item = Note> {
        self.0.iter().map(|(kind, name, n_rows)| {
            let start = format!("In {}, `{name}`", text::count(*n_rows, "row"));
            match kind {
                UnusualKind::UnseenLevel => Note::info(
                    "unseen_level",
                    format!("{start} has a level which training never saw."),
                ),
                UnusualKind::Missing => Note::info(
                    "unexpected_blank",
                    format!("{start} is missing, which training never saw."),
                ),
                UnusualKind::Unconverted => Note::warning(
                    "unconverted",
                    format!("{start} is not written as in training, and counts as missing."),
                ),
                UnusualKind::FarOutside => Note::warning(
                    "far_outside",
                    format!(
                        "{start} is far outside its range in training, so the prediction is an \
                         extrapolation. Check its units."
                    ),
                ),
            }
        })
    }
}

/// The note of each row of a batch.
pub struct RowNotes {
    pub notes: Vec<String>,
    pub counts: UnusualCounts,
}

impl RowNotes {
    pub fn new(n_rows: usize) -> Self {
        Self {
            notes: vec![String::new(); n_rows],
            counts: UnusualCounts::default(),
        }
    }

    pub fn add(&mut self, row: usize, more: impl Display) {
        let note = &mut self.notes[row];
        // Writing to a string cannot fail.
        _ = write!(note, "{}{more}", if note.is_empty() { "" } else { "; " });
    }

    pub fn check_range(&mut self, near: &NearRange, column: &Column) {
        let Column::Number(numbers) = column else {
            return;
        };
        let is_far = |row: u32| {
            !near.bounds.contains(&numbers.value(row as usize)) && numbers.is_valid(row as usize)
        };
        self.note_rows(UnusualKind::FarOutside, &near.source, &near.remark, is_far);
    }

    /// Notes the cells that a step could not read, where it puts a number or a datetime in place of
    /// text.
    pub fn check_conversion(&mut self, name: &str, inputs: &Table, derived: &Column) {
        let ([input], [written]) = (inputs.names(), inputs.columns()) else {
            return;
        };
        let is_text = |column: &Column| column.kind() == ColumnType::Category;
        if input == name && is_text(written) && !is_text(derived) {
            let is_lost =
                |row| derived.is_missing(row as usize) && !written.is_missing(row as usize);
            let what = "is not written as in training";
            self.note_rows(UnusualKind::Unconverted, name, what, is_lost);
        }
    }

    /// `encoded` has a block for each of the model's features, with its levels encoded. `find`
    /// gives a cleaned column.
    pub fn check_features<'a>(
        &mut self,
        model: &Model,
        encoded: &[FeatureBlock],
        find: impl Fn(&str) -> Option<&'a Column>,
    ) {
        let texts = model.text_features();
        for (index, (feature, block)) in model.features.iter().zip(encoded).enumerate() {
            let name = model.source_column(feature);
            let source = find(name);
            if !texts.contains(&index) {
                self.check_levels(feature, block, source);
            }
            let has_missing = source.is_none_or(|source| source.null_count() > 0);
            if has_missing && model.notes_missing(index) {
                let is_missing = |row| block.is_missing(row);
                self.note_rows(UnusualKind::Missing, name, "is missing", is_missing);
            }
        }
    }

    fn check_levels(&mut self, feature: &Feature, block: &FeatureBlock, source: Option<&Column>) {
        let FeatureBlock::Categorical(levels) = block else {
            return;
        };
        let label = feature.label();
        let mut n_unseen = 0;
        for row in (0..self.notes.len()).filter(|&row| levels.is_unseen(row as u32)) {
            let level = source.and_then(|source| source.text_at(row));
            let level = level.unwrap_or_default();
            self.add(row, format_args!("{label} has the unseen level {level}"));
            n_unseen += 1;
        }
        self.counts.add(UnusualKind::UnseenLevel, &label, n_unseen);
    }

    fn note_rows(
        &mut self,
        kind: UnusualKind,
        name: &str,
        what: &str,
        holds: impl Fn(u32) -> bool,
    ) {
        let mut count = 0;
        for row in (0..self.notes.len()).filter(|&row| holds(row as u32)) {
            self.add(row, format_args!("{name} {what}"));
            count += 1;
        }
        self.counts.add(kind, name, count);
    }
}
