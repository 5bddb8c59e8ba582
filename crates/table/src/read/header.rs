//! Finds where the table starts among a file's first rows, and whether its first row holds names.

use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::{ColumnType, DecimalMark};

use super::names::locate;
use crate::message::quote_text;
use crate::value::{infer_cell_type, number};

/// The most rows that may stand above a table.
const TITLE_ROWS: usize = 100;

/// A record that is not blank.
pub(super) struct SampleRow {
    /// The lines before it, and those up to its end.
    pub line: u64,
    pub end: u64,
    pub cells: Vec<String>,
}

impl SampleRow {
    pub fn cell(&self, at: usize) -> &str {
        self.cells.get(at).map_or("", String::as_str)
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The cells up to the last that is filled.
    fn extent(&self) -> usize {
        self.cells
            .iter()
            .rposition(|cell| !cell.is_empty())
            .map_or(0, |last| last + 1)
    }

    fn is_comment(&self) -> bool {
        self.cell(0).starts_with('#') && infer_cell_type(self.cell(0)).is_some()
            || self.cell(0).starts_with("//")
    }

    /// A line such as `---+---`, drawn under or around the names.
    fn is_rule(&self) -> bool {
        let is_drawn = |cell: &String| cell.bytes().all(|byte| b"-=+:| ".contains(&byte));
        self.cells.iter().all(is_drawn)
            && self
                .cells
                .iter()
                .any(|cell| cell.len() > 3 || cell.contains(':'))
            || self
                .cells
                .iter()
                .all(|cell| cell.is_empty() || cell == "---")
    }
}

pub(super) struct Header {
    /// One for each column, empty where the file gives none.
    pub names: Vec<String>,
    pub present: bool,
    /// The lines above the table, and those above its first row of data.
    pub skipped: u64,
    pub data_line: u64,
}

/// `expected` are names that the header is likely to hold. There is no header without rows.
pub(super) fn find(
    rows: &[SampleRow],
    options: &DataOptions,
    expected: &[&str],
    notes: &mut Vec<Note>,
) -> Option<Header> {
    rows.first()?;
    let body = BodyProfile::new(rows);
    let holds_expected = |row: &SampleRow| {
        let found = locate(expected.iter().copied(), &row.cells)
            .iter()
            .flatten()
            .count();
        found * 2 > expected.len() && (found > 1 || row.filled() >= body.filled)
    };
    let candidates = if options.skip_rows.is_some() {
        1
    } else {
        TITLE_ROWS
    };
    let known = if expected.is_empty() {
        None
    } else {
        rows.iter().take(candidates).position(holds_expected)
    };
    let start = known.unwrap_or_else(|| {
        if options.skip_rows.is_some() {
            0
        } else {
            body.start(rows)
        }
    });
    let first = &rows[start];
    let below = &rows[start + 1..];
    if start > 0 {
        let title = quote_text(rows[0].cells.iter().find(|cell| !cell.is_empty())?);
        let line = first.line + 1;
        let message = format!(
            "The table starts on line {line}; what is above it ({title}) was passed over. Set \
             `skip_rows` to start elsewhere."
        );
        notes.push(Note::info("title_rows", message));
    }
    let present = options
        .header
        .unwrap_or_else(|| known.is_some() || has_names(first, below, notes));
    let under_names = below.first().filter(|_| present && !options.keep_remarks);
    let units = under_names.filter(|row| !row.is_rule() && holds_units(row, &below[1..]));
    if let Some(units) = units {
        let message = format!(
            "Line {} looks like units under the names and was passed over. Set `keep_remarks` to \
             read it as a row.",
            units.line + 1
        );
        notes.push(Note::info("units_row", message));
    }
    let data_line = if present {
        under_names
            .filter(|row| row.is_rule())
            .or(units)
            .unwrap_or(first)
            .end
    } else {
        first.line
    };

    let mut names = if present {
        first.cells[..first.extent()].to_vec()
    } else {
        Vec::new()
    };
    // R writes no name over its row names.
    let has_row_name =
        |row: &SampleRow| row.cells.len() == first.cells.len() + 1 && !row.cell(0).is_empty();
    let ends_filled = below
        .iter()
        .filter(|row| row.extent() > first.cells.len())
        .count()
        * 2
        > below.len();
    let labels: std::collections::BTreeSet<&str> = below.iter().map(|row| row.cell(0)).collect();
    if present && ends_filled && below.iter().all(has_row_name) && labels.len() == below.len() {
        names.insert(0, String::new());
        let message = "The header has one name fewer than each row has cells, so the first column \
             was taken for row names. If a value holds the delimiter, put it in quotes.";
        notes.push(Note::warning("row_names", message));
    }
    // Cells past the header's own are a column only if most rows have them.
    let reach = rows[start..].iter().map(SampleRow::extent).max()?;
    let usual = median(below.iter().map(SampleRow::extent));
    let width = if present {
        reach.min(first.cells.len()).max(usual)
    } else {
        reach
    };
    names.resize(width.max(names.len()), String::new());
    Some(Header {
        names,
        present,
        skipped: first.line,
        data_line,
    })
}

/// What most of a column's values are, if it has any.
pub(super) fn majority_type(rows: &[SampleRow], column: usize) -> Option<ColumnType> {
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

fn median(values: impl Iterator<Item = usize>) -> usize {
    let mut values: Vec<usize> = values.collect();
    values.sort_unstable();
    values.get(values.len() / 2).copied().unwrap_or(0)
}

/// What the table's own rows look like, going by the later half of the sample.
struct BodyProfile {
    filled: usize,
    cells: usize,
    /// The columns of numbers or dates.
    valued: Vec<(usize, ColumnType)>,
}

impl BodyProfile {
    fn new(rows: &[SampleRow]) -> Self {
        // Remarks below a short table would otherwise pass for its rows.
        let end = rows
            .iter()
            .rposition(|row| row.filled() > 1)
            .map_or(rows.len(), |last| last + 1);
        Self::of(&rows[end / 2..end])
    }

    fn of(rows: &[SampleRow]) -> Self {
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
    fn agreement(&self, row: &SampleRow) -> (usize, usize) {
        let matches = self
            .valued
            .iter()
            .filter_map(|&(at, kind)| Some(infer_cell_type(row.cell(at))? == kind));
        matches.fold((0, 0), |(same, other), matches| {
            (same + usize::from(matches), other + usize::from(!matches))
        })
    }

    fn could_be_names(&self, row: &SampleRow) -> bool {
        let (same, other) = self.agreement(row);
        row.filled() + 1 >= self.filled
            && row.filled() >= self.filled.min(2)
            && (other > same || same == 0)
            && !row.is_rule()
    }

    fn start(&self, rows: &[SampleRow]) -> usize {
        let top = &rows[..rows.len().min(TITLE_ROWS)];
        let names_at = |at: usize| {
            rows.get(at)
                .is_some_and(|row| self.could_be_names(row) && !row.is_comment())
        };
        let is_title = |at: usize, row: &SampleRow| {
            let is_lone = row.filled() == 1
                && self.filled > 1
                && (row.extent() < self.cells || names_at(at + 1) && !self.valued.is_empty());
            let is_thin = row.filled() * 2 <= self.filled
                || row.cells.len() + 1 < self.cells
                || row.filled() < self.filled && self.agreement(row) == (0, 0);
            let is_fuller = |later: usize| {
                names_at(later)
                    && rows[later].filled() > row.filled()
                    && (self.agreement(&rows[later]).1 > 0 || row.cells.len() < self.cells)
            };
            let is_remark = row.is_comment()
                && (row.cells.len() != self.cells
                    || rows.get(at + 1).is_some_and(|next| {
                        next.is_comment() && self.agreement(next).0 == 0
                            || self.agreement(next).1 > 0
                    }));
            row.is_rule()
                || is_remark
                || is_lone && self.agreement(row).0 == 0
                || is_thin && (at + 1..top.len()).any(is_fuller)
        };
        let first = top
            .iter()
            .enumerate()
            .position(|(at, row)| !is_title(at, row))
            .unwrap_or(0);
        // A short preamble may be as wide as the table, and is then known by the blank line and the
        // names after it.
        let follows_preamble = |&at: &usize| {
            let (same, other) = self.agreement(&rows[at]);
            let is_set_off = (rows[at].line > rows[at - 1].end
                || rows[at - 1].cell(0).ends_with(':')
                || at == first + 1
                    && rows[first].cell(0).contains(": ")
                    && other == self.valued.len())
                && rows
                    .get(at + 1)
                    .is_some_and(|next| next.line == rows[at].end);
            let is_headed = self.agreement(&rows[first]).1 == self.valued.len()
                && rows[first].filled() >= self.filled
                && rows[first].cells.len() == self.cells;
            is_set_off
                && names_at(at)
                && same == 0
                && other > 0
                && rows[at].cells != rows[first].cells
                && (!is_headed
                    || at == first + 1 && self.filled == 1
                    || rows[first].cell(0).ends_with(':'))
        };
        (first + 1..top.len())
            .find(follows_preamble)
            .unwrap_or(first)
    }
}

/// Whether a row has short words such as `kg` over columns of numbers or dates, and nothing over
/// the others.
fn holds_units(row: &SampleRow, below: &[SampleRow]) -> bool {
    let body = BodyProfile::of(below);
    let (same, other) = body.agreement(row);
    let is_bracketed = |cell: &String| cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
    let is_unit = |(at, cell): (usize, &String)| {
        let is_valued = || {
            body.valued
                .binary_search_by_key(&at, |&(column, _)| column)
                .is_ok()
        };
        infer_cell_type(cell).is_none()
            || is_bracketed(cell)
            || cell.chars().count() <= 12 && is_valued()
    };
    let stands_out = other > 1 || body.filled > 1 || row.cells.iter().any(is_bracketed);
    // A dash says that a column has no unit, unless the rows below use dashes too.
    let is_dash = |cell: &String| matches!(cell.as_str(), "-" | "–" | "—");
    let is_dashes = row
        .cells
        .iter()
        .all(|cell| cell.is_empty() || is_dash(cell))
        && row.cells.iter().filter(|cell| is_dash(cell)).count() > 1
        && !below.iter().any(|row| row.cells.iter().any(is_dash));
    is_dashes || same == 0 && other > 0 && stands_out && row.cells.iter().enumerate().all(is_unit)
}

fn has_names(first: &SampleRow, below: &[SampleRow], notes: &mut Vec<Note>) -> bool {
    let body = BodyProfile::of(below);
    let (same, other) = body.agreement(first);
    let recurs = |at: &usize| {
        below
            .iter()
            .any(|row| row.cell(*at) == first.cell(*at) && row.cells != first.cells)
    };
    let words = || {
        (0..first.cells.len())
            .filter(|&at| infer_cell_type(first.cell(at)) == Some(ColumnType::Category))
    };
    let repeated = words().filter(recurs).count();
    let line = first.line + 1;
    if same > 0 && other == 0 && repeated == 0 && is_series(first, below, &body) {
        let message = format!(
            "Line {line} holds a run of numbers, which were taken for column names. Set `header` \
             to false if it is data."
        );
        notes.push(Note::info("numeric_header", message).with_fix(Fix::SetHeader { to: false }));
        return true;
    }
    let is_data = match (same, other) {
        _ if below.is_empty() => words().count() < first.filled(),
        (0, 0) => repeated * 2 > words().count(),
        _ => other == 0 || same > other && repeated > 0,
    };
    if is_data {
        let message = format!(
            "Line {line} looks like data, so the columns are called `column_1` and so on. Set \
             `header` to true if it holds their names."
        );
        notes.push(Note::info("no_header", message).with_fix(Fix::SetHeader { to: true }));
    }
    !is_data
}

/// Whether the row's numbers are rising years, or count up as pandas' default names do, unlike
/// those below them.
fn is_series(first: &SampleRow, below: &[SampleRow], body: &BodyProfile) -> bool {
    let series = |row: &SampleRow| {
        let value =
            |&(at, _): &(usize, ColumnType)| number::parse(row.cell(at))?.value(DecimalMark::Point);
        let values: Vec<f64> = body.valued.iter().filter_map(value).collect();
        let is_year = |value: &f64| (1800.0..=2100.0).contains(value) && value.fract() == 0.0;
        let years = values.iter().all(is_year)
            && values.is_sorted_by(|a, b| a < b) | values.is_sorted_by(|a, b| a > b);
        let counts = row
            .cells
            .iter()
            .skip_while(|cell| cell.is_empty())
            .zip(0..)
            .all(|(cell, at): (_, u32)| *cell == at.to_string());
        values.len() > 1 && years || row.filled() > 2 && counts
    };
    series(first) && !below.iter().any(series)
}
