//! A file's first rows, as text.

use tablab_format::schema::ColumnType;

use crate::value::infer_cell_type;

/// A record that is not blank.
pub(crate) struct SampleRow {
    /// The lines before it, and those up to its end.
    pub line: u64,
    pub end: u64,
    pub cells: Vec<String>,
}

impl SampleRow {
    pub fn cell(&self, at: usize) -> &str {
        self.cells.get(at).map_or("", String::as_str)
    }

    pub(super) fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The cells up to the last that is filled.
    pub(super) fn extent(&self) -> usize {
        self.cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1)
    }

    pub(super) fn is_comment(&self) -> bool {
        self.cell(0).starts_with('#') && infer_cell_type(self.cell(0)).is_some()
            || self.cell(0).starts_with("//")
    }

    /// The cells that are filled, with their columns.
    pub(super) fn entries(&self) -> impl Iterator<Item = (usize, &str)> {
        let cells = self.cells.iter().map(String::as_str).enumerate();
        cells.filter(|(_, cell)| !cell.is_empty())
    }

    /// Whether another row has the same cell in this column. A copy of the whole row does not
    /// count.
    pub(super) fn recurs(&self, at: usize, rows: &[Self]) -> bool {
        rows.iter()
            .any(|row| row.cell(at) == self.cell(at) && row.cells != self.cells)
    }

    /// A line such as `---+---`, drawn under or around the names.
    pub(super) fn is_rule(&self) -> bool {
        let is_drawn = |cell: &String| cell.bytes().all(|byte| b"-=+:| ".contains(&byte));
        self.cells.iter().all(is_drawn)
            && self
                .cells
                .iter()
                .any(|cell| cell.len() > 3 || cell.contains(':') && cell.len() > 1)
            || self
                .cells
                .iter()
                .all(|cell| cell.is_empty() || cell == "---")
    }
}

/// What most of a column's values are, if it has any.
pub(crate) fn majority_type(rows: &[SampleRow], column: usize) -> Option<ColumnType> {
    const ENOUGH: usize = 40;
    let kinds: Vec<ColumnType> = rows
        .iter()
        .rev()
        .filter_map(|row| infer_cell_type(row.cell(column)))
        .take(ENOUGH)
        .collect();
    let is_usual = |kind: &ColumnType| {
        kinds.iter().filter(|&found| found == kind).count() * 3 >= kinds.len() * 2
    };
    kinds.first()?;
    Some(
        ColumnType::ALL
            .into_iter()
            .find(is_usual)
            .unwrap_or(ColumnType::Category),
    )
}

pub(super) fn median(values: impl Iterator<Item = usize>) -> usize {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    values.get(values.len() / 2).copied().unwrap_or(0)
}

pub(super) fn is_word(cell: &str) -> bool {
    infer_cell_type(cell) == Some(ColumnType::Category)
}

/// How many of a column's cells are filled, and how many different ones there are.
pub(super) fn count_levels(rows: &[SampleRow], column: usize) -> (usize, usize) {
    let cells = rows.iter().map(|row| row.cell(column));
    let mut cells: Vec<&str> = cells.filter(|cell| !cell.is_empty()).collect();
    let filled = cells.len();
    cells.sort_unstable();
    cells.dedup();
    (filled, cells.len())
}
