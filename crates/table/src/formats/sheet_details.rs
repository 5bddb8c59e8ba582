//! What a sheet says besides its values, which can be used only once its header is known.

use serde::{Deserialize, Serialize};
use tablab_format::note::Note;

use super::merged::MergedRange;
use crate::message::quote_list;

#[derive(Default, Serialize, Deserialize)]
pub(crate) struct SheetDetails {
    pub merged: Vec<MergedRange>,
    /// Each column that has formulas with no saved value, and the last row that has one.
    pub unsaved: Vec<(u32, u32)>,
    /// The program that wrote them saved a 0 in place of each value.
    pub saved_as_zero: bool,
}

impl SheetDetails {
    pub fn formula_note(&self, names: &[String], data_row: u64) -> Option<Note> {
        let name = |&(column, _): &(u32, u32)| {
            let name = names.get(column as usize).cloned();
            name.unwrap_or_else(|| format!("column_{}", u64::from(column) + 1))
        };
        let in_table = self
            .unsaved
            .iter()
            .filter(|(_, row)| u64::from(*row) >= data_row);
        let columns: Vec<String> = in_table.map(name).collect();
        columns.first()?;
        let what = if self.saved_as_zero {
            "every formula has the saved value 0, so they may never have been calculated"
        } else {
            "formulas have no saved value and were read as missing"
        };
        let message = format!(
            "In {}, {what}. Open the workbook in a spreadsheet program, recalculate it and save it.",
            quote_list(&columns)
        );
        Some(Note::warning("unsaved_formulas", message))
    }
}
