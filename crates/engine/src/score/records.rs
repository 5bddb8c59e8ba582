//! JSON records as raw columns.

use serde_json::{Map, Value};
use tablab_format::model::{Model, RawColumn};
use tablab_format::schema::{ColumnSpec, ColumnType};
use tablab_table::{Column, format_number};

use super::answer::Cells;

/// Those of the model's columns that any record has.
pub fn cells(model: &Model, records: &[Map<String, Value>]) -> Cells {
    let mut cells = Cells { rows: records.len(), ..Cells::default() };
    for RawColumn { spec, .. } in &model.columns {
        let found: Vec<Option<&Value>> = records.iter().map(|record| field(record, &spec.name)).collect();
        if found.iter().any(Option::is_some) {
            add(&mut cells, spec, &found, model.missing.as_deref());
        }
    }
    cells
}

fn field<'a>(record: &'a Map<String, Value>, name: &str) -> Option<&'a Value> {
    let folded = |text: &'_ str| text.trim().to_lowercase();
    record.get(name).or_else(|| {
        let name = folded(name);
        record.iter().find(|(key, _)| folded(key) == name).map(|(_, value)| value)
    })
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
    let is_number = |row: usize| spec.kind == ColumnType::Number && found[row].is_some_and(Value::is_number);
    // A JSON number is exact, whatever decimal mark the training file had.
    let texts = Column::from_texts((0..found.len()).map(|row| written.text_at(row).filter(|_| !is_number(row))));
    let (mut column, unreadable) = tablab_table::convert(&texts, spec);
    if (0..found.len()).any(is_number) {
        let exact = |row: usize| found[row]?.as_f64().filter(|_| !written.is_missing(row));
        column = Column::from_numbers((0..found.len()).map(|row| exact(row).or(column.number_at(row))));
    }
    cells.insert(&spec.name, column, unreadable);
}
