//! The recipe's `data` as JSON has it.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::{ColumnOptions, DataOptions, MissingMarks};
use crate::schema::{ColumnType, DateOrder, DecimalMark};

#[derive(Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct DataJson {
    /// A path or URL, relative to the recipe.
    #[serde(skip_serializing_if = "Option::is_none")]
    source: Option<String>,
    /// The XXH3 hash of a local file's bytes, in hex, by which a shared recipe knows its file
    /// again.
    #[serde(skip_serializing_if = "Option::is_none")]
    fingerprint: Option<String>,
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    types: IndexMap<String, ColumnType>,
    /// A WHATWG label, such as `utf-8` or `windows-1252`.
    #[serde(skip_serializing_if = "Option::is_none")]
    encoding: Option<String>,
    /// One character; a space means runs of spaces.
    #[serde(skip_serializing_if = "Option::is_none")]
    delimiter: Option<String>,
    /// The character around quoted cells; empty for none.
    #[serde(skip_serializing_if = "Option::is_none")]
    quote: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    header: Option<bool>,
    /// Lines to pass over above the table.
    #[serde(skip_serializing_if = "Option::is_none")]
    skip_rows: Option<usize>,
    /// Reads comment lines, repeats of the header and remarks below the table as rows too.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    keep_remarks: bool,
    /// A sheet of a workbook, or a file in a zip.
    #[serde(skip_serializing_if = "Option::is_none")]
    sheet: Option<String>,
    /// The marks for a missing value, in place of the usual ones. An empty cell is always missing.
    #[serde(skip_serializing_if = "Option::is_none")]
    missing: Option<Vec<String>>,
    /// More marks for a missing value. A number among them matches by value.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    also_missing: Vec<Mark>,
    #[serde(skip_serializing_if = "Option::is_none")]
    decimal: Option<DecimalMark>,
    #[serde(skip_serializing_if = "Option::is_none")]
    date_order: Option<DateOrder>,
    /// Overrides for one column, which win over the two above.
    #[serde(skip_serializing_if = "IndexMap::is_empty")]
    columns: IndexMap<String, ColumnOptions>,
}

/// A code such as -999 may be written with or without quotes.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged, expecting = "a mark for a missing value is text or a number")]
enum Mark {
    Text(String),
    Number(f64),
}

impl Mark {
    fn into_text(self) -> String {
        match self {
            Self::Text(text) => text,
            Self::Number(number) => number.to_string(),
        }
    }
}

impl From<DataJson> for DataOptions {
    fn from(written: DataJson) -> Self {
        let also = Vec::from_iter(written.also_missing.into_iter().map(Mark::into_text));
        let marks = MissingMarks {
            instead: written.missing.as_deref(),
            also: &also,
        };
        Self {
            missing: marks.to_field(),
            source: written.source,
            fingerprint: written.fingerprint,
            types: written.types,
            encoding: written.encoding,
            delimiter: written.delimiter,
            quote: written.quote,
            header: written.header,
            skip_rows: written.skip_rows,
            keep_remarks: written.keep_remarks,
            sheet: written.sheet,
            decimal: written.decimal,
            date_order: written.date_order,
            columns: written.columns,
        }
    }
}

impl From<DataOptions> for DataJson {
    fn from(options: DataOptions) -> Self {
        let marks = options.missing_marks();
        Self {
            missing: marks.instead.map(<[String]>::to_vec),
            also_missing: marks.also.iter().cloned().map(Mark::Text).collect(),
            source: options.source,
            fingerprint: options.fingerprint,
            types: options.types,
            encoding: options.encoding,
            delimiter: options.delimiter,
            quote: options.quote,
            header: options.header,
            skip_rows: options.skip_rows,
            keep_remarks: options.keep_remarks,
            sheet: options.sheet,
            decimal: options.decimal,
            date_order: options.date_order,
            columns: options.columns,
        }
    }
}
