//! From a batch of raw columns to predictions: the steps, the encodings, and a note on each row that is unusual.

use std::fmt::{Display, Write};

use tablab_format::model::{Feature, Lineage, ModelError, ResolvedStep};
use tablab_format::schema::ColumnType;
use tablab_learn::LearnError;
use tablab_learn::data::Values;
use tablab_learn::encode::Encoded;
use tablab_learn::predict::{Compiled, Predictions};
use tablab_table::{Array, Column, Table};

use super::Scorer;
use crate::{EngineError, values};

/// Typed columns under the model's own names, which match exactly.
#[derive(Default)]
pub struct Cells {
    pub rows: usize,
    pub columns: Vec<(String, Column)>,
    /// For some columns, the rows whose text was not of the column's type.
    pub unreadable: Vec<(String, Vec<usize>)>,
}

impl Cells {
    pub fn get(&self, name: &str) -> Option<&Column> {
        self.columns
            .iter()
            .find(|(own, _)| own == name)
            .map(|(_, column)| column)
    }

    pub fn insert(&mut self, name: &str, column: Column, unreadable: Vec<usize>) {
        self.remove(name);
        self.columns.push((name.to_owned(), column));
        if !unreadable.is_empty() {
            self.unreadable.push((name.to_owned(), unreadable));
        }
    }

    fn remove(&mut self, name: &str) {
        self.columns.retain(|(own, _)| own != name);
    }

    /// What a step reads, if it is all there.
    fn inputs(&self, step: &ResolvedStep) -> Option<Table> {
        let columns = step
            .expr
            .columns()
            .into_iter()
            .map(|name| Some((name.to_owned(), self.get(name)?.clone())));
        let columns: Vec<_> = columns.collect::<Option<_>>()?;
        if columns.is_empty() {
            Some(Table::of_rows(self.rows))
        } else {
            Table::new(columns).ok()
        }
    }
}

pub struct Answers {
    pub predictions: Predictions,
    pub notes: Vec<String>,
    /// Whether each row passes the training filters that could be applied.
    pub passes: Vec<bool>,
    /// The steps that are filters on a column that the data lacks.
    pub skipped: Vec<usize>,
    /// For each feature, how many rows had an unseen level, and how many an unexpected blank.
    pub surprises: Vec<(usize, usize)>,
    /// The target, if the data has it.
    pub target: Option<Column>,
}

fn add_note(note: &mut String, more: impl Display) {
    // Writing to a string cannot fail.
    _ = write!(note, "{}{more}", if note.is_empty() { "" } else { "; " });
}

impl Scorer {
    /// `cells` has every required column. `predict` chooses between this thread and the pool.
    pub(super) fn answer(
        &self,
        mut cells: Cells,
        predict: impl FnOnce(&Compiled, &[Encoded], &[u32]) -> Result<Predictions, LearnError>,
    ) -> Result<Answers, EngineError> {
        let mut notes = vec![String::new(); cells.rows];
        let mut passes = vec![true; cells.rows];
        for (name, rows) in cells
            .unreadable
            .iter()
            .filter(|(name, _)| self.required.contains(name))
        {
            let kind = cells
                .get(name)
                .map_or(ColumnType::Number, Column::kind)
                .name();
            rows.iter()
                .for_each(|&row| add_note(&mut notes[row], format_args!("{name} is not a {kind}")));
        }
        let skipped = self.run_steps(&mut cells, &mut notes, &mut passes)?;
        let features = self.features(|name| cells.get(name))?;
        let columns = self.encode(&features);
        let rows = Vec::from_iter(0..cells.rows as u32);
        let mut surprises = Vec::new();
        for (index, (feature, column)) in self.model.features.iter().zip(&columns).enumerate() {
            let is_first_part =
                index == 0 || self.model.features[index - 1].column != feature.column;
            surprises.push(note_surprises(
                feature,
                column,
                &cells,
                is_first_part,
                &mut notes,
            ));
        }
        let predictions = predict(&self.compiled, &columns, &rows)?;
        if predictions.values.iter().any(|value| !value.is_finite()) {
            return Err(ModelError::Damaged("its numbers overflow".to_owned()).into());
        }
        Ok(Answers {
            predictions,
            notes,
            passes,
            skipped,
            surprises,
            target: cells.get(&self.model.target.name).cloned(),
        })
    }

