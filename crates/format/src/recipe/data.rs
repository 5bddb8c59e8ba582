//! The recipe's `data`: where the table is, and an override for every guess that the reader makes.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::data_json::DataJson;
use super::missing::MissingMarks;
use crate::schema::{ColumnType, DateOrder, DecimalMark};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(from = "DataJson", into = "DataJson")]
pub struct DataOptions {
    /// A path or URL, relative to the recipe.
    pub source: Option<String>,
    /// The XXH3 hash of a local file's bytes, in hex, by which a shared recipe knows its file
    /// again.
    pub fingerprint: Option<String>,
    pub types: IndexMap<String, ColumnType>,
    /// A WHATWG label, such as `utf-8` or `windows-1252`.
    pub encoding: Option<String>,
    /// One character; a space means runs of spaces.
    pub delimiter: Option<String>,
    /// The character around quoted cells; empty for none.
    pub quote: Option<String>,
    pub header: Option<bool>,
    /// Lines to pass over above the table.
    pub skip_rows: Option<usize>,
    /// Reads comment lines, repeats of the header and remarks below the table as rows too.
    pub keep_remarks: bool,
    /// A sheet of a workbook, or a file in a zip.
    pub sheet: Option<String>,
    /// The marks for a missing value, in place of the usual ones. An empty cell is always missing.
    /// This field also holds `also_missing`: see [`Self::missing_marks`].
    pub missing: Option<Vec<String>>,
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// Overrides for one column, which win over the two above.
    pub columns: IndexMap<String, ColumnOptions>,
}

impl DataOptions {
    pub fn missing_marks(&self) -> MissingMarks<'_> {
        MissingMarks::from_field(self.missing.as_deref())
    }

    /// Sets the marks that replace the usual ones, and keeps `also_missing`.
    pub fn set_missing(&mut self, instead: Option<&[String]>) {
        let also = self.missing_marks().also;
        self.missing = MissingMarks { instead, also }.to_field();
    }

    pub fn set_also_missing(&mut self, also: &[String]) {
        let instead = self.missing_marks().instead;
        self.missing = MissingMarks { instead, also }.to_field();
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct ColumnOptions {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub decimal: Option<DecimalMark>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub date_order: Option<DateOrder>,
}
