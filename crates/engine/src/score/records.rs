//! JSON records as raw columns.

use std::borrow::Cow;
use std::collections::HashMap;

use serde_json::{Map, Value};
use tablab_format::model::{Model, RawColumn};
use tablab_format::schema::{ColumnSpec, ColumnType};
use tablab_table::{Column, format_number, loose_name};

use super::answer::Cells;

/// Those of the model's columns that any record has.
pub fn cells(model: &Model, records: &[Map<String, Value>]) -> Cells {
    let names = || {
        model
            .columns
            .iter()
            .map(|column| column.spec.name.as_str())
            .zip(0..)
    };
    let mut gatherer = Gatherer {
        exact: names().collect(),
        loose: names().map(|(name, at)| (loose_name(name), at)).collect(),
        found: vec![Vec::new(); model.columns.len()],
        rows: records.len(),
    };
    records
        .iter()
        .enumerate()
        .for_each(|(row, record)| gatherer.gather(row, "", record));
    let mut cells = Cells {
        rows: records.len(),
        ..Cells::default()
    };
    for (RawColumn { spec, .. }, found) in model.columns.iter().zip(&gatherer.found) {
        if !found.is_empty() {
            add(&mut cells, spec, found, model.missing.as_deref());
        }
    }
    cells
}

/// Finds the columns as a file's reader would: by name, or else by a name that is loosely the same.
struct Gatherer<'a> {
    exact: HashMap<&'a str, usize>,
    loose: HashMap<String, usize>,
    /// Each column's value in every row, or nothing while no record has had it.
    found: Vec<Vec<Option<&'a Value>>>,
    rows: usize,
}

impl<'a> Gatherer<'a> {
    /// The fields of a nested object are the columns `outer.inner`.
    fn gather(&mut self, row: usize, prefix: &str, record: &'a Map<String, Value>) {
        for (key, value) in record {
            let name = if prefix.is_empty() {
                Cow::from(key)
            } else {
                format!("{prefix}.{key}").into()
            };
            let exact = self.exact.get(&*name).copied();
            if let Some(at) = exact.or_else(|| self.loose.get(&loose_name(&name)).copied()) {
                self.found[at].resize(self.rows, None);
                let cell = &mut self.found[at][row];
                *cell = if exact.is_some() {
                    Some(value)
                } else {
                    cell.or(Some(value))
                };
            } else if let Value::Object(inner) = value
                && self
                    .loose
                    .keys()
                    .any(|wanted| wanted.starts_with(&(loose_name(&name) + ".")))
            {
                self.gather(row, &name, inner);
            }
        }
    }
}

/// Reads JSON values as training read the column. `marks` are the recipe's own for a missing value.
fn add(cells: &mut Cells, spec: &ColumnSpec, found: &[Option<&Value>], marks: Option<&[String]>) {
    let text = |value: &Option<&Value>| {
        let text = match (*value)? {
            Value::Null => return None,
            Value::String(text) => text.trim().to_owned(),
            Value::Number(number) if number.is_f64() => format_number(number.as_f64()?),
            other => other.to_string(),
        };
        (!marks.unwrap_or_default().contains(&text)).then_some(text)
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
    cells.insert(&spec.name, column, unreadable);
}
