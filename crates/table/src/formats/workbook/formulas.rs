//! Finds the formulas that a program wrote and no spreadsheet has calculated.

use std::collections::BTreeMap;

use calamine::Data;

use super::MAX_COLUMNS;
use crate::formats::sheet_details::SheetDetails;

#[derive(Default)]
pub(super) struct Formulas {
    /// For each column, the last row whose formula has no value, or has 0.
    empty: BTreeMap<u32, u32>,
    zero: BTreeMap<u32, u32>,
    zeros: usize,
    has_results: bool,
}

impl Formulas {
    pub fn add(&mut self, (row, column): (u32, u32), value: &Data) {
        match value {
            _ if column >= MAX_COLUMNS => {}
            Data::Empty => _ = self.empty.insert(column, row),
            Data::Float(0.0) | Data::Int(0) => {
                self.zero.insert(column, row);
                self.zeros += 1;
            }
            _ => self.has_results = true,
        }
    }

    /// XlsxWriter saves 0 for every formula.
    pub fn details(&self) -> SheetDetails {
        let saved_as_zero = self.empty.is_empty() && !self.has_results && self.zeros > 1;
        let columns = if saved_as_zero {
            &self.zero
        } else {
            &self.empty
        };
        SheetDetails {
            unsaved: columns.clone().into_iter().collect(),
            saved_as_zero,
            ..SheetDetails::default()
        }
    }
}
