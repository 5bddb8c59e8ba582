//! What a table's own rows look like, against which the rows above them are judged.

use tablab_format::schema::{ColumnType, DecimalMark};

use super::sample::{SampleRow, majority_type, median};
use crate::value::{infer_cell_type, number};

/// What the table's own rows look like, going by the later half of the sample.
pub(super) struct BodyProfile {
    pub filled: usize,
    pub cells: usize,
    /// The columns of numbers or dates.
    pub valued: Vec<(usize, ColumnType)>,
}

impl BodyProfile {
    pub fn new(rows: &[SampleRow]) -> Self {
        // Remarks below a short table would otherwise pass for its rows.
        let end = rows
            .iter()
            .rposition(|row| row.filled() > 1)
            .map_or(rows.len(), |last| last + 1);
        Self::of(&rows[end / 2..end])
    }

    pub fn of(rows: &[SampleRow]) -> Self {
        let cells = median(rows.iter().map(|row| row.cells.len()));
        let kinds = (0..cells).filter_map(|at| Some((at, majority_type(rows, at)?)));
        let valued = kinds
            .filter(|(_, kind)| *kind != ColumnType::Category)
            .collect();
        Self {
            filled: median(rows.iter().map(SampleRow::filled)),
            cells,
            valued,
        }
    }

    /// How many of the columns of numbers or dates have such a value in this row, and how many have
    /// something else.
    pub fn agreement(&self, row: &SampleRow) -> (usize, usize) {
        let matches = self
            .valued
            .iter()
            .filter_map(|&(at, kind)| Some(infer_cell_type(row.cell(at))? == kind));
        matches.fold((0, 0), |(same, other), matches| {
            (same + usize::from(matches), other + usize::from(!matches))
        })
    }

    pub fn could_be_names(&self, row: &SampleRow) -> bool {
        let (same, other) = self.agreement(row);
        row.filled() + 1 >= self.filled
            && row.filled() >= self.filled.min(2)
            && (other > same || same == 0)
            && !row.is_rule()
    }

    /// For the rows under a possible header row, of which the first may be header rows too.
    pub fn under_header(rows: &[SampleRow]) -> Self {
        Self::of(&rows[(rows.len() / 2).min(2)..])
    }

    pub fn is_valued(&self, at: usize) -> bool {
        self.valued
            .binary_search_by_key(&at, |&(column, _)| column)
            .is_ok()
    }

    /// The row's numbers in the columns of numbers.
    pub fn numbers(&self, row: &SampleRow) -> Vec<f64> {
        let value =
            |&(at, _): &(usize, ColumnType)| number::parse(row.cell(at))?.value(DecimalMark::Point);
        self.valued.iter().filter_map(value).collect()
    }

    /// Whether the row has names, and a year over the only column of numbers, which holds no years.
    pub fn names_one_year(&self, row: &SampleRow, below: &[SampleRow]) -> bool {
        let is_dated = |row: &SampleRow| matches!(&self.numbers(row)[..], [year] if is_year(year));
        is_dated(row)
            && row.filled() > 2
            && !below.iter().any(is_dated)
            && !row.entries().any(|(at, _)| row.recurs(at, below))
    }

    /// Whether the row's numbers are years that rise or fall.
    pub fn holds_years(&self, row: &SampleRow) -> bool {
        let values = self.numbers(row);
        values.len() > 1
            && values.iter().all(is_year)
            && values.is_sorted_by(|a, b| a < b) | values.is_sorted_by(|a, b| a > b)
    }
}

pub(super) fn is_year(value: &f64) -> bool {
    (1800.0..=2100.0).contains(value) && value.fract() == 0.0
}
