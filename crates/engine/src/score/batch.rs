//! From a batch of raw columns to predictions: the steps, the pipeline, and a note on each row that
//! is unusual.

use tablab_format::model::{LevelSpellings, ModelError, NearRange, RawColumn, ResolvedStep};
use tablab_format::note::InputError;
use tablab_format::schema::ColumnType;
use tablab_format::scoring::PredictionIntervals;
use tablab_format::suggest;

use tablab_learn::base::FittedTransformer;
use tablab_learn::dataset::{FeatureBlock, Predictions};
use tablab_table::{Array, Column, Table};

use super::scorer::Scorer;
use super::unusual::{RowNotes, UnusualCounts};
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
    /// One for each row, or none if the model has no standard errors.
    pub intervals: Vec<PredictionIntervals>,
    pub notes: Vec<String>,
    /// Whether each row passes the training filters that could be applied.
    pub passes: Vec<bool>,
    /// The steps that are filters on a column that the data lacks.
    pub skipped: Vec<usize>,
    pub unusual_values: UnusualCounts,
    /// The target, if the data has it.
    pub target: Option<Column>,
}

impl Scorer {
    /// `columns` has every required column. `predict` chooses between this thread and the pool.
    pub(super) fn score_batch(
        &self,
        mut columns: NamedColumns,
        predict: impl FnOnce(&[FeatureBlock], &[u32]) -> Result<Predictions, EngineError>,
    ) -> Result<ScoredBatch, EngineError> {
        let mut notes = RowNotes::new(columns.rows);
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
                .for_each(|&row| notes.add(row, format_args!("{name} is not a {kind}")));
        }
        self.respell_step_inputs(&mut columns);
        self.check_ranges(|near| !near.is_derived, &columns, &mut notes);
        let skipped = self.run_steps(&mut columns, &mut notes, &mut passes)?;
        self.check_ranges(|near| near.is_derived, &columns, &mut notes);
        let features = self.features(|name| columns.get(name))?;
        let encoded = self.level_encoder.transform(&features);
        notes.check_features(&self.model, &encoded, |name| columns.get(name));
        let rows = Vec::from_iter(0..columns.rows as u32);
        let transformed = self.pipeline.transform(&features);
        let predictions = predict(&transformed, &rows)?;
        if predictions
            .as_slice()
            .iter()
            .any(|value| !value.is_finite())
        {
            return Err(ModelError::Damaged("its numbers overflow".to_owned()).into());
        }
        Ok(ScoredBatch {
            predictions,
            intervals: self.intervals(&transformed, &rows).unwrap_or_default(),
            notes: notes.notes,
            passes,
            skipped,
            unusual_values: notes.counts,
            target: columns
                .get(&self.model.target.name)
                .filter(|_| self.model.learner.capabilities().needs_target)
                .cloned(),
        })
    }

    fn check_ranges(
        &self,
        is_due: fn(&&NearRange) -> bool,
        columns: &NamedColumns,
        notes: &mut RowNotes,
    ) {
        for near in self.near_ranges.iter().filter(is_due) {
            if let Some(column) = columns.get(&near.column) {
                notes.check_range(near, column);
            }
        }
    }

    /// A feature's encoder finds a level by any spelling, but a step compares text as it is. So
    /// where a profile lists all of a column's levels, its cells get their spelling in training.
    fn respell_step_inputs(&self, columns: &mut NamedColumns) {
        for RawColumn { spec, profile } in &self.model.columns {
            let Some(profile) = profile.as_ref().filter(|own| own.has_all_levels()) else {
                continue;
            };
            let reads_it = |step: &ResolvedStep| step.expr.columns().contains(&spec.name.as_str());
            let Some(column) = columns
                .get(&spec.name)
                .filter(|_| self.model.steps.iter().any(reads_it))
            else {
                continue;
            };
            let spellings = LevelSpellings::new(&profile.levels);
            let respell = |level| {
                spellings
                    .find(level)
                    .map_or(level, |at| &profile.levels[at])
            };
            let written = column.levels();
            let respelt: Vec<&str> = written.iter().copied().map(respell).collect();
            if respelt != written {
                let cell = |row| Some(respelt[column.code_at(row)? as usize]);
                let respelt = Column::from_texts((0..column.len()).map(cell));
                columns.insert(&spec.name, respelt, Vec::new());
            }
        }
    }

    /// Runs every step whose columns are there, and returns the filters that were skipped.
    fn run_steps(
        &self,
        columns: &mut NamedColumns,
        notes: &mut RowNotes,
        passes: &mut [bool],
    ) -> Result<Vec<usize>, ModelError> {
        let mut skipped = Vec::new();
        for (index, step) in self.model.steps.iter().enumerate() {
            let damaged =
                |error| ModelError::Damaged(format!("its step `{}` fails ({error})", step.sql));
            match (&step.derive, columns.inputs(step)) {
                (Some(name), Some(table)) => {
                    let derived = tablab_sql::evaluate(&table, &step.expr).map_err(damaged)?;
                    if self.required.contains(name) {
                        notes.check_conversion(name, &table, &derived);
                    }
                    columns.insert(name, derived, Vec::new());
                }
                (Some(name), None) => columns.remove(name),
                (None, None) => skipped.push(index),
                (None, Some(table)) => {
                    let condition = tablab_sql::condition(&table, &step.expr).map_err(damaged)?;
                    for row in (0..columns.rows)
                        .filter(|&row| !(condition.is_valid(row) && condition.value(row)))
                    {
                        if std::mem::replace(&mut passes[row], false) {
                            notes.add(row, format_args!("fails the training filter {}", step.sql));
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
