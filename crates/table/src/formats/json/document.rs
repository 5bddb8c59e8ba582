//! Finds the table in a file that is one JSON object, and writes it as JSON Lines.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use super::raw::{Fields, fields, items};
use crate::error::ReadError;
use crate::formats::stream::check_size;

/// How deep within objects a list of records is looked for.
const DEPTH: usize = 3;

/// The rows, and the key that they were under. `None` if the object is just one record.
pub(super) fn rows(
    object: &str,
    limit: u64,
) -> Result<Option<(String, Option<String>)>, ReadError> {
    let mut lines = JsonLines {
        text: String::new(),
        limit,
        error: None,
    };
    let key = write_rows(object, &mut lines);
    lines
        .error
        .map_or(Ok(key.map(|key| (lines.text, key))), Err)
}

fn write_rows(object: &str, lines: &mut JsonLines) -> Option<Option<String>> {
    let top = fields(object).ok()?;
    let get = |key: &str| {
        top.iter()
            .find(|(name, _)| name == key)
            .map(|(_, value)| value.get())
    };
    // Names and rows apart, as pandas' `split` has them.
    if let Some((names, data)) = get("columns")
        .zip(get("data").or(get("rows")))
        .filter(|(names, data)| is_list_of(names, '"') && is_list_of(data, '['))
    {
        let names = items(names).ok()?;
        for row in items(data).ok()? {
            lines.push(
                names
                    .iter()
                    .map(|name| name.get())
                    .zip(items(row.get()).ok()?),
            )?;
        }
        return Some(None);
    }
    let Some((key, list)) = largest_list(&top, DEPTH) else {
        return by_columns(&top, lines).map(|()| None);
    };
    lines.text.push_str(list);
    Some(Some(key))
}

fn is_list_of(value: &str, opening: char) -> bool {
    value
        .strip_prefix('[')
        .is_some_and(|rest| rest.trim_start().starts_with(opening))
}

fn largest_list<'a>(object: &Fields<'a>, depth: usize) -> Option<(String, &'a str)> {
    let lists = object.iter().filter_map(|(key, value)| match value.get() {
        list if is_list_of(list, '{') || is_list_of(list, '[') => Some((key.to_string(), list)),
        inner if depth > 1 && inner.starts_with('{') => {
            largest_list(&fields(inner).ok()?, depth - 1)
                .map(|(path, list)| (format!("{key}.{path}"), list))
        }
        _ => None,
    });
    lists.max_by_key(|(_, list)| list.len())
}

/// Reads `{"a": [1, 2]}` and pandas' `{"a": {"0": 1, "1": 2}}`, or else records under keys of their
/// own.
fn by_columns(top: &Fields, lines: &mut JsonLines) -> Option<()> {
    let quoted = |text: &str| serde_json::to_string(text).ok();
    let labelled = |value: &RawValue| {
        fields(value.get())
            .is_ok_and(|cells| cells.iter().any(|(label, _)| label.parse::<i64>().is_err()))
    };
    if top.iter().all(|(_, value)| labelled(value)) {
        let record = |(key, value): &(_, &RawValue)| {
            Some(format!(
                "{{\"key\":{},{}\n",
                quoted(std::borrow::Cow::as_ref(key))?,
                &value.get()[1..]
            ))
        };
        return top
            .iter()
            .try_for_each(|field| record(field).map(|line| lines.text.push_str(&line)));
    }
    let names: Vec<String> = top
        .iter()
        .map(|(name, _)| quoted(name))
        .collect::<Option<_>>()?;
    let mut rows: BTreeMap<i64, Vec<(&str, &RawValue)>> = BTreeMap::new();
    for ((_, column), name) in top.iter().zip(&names) {
        let cells: Vec<(i64, &RawValue)> = match items(column.get()) {
            Ok(items) => (0..).zip(items).collect(),
            Err(_) => fields(column.get())
                .ok()?
                .into_iter()
                .map(|(label, cell)| Some((label.parse().ok()?, cell)))
                .collect::<Option<_>>()?,
        };
        cells
            .into_iter()
            .for_each(|(row, cell)| rows.entry(row).or_default().push((name, cell)));
    }
    rows.into_values()
        .try_for_each(|cells| lines.push(cells.into_iter()))
}

/// Every line repeats the names, so the lines can be far larger than the file.
struct JsonLines {
    text: String,
    limit: u64,
    error: Option<ReadError>,
}

impl JsonLines {
    /// The names are already in quotes.
    fn push<'a>(&mut self, cells: impl Iterator<Item = (&'a str, &'a RawValue)>) -> Option<()> {
        self.text.push('{');
        for (at, (name, value)) in cells.enumerate() {
            self.text
                .extend([if at == 0 { "" } else { "," }, name, ":", value.get()]);
        }
        self.text.push_str("}\n");
        self.error = check_size(self.text.len() as u64, self.limit).err();
        self.error.is_none().then_some(())
    }
}
