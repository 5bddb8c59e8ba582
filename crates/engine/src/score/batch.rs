//! From a batch of raw columns to predictions: the steps, the pipeline, and a note on each row that
//! is unusual.

use std::fmt::{Display, Write};

use tablab_format::model::{Feature, ModelError, ResolvedStep};
use tablab_format::note::InputError;
use tablab_format::schema::ColumnType;
use tablab_format::suggest;

use tablab_learn::base::FittedTransformer;
use tablab_learn::dataset::{FeatureBlock, Predictions};
use tablab_table::{Array, Column, Table};

use super::scorer::Scorer;
use crate::error::EngineError;
use crate::text;

/// Typed columns under the model's own names, which match exactly.
#[derive(Default)]
pub struct NamedColumns {
    pub rows: usize,
    pub columns: Vec<(String, Column)>,
    /// For some columns, the rows whose text was not of the column's type.
    pub unreadable: Vec<(String, Vec<usize>)>,
}

impl NamedColumns {
    pub fn get(&self, name: &str) -> Option<&Column> {
        self.columns
            .iter()
            .find(|(known, _)| known == name)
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
        self.columns.retain(|(known, _)| known != name);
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

pub struct ScoredBatch {
    pub predictions: Predictions,
    pub notes: Vec<String>,
    /// Whether each row passes the training filters that could be applied.
    pub passes: Vec<bool>,
    /// The steps that are filters on a column that the data lacks.
    pub skipped: Vec<usize>,
    /// One for each feature.
    pub unusual_values: Vec<UnusualValues>,
    /// The target, if the data has it.
    pub target: Option<Column>,
}

/// How many rows of a feature have what training never saw.
#[derive(Debug, Clone, Copy, Default)]
pub struct UnusualValues {
    pub unseen: usize,
    pub missing: usize,
}

fn add_note(note: &mut String, more: impl Display) {
    // Writing to a string cannot fail.
    _ = write!(note, "{}{more}", if note.is_empty() { "" } else { "; " });
}

impl Scorer {
    /// `columns` has every required column. `predict` chooses between this thread and the pool.
    pub(super) fn score_batch(
        &self,
        mut columns: NamedColumns,
        predict: impl FnOnce(&[FeatureBlock], &[u32]) -> Result<Predictions, EngineError>,
    ) -> Result<ScoredBatch, EngineError> {
        let mut notes = vec![String::new(); columns.rows];
        let mut passes = vec![true; columns.rows];
        for (name, rows) in columns
            .unreadable
            .iter()
            .filter(|(name, _)| self.required.contains(name))
        {
            let kind = columns
                .get(name)
                .map_or(ColumnType::Number, Column::kind)
                .name();
            rows.iter()
                .for_each(|&row| add_note(&mut notes[row], format_args!("{name} is not a {kind}")));
        }
        let skipped = self.run_steps(&mut columns, &mut notes, &mut passes)?;
        let features = self.features(|name| columns.get(name))?;
        let encoded = self.level_encoder.transform(&features);
        let mut unusual_values = Vec::new();
        for (index, (feature, block)) in self.model.features.iter().zip(&encoded).enumerate() {
            let is_first_part =
                index == 0 || self.model.features[index - 1].column != feature.column;
            let source = columns.get(&feature.column);
            unusual_values.push(note_unusual_values(
                feature,
                block,
                source,
                is_first_part,
                &mut notes,
            ));
        }
        let rows = Vec::from_iter(0..columns.rows as u32);
        let predictions = predict(&self.pipeline.transform(&features), &rows)?;
        if predictions
            .as_slice()
            .iter()
            .any(|value| !value.is_finite())
        {
            return Err(ModelError::Damaged("its numbers overflow".to_owned()).into());
        }
        Ok(ScoredBatch {
            predictions,
            notes,
            passes,
            skipped,
            unusual_values,
            target: columns.get(&self.model.target.name).cloned(),
        })
    }

    /// Runs every step whose columns are there, and returns the filters that were skipped.
    fn run_steps(
        &self,
        columns: &mut NamedColumns,
        notes: &mut [String],
        passes: &mut [bool],
    ) -> Result<Vec<usize>, ModelError> {
        let mut skipped = Vec::new();
        for (index, step) in self.model.steps.iter().enumerate() {
            let damaged =
                |error| ModelError::Damaged(format!("its step `{}` fails ({error})", step.sql));
            match (&step.derive, columns.inputs(step)) {
                (Some(name), Some(table)) => columns.insert(
                    name,
                    tablab_sql::evaluate(&table, &step.expr).map_err(damaged)?,
                    Vec::new(),
                ),
                (Some(name), None) => columns.remove(name),
                (None, None) => skipped.push(index),
                (None, Some(table)) => {
                    let condition = tablab_sql::condition(&table, &step.expr).map_err(damaged)?;
                    for row in (0..columns.rows)
                        .filter(|&row| !(condition.is_valid(row) && condition.value(row)))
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

    /// Names the needed columns that are absent. `offered` are the names that the data does have.
    pub(super) fn require<'a>(
        &self,
        columns: &NamedColumns,
        offered: impl Iterator<Item = &'a str> + Clone,
    ) -> Result<(), InputError> {
        let is_absent = |name: &str| columns.get(name).is_none();
        let absent: Vec<&String> = self
            .required
            .iter()
            .filter(|name| is_absent(name))
            .collect();
        let Some(first) = absent.first() else {
            return Ok(());
        };
        let nearest = suggest::nearest(first, offered.filter(|name| is_absent(name)));
        let hint = nearest.map(|nearest| format!(" Is `{nearest}` meant to be `{first}`?"));
        Err(InputError::new(format!(
            "The model `{}` needs {} that the data lacks: {}.{}",
            self.model.name,
            if absent.len() == 1 {
                "a column"
            } else {
                "columns"
            },
            text::names(&absent),
            hint.unwrap_or_default()
        )))
    }
}

/// A datetime that is missing is noted for its first part alone.
fn note_unusual_values(
    feature: &Feature,
    block: &FeatureBlock,
    source: Option<&Column>,
    is_first_part: bool,
    notes: &mut [String],
) -> UnusualValues {
    let mut counts = UnusualValues::default();
    let should_note_missing = is_first_part && feature.encoding.n_missing() == 0;
    let is_complete = source.is_some_and(|source| source.null_count() == 0);
    if !block.is_categorical() && (!should_note_missing || is_complete) {
        return counts;
    }
    for (row, note) in (0..).zip(notes) {
        if matches!(block, FeatureBlock::Categorical(levels) if levels.is_unseen(row)) {
            let level = source.and_then(|source| source.text_at(row as usize));
            let level = level.unwrap_or_default();
            add_note(
                note,
                format_args!("{} has the unseen level {level}", feature.label()),
            );
            counts.unseen += 1;
        } else if should_note_missing && block.is_missing(row) {
            add_note(note, format_args!("{} is missing", feature.column));
            counts.missing += 1;
        }
    }
    counts
}
