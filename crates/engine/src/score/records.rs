//! Scoring JSON records.

use std::borrow::Cow;
use std::collections::HashMap;

use serde_json::{Map, Value};
use tablab_format::model::{Model, RawColumn};
use tablab_format::recipe::MissingMarks;
use tablab_format::schema::{ColumnSpec, ColumnType};
use tablab_format::scoring::{FullPrediction, Prediction};
use tablab_table::{Column, format_number, normalise_name};

use super::batch::NamedColumns;
use super::scorer::Scorer;
use crate::error::EngineError;

impl Scorer {
    /// Keys match whatever their case, spaces or underscores. `null`, or a key that only some
    /// records have, is missing; a needed column that no record has is an error.
    pub fn score_records(
        &self,
        records: &[Map<String, Value>],
    ) -> Result<Vec<Prediction>, EngineError> {
        let in_full = self.score_records_in_full(records)?;
        Ok(in_full.into_iter().map(Prediction::from).collect())
    }

    /// As [`Self::score_records`], with any intervals and components.
    pub fn score_records_in_full(
        &self,
        records: &[Map<String, Value>],
    ) -> Result<Vec<FullPrediction>, EngineError> {
        if records.is_empty() {
            return Ok(Vec::new());
        }
        let columns = to_columns(&self.model, records);
        self.require(&columns, records[0].keys().map(String::as_str))?;
        let scored = self.score_batch(columns, |features, rows| {
            Ok(self.pipeline.predict_serial(features, rows))
        })?;
        let evaluator = self.evaluator();
        let classes = &self.model.target.classes;
        let has_probabilities = self.model.has_probabilities();
        let has_components = self.model.n_components().is_some();
        let mut intervals = scored.intervals.into_iter();
        let prediction = |(row, note): (&[f64], String)| {
            let mut answer = FullPrediction::default();
            answer.prediction = match classes.get(evaluator.predict_class(row)) {
                Some(class) => class.as_str().into(),
                None => row[0].into(),
            };
            if has_probabilities {
                answer.probabilities = row.to_vec();
            }
            if has_components {
                answer.components = row.to_vec();
            }
            answer.interval = intervals.next();
            answer.note = note;
            answer
        };
        let rows = scored.predictions.rows().zip(scored.notes);
        Ok(rows.map(prediction).collect())
    }
}

/// Those of the model's columns that any record has.
fn to_columns(model: &Model, records: &[Map<String, Value>]) -> NamedColumns {
    let names = || {
        model
            .columns
            .iter()
            .map(|column| column.spec.name.as_str())
            .zip(0..)
    };
    let mut collector = ColumnCollector {
        exact: names().collect(),
        normalised: names()
            .map(|(name, at)| (normalise_name(name), at))
            .collect(),
        found: vec![Vec::new(); model.columns.len()],
        rows: records.len(),
    };
    records
        .iter()
        .enumerate()
        .for_each(|(row, record)| collector.collect_record(row, "", record));
    let mut columns = NamedColumns {
        rows: records.len(),
        ..NamedColumns::default()
    };
    for (RawColumn { spec, .. }, found) in model.columns.iter().zip(&collector.found) {
        if !found.is_empty() {
            let marks = MissingMarks::from_field(model.missing.as_deref());
            add_column(&mut columns, spec, found, marks);
        }
    }
    columns
}

/// Finds the columns as a file's reader would: by name, or else by its normalised name.
struct ColumnCollector<'a> {
    exact: HashMap<&'a str, usize>,
    normalised: HashMap<String, usize>,
    /// Each column's value in every row, or nothing while no record has had it.
    found: Vec<Vec<Option<&'a Value>>>,
    rows: usize,
}

impl<'a> ColumnCollector<'a> {
    /// The fields of a nested object are the columns `outer.inner`.
    fn collect_record(&mut self, row: usize, prefix: &str, record: &'a Map<String, Value>) {
        for (key, value) in record {
            let name = if prefix.is_empty() {
                Cow::from(key)
            } else {
                format!("{prefix}.{key}").into()
            };
            let exact = self.exact.get(&*name).copied();
            if let Some(at) = exact.or_else(|| self.normalised.get(&normalise_name(&name)).copied())
            {
                self.found[at].resize(self.rows, None);
                let cell = &mut self.found[at][row];
                *cell = if exact.is_some() {
                    Some(value)
                } else {
                    cell.or(Some(value))
                };
            } else if let Value::Object(inner) = value
                && self
                    .normalised
                    .keys()
                    .any(|wanted| wanted.starts_with(&(normalise_name(&name) + ".")))
            {
                self.collect_record(row, &name, inner);
            }
        }
    }
}

/// Reads JSON values as training read the column. `marks` are the recipe's own.
fn add_column(
    columns: &mut NamedColumns,
    spec: &ColumnSpec,
    found: &[Option<&Value>],
    marks: MissingMarks,
) {
    let text = |value: &Option<&Value>| {
        let text = match (*value)? {
            Value::Null => return None,
            Value::String(text) => text.trim().to_owned(),
            Value::Number(number) if number.is_f64() => format_number(number.as_f64()?),
            other => other.to_string(),
        };
        let is_code = |number: f64| marks.numbers().any(|code| code == number);
        let is_missing = marks.instead.unwrap_or_default().contains(&text)
            || marks.also.contains(&text)
            || (*value)?.as_f64().is_some_and(is_code);
        (!is_missing).then_some(text)
    };
    let written = Column::from_texts(found.iter().map(text));
    let is_number =
        |row: usize| spec.kind == ColumnType::Number && found[row].is_some_and(Value::is_number);
    // A JSON number is exact, whatever decimal mark the training file had.
    let texts = Column::from_texts(
        (0..found.len()).map(|row| written.text_at(row).filter(|_| !is_number(row))),
    );
    let (mut column, unreadable) = tablab_table::convert(&texts, spec);
    if (0..found.len()).any(is_number) {
        let exact = |row: usize| found[row]?.as_f64().filter(|_| !written.is_missing(row));
        column =
            Column::from_numbers((0..found.len()).map(|row| exact(row).or(column.number_at(row))));
    }
    columns.insert(&spec.name, column, unreadable);
}
