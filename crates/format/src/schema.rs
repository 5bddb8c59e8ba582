//! What is known about a table's columns and about how its file was read.

use serde::{Deserialize, Serialize};

use crate::recipe::missing::in_model_file;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum ColumnType {
    Number,
    Category,
    Datetime,
}

impl ColumnType {
    pub const ALL: [Self; 3] = [Self::Number, Self::Category, Self::Datetime];

    pub fn name(self) -> &'static str {
        match self {
            Self::Number => "number",
            Self::Category => "category",
            Self::Datetime => "datetime",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub enum DecimalMark {
    #[serde(rename = ".")]
    Point,
    #[serde(rename = ",")]
    Comma,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
    YearFirst,
}

/// How a column was read. A model stores these, to read a new file as its training file was read.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct ColumnSpec {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: ColumnType,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub decimal: Option<DecimalMark>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub date_order: Option<DateOrder>,
    /// The marks for a missing value, where they were not the usual ones.
    #[serde(
        default,
        skip_serializing_if = "Option::is_none",
        with = "in_model_file"
    )]
    #[cfg_attr(test, schemars(with = "Option<in_model_file::Marks>"))]
    pub missing: Option<Vec<String>>,
}

impl ColumnSpec {
    pub fn new(name: impl Into<String>, kind: ColumnType) -> Self {
        Self {
            name: name.into(),
            kind,
            decimal: None,
            date_order: None,
            missing: None,
        }
    }
}

/// The layout that the reader settled on, whether guessed or given. A field is `None` where the
/// format has no such thing.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Layout {
    /// In words, such as "delimited text, gzipped".
    pub format: String,
    pub encoding: Option<String>,
    pub delimiter: Option<String>,
    pub quote: Option<String>,
    pub header: Option<bool>,
    pub skip_rows: Option<usize>,
    pub sheet: Option<String>,
    /// A workbook's sheets, or the tables in a zip.
    pub sheets: Vec<String>,
}

/// One column at a glance. Datetimes are given as seconds since 1970.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct ColumnSummary {
    pub name: String,
    #[serde(rename = "type")]
    pub kind: ColumnType,
    pub missing: usize,
    pub min: Option<f64>,
    pub max: Option<f64>,
    pub mean: Option<f64>,
    /// Different values, missing aside. For numbers and datetimes the count stops at
    /// [`Self::DISTINCT_CAP`].
    pub distinct: usize,
    /// Counts in equal bins from `min` to `max`.
    pub histogram: Vec<usize>,
    /// A category's most frequent levels with their counts, most frequent first.
    pub levels: Vec<(String, usize)>,
}

impl ColumnSummary {
    pub const DISTINCT_CAP: usize = 1000;
}