    /// Runs every step whose columns are there, and returns the filters that are not among them.
    fn run_steps(
        &self,
        cells: &mut Cells,
        notes: &mut [String],
        passes: &mut [bool],
    ) -> Result<Vec<usize>, ModelError> {
        let mut skipped = Vec::new();
        for (index, step) in self.model.steps.iter().enumerate() {
            let damaged =
                |problem| ModelError::Damaged(format!("its step `{}` fails ({problem})", step.sql));
            match (&step.derive, cells.inputs(step)) {
                (Some(name), Some(table)) => cells.insert(
                    name,
                    tablab_sql::evaluate(&table, &step.expr).map_err(damaged)?,
                    Vec::new(),
                ),
                (Some(name), None) => cells.remove(name),
                (None, None) => skipped.push(index),
                (None, Some(table)) => {
                    let holds = tablab_sql::condition(&table, &step.expr).map_err(damaged)?;
                    for row in
                        (0..cells.rows).filter(|&row| !(holds.is_valid(row) && holds.value(row)))
                    {
                        if std::mem::replace(&mut passes[row], false) {
                            add_note(
                                &mut notes[row],
                                format_args!("fails the training filter {}", step.sql),
                            );
                        }
                    }
                }
            }
        }
        Ok(skipped)
    }

    /// Each feature's values, from the cleaned columns that `find` gives by name.
    pub(crate) fn features<'a>(
        &self,
        find: impl Fn(&str) -> Option<&'a Column>,
    ) -> Result<Vec<Values>, ModelError> {
        let of = |feature: &Feature| {
            let kind = match (feature.part, feature.encoding.is_category()) {
                (Some(_), _) => ColumnType::Datetime,
                (None, true) => ColumnType::Category,
                (None, false) => ColumnType::Number,
            };
            let column = find(&feature.column).filter(|column| column.kind() == kind);
            let fault = || {
                ModelError::Damaged(format!(
                    "its feature `{}` is not a {}",
                    feature.column,
                    kind.name()
                ))
            };
            Ok(values::of_feature(column.ok_or_else(fault)?, feature.part))
        };
        self.model.features.iter().map(of).collect()
    }

    pub(crate) fn encode<'a>(&self, features: &'a [Values]) -> Vec<Encoded<'a>> {
        features
            .iter()
            .enumerate()
            .map(|(index, values)| self.encode_one(index, values))
            .collect()
    }

    pub(crate) fn encode_one<'a>(&self, feature: usize, values: &'a Values) -> Encoded<'a> {
        Encoded::new(values, &self.encodings[feature], &self.lookups[feature])
    }

    /// The raw columns that a step needs.
    pub(super) fn step_columns(&self, index: usize) -> Vec<&str> {
        let steps = &self.model.steps;
        Lineage::of(&steps[..index], steps[index].expr.columns()).columns
    }
}

fn note_surprises(
    feature: &Feature,
    column: &Encoded,
    cells: &Cells,
    is_first_part: bool,
    notes: &mut [String],
) -> (usize, usize) {
    let mut unseen = 0;
    let mut blank = 0;
    let source = cells.get(&feature.column);
    let minds_blanks = is_first_part && feature.encoding.blanks() == 0;
    if !column.is_category()
        && (!minds_blanks || source.is_some_and(|source| source.null_count() == 0))
    {
        return (0, 0);
    }
    for (row, note) in (0..).zip(notes) {
        if column.is_unseen(row) {
            let level = source
                .and_then(|source| source.text_at(row as usize))
                .unwrap_or_default();
            add_note(
                note,
                format_args!("{} has the unseen level {level}", feature.label()),
            );
            unseen += 1;
        } else if minds_blanks && column.is_blank(row) {
            add_note(note, format_args!("{} is blank", feature.column));
            blank += 1;
        }
    }
    (unseen, blank)
}
