//! Finds a header of several rows, in which one name spans a group of columns, and joins its names.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::labels::could_be_label;
use super::profile::{BodyProfile, is_year};
use super::sample::{SampleRow, count_levels};
use crate::formats::MergedRange;
use crate::limits;

const MAX_LEVELS: usize = 3;

/// What SurveyMonkey writes under a question that has one column.
const PLACEHOLDERS: [&str; 2] = ["Response", "Open-Ended Response"];

pub(super) struct JoinedHeader {
    /// Its rows among the sample's.
    pub rows: Range<usize>,
    pub names: Vec<String>,
}

/// `start` is the row that would be the header if there were only one. A row of groups is sparse,
/// so it may have been taken for a title.
pub(super) fn find(
    rows: &[SampleRow],
    start: usize,
    merged: &[MergedRange],
) -> Option<JoinedHeader> {
    (start.saturating_sub(MAX_LEVELS - 1)..=start).find_map(|top| {
        let header = from_row(rows, top, top < start, merged)?;
        (header.rows.end >= start).then_some(header)
    })
}

fn from_row(
    rows: &[SampleRow],
    top: usize,
    may_be_title: bool,
    merged: &[MergedRange],
) -> Option<JoinedHeader> {
    let mut names = rows[top].cells.clone();
    // Where a group of the rows so far begins. No group of a lower row runs past that.
    let mut starts: Vec<bool> = Vec::new();
    let mut end = top + 1;
    while end < (top + MAX_LEVELS).min(rows.len() - 1) && rows[end].line == rows[end - 1].end {
        let pair = Pair::new(
            &rows[end - 1],
            &rows[end],
            &rows[end + 1..],
            &starts,
            merged,
        );
        if !pair.is_header() || may_be_title && end == top + 1 && !pair.needs_upper() {
            break;
        }
        let width = pair.owners.len().max(names.len());
        // A name is copied to each column that it spans.
        let longest = names.iter().map(String::len).max().unwrap_or(0);
        if longest.saturating_mul(width) > limits::CELL_BYTES {
            return None;
        }
        names.resize(width, String::new());
        starts.resize(width, false);
        for (at, &owner) in pair.owners.iter().enumerate() {
            starts[at] |= !pair.upper.cell(at).is_empty();
            if owner != at {
                names[at] = names[owner].clone();
            }
        }
        for (at, cell) in pair.lower.entries() {
            if !PLACEHOLDERS.contains(&cell) && cell != names[at] {
                names[at] = format!("{} {cell}", names[at]).trim_start().to_owned();
            }
        }
        end += 1;
    }
    if end == top + 1 {
        return None;
    }
    if names_the_index(&rows[top], &rows[end], &rows[end + 1..]) {
        for (at, cell) in rows[end].entries() {
            names[at] = cell.to_owned();
        }
        end += 1;
    }
    Some(JoinedHeader {
        rows: top..end,
        names,
    })
}

/// Whether `row` is the one in which pandas names the index, under a header of several levels.
fn names_the_index(top: &SampleRow, row: &SampleRow, below: &[SampleRow]) -> bool {
    let width = row.extent();
    let is_blank_above = (0..width).all(|at| top.cell(at).is_empty());
    row.filled() == width
        && width < top.extent()
        && (is_blank_above || width == 1 && repeats_a_name(top))
        && row
            .entries()
            .all(|(at, cell)| could_be_label(cell) && !row.recurs(at, below))
        && !below.is_empty()
        && below.iter().all(|row| row.extent() > width)
}

fn repeats_a_name(row: &SampleRow) -> bool {
    row.entries().any(|(at, cell)| cell == row.cell(at + 1))
}

/// Two rows that may both belong to the header.
struct Pair<'a> {
    upper: &'a SampleRow,
    lower: &'a SampleRow,
    below: &'a [SampleRow],
    /// For each column, the column of the upper cell that stands over it.
    owners: Vec<usize>,
    /// How many of the upper cells the workbook merges across columns.
    merged_groups: usize,
    /// The last line of a name that is merged down through both rows.
    stub_end: Option<u64>,
}

impl<'a> Pair<'a> {
    fn new(
        upper: &'a SampleRow,
        lower: &'a SampleRow,
        below: &'a [SampleRow],
        starts: &[bool],
        merged: &[MergedRange],
    ) -> Self {
        let width = upper.extent().max(lower.extent());
        let mut owners: Vec<usize> = (0..width).collect();
        let merged_ends: BTreeMap<usize, usize> = merged
            .iter()
            .filter(|range| u64::from(range.top) == upper.line && range.right > range.left)
            .map(|range| (range.left as usize, range.right as usize))
            .collect();
        let mut owner = 0;
        for (at, slot) in owners.iter_mut().enumerate().skip(1) {
            let is_open = match merged_ends.is_empty() {
                true => !upper.cell(owner).is_empty() && !lower.cell(owner).is_empty(),
                false => merged_ends.get(&owner).is_some_and(|&end| at <= end),
            };
            let is_free = upper.cell(at).is_empty() && starts.get(at) != Some(&true);
            if !is_open || !is_free {
                owner = at;
            } else if !lower.cell(at).is_empty() {
                *slot = owner;
            }
        }
        let is_stub = |range: &&MergedRange| {
            let top = u64::from(range.top);
            let has_name = top < upper.line || !upper.cell(range.left as usize).is_empty();
            top <= upper.line && u64::from(range.bottom) >= lower.line && has_name
        };
        let stub_ends = merged
            .iter()
            .filter(is_stub)
            .map(|range| u64::from(range.bottom));
        Self {
            stub_end: stub_ends.max(),
            upper,
            lower,
            below,
            owners,
            merged_groups: merged_ends.len(),
        }
    }

    /// How many of the upper cells stand over more than their own column.
    fn count_groups(&self) -> usize {
        let spanned = self
            .owners
            .iter()
            .enumerate()
            .filter(|(at, owner)| at != *owner);
        spanned
            .map(|(_, owner)| owner)
            .collect::<BTreeSet<_>>()
            .len()
    }

    fn is_header(&self) -> bool {
        let Self {
            upper,
            lower,
            below,
            ..
        } = *self;
        if lower.is_rule() || upper.is_comment() || lower.cells == upper.cells {
            return false;
        }
        if self.is_survey() {
            return true;
        }
        let has_index_row =
            upper.cell(0).is_empty() && names_the_index(upper, &below[0], &below[1..]);
        if self.count_groups() == 0 && !repeats_a_name(upper) && !has_index_row {
            return false;
        }
        let body = BodyProfile::under_header(below);
        if self.is_merged_as_header(&body) {
            return true;
        }
        let has_only_years = |row: &SampleRow| {
            let numbers = body.numbers(row);
            numbers.len() > 1 && numbers.iter().all(is_year)
        };
        let data = &below[(below.len() / 2).min(2)..];
        let is_years = |row: &SampleRow| has_only_years(row) && !data.iter().any(has_only_years);
        let has_no_values = |row: &SampleRow| body.agreement(row).0 == 0 || is_years(row);
        if !has_no_values(upper) || !has_no_values(lower) {
            return false;
        }
        let is_label =
            |&(at, cell): &(usize, &str)| could_be_label(cell) && !lower.recurs(at, data);
        let labels: BTreeSet<&str> = lower
            .entries()
            .filter(|entry| body.is_valued(entry.0) && is_label(entry))
            .map(|(_, cell)| cell)
            .collect();
        labels.len() > 1 || is_years(lower) || self.names_text_columns()
    }

    /// A name merged down beside a merged group shows a header, whatever the lower row holds.
    fn is_merged_as_header(&self, body: &BodyProfile) -> bool {
        // A letterhead may be merged so too, but names follow it.
        let (same, other) = body.agreement(&self.below[0]);
        let ends_above_data = |end: u64| end > self.lower.line || other == 0 || same > other;
        self.merged_groups > 0
            && self.count_groups() > 0
            && !body.valued.is_empty()
            && self.stub_end.is_some_and(ends_above_data)
    }

    fn is_survey(&self) -> bool {
        let is_placeholder = |&(at, cell): &(usize, &str)| {
            PLACEHOLDERS.contains(&cell) && !self.lower.recurs(at, self.below)
        };
        // The first column is the respondent's number, which has no second name.
        let needed = if self.lower.cell(0).is_empty() { 1 } else { 2 };
        self.upper.filled() > 1 && self.lower.entries().filter(is_placeholder).count() >= needed
    }

    /// Over text, the lower row shows itself by a gap in a column that is always filled, by merged
    /// cells, or by the same names in each group. A tick box repeats its name, and holds nothing
    /// else.
    fn names_text_columns(&self) -> bool {
        let Self {
            upper,
            lower,
            below,
            ..
        } = *self;
        let is_name = |(at, cell): (usize, &str)| {
            could_be_label(cell) && (!lower.recurs(at, below) || count_levels(below, at).1 == 1)
        };
        let is_gap =
            |at: usize| lower.cell(at).is_empty() && count_levels(below, at).0 == below.len();
        let is_marked = match self.count_groups() {
            0 => false,
            1 => is_gap(0) && !upper.cell(0).is_empty(),
            _ => {
                upper.entries().any(|(at, _)| is_gap(at))
                    || self.merged_groups > 1
                    || self.lower_repeats()
            }
        };
        is_marked && lower.entries().all(is_name)
    }

    fn lower_repeats(&self) -> bool {
        let names: BTreeSet<&str> = self.lower.entries().map(|(_, cell)| cell).collect();
        names.len() < self.lower.filled()
    }

    /// Whether the upper row is more than a title, which may also stand right above the names.
    fn needs_upper(&self) -> bool {
        let names_a_column = self
            .upper
            .entries()
            .any(|(at, _)| self.lower.cell(at).is_empty() && count_levels(self.below, at).0 > 0);
        let is_indented = self.upper.entries().next().map(|(at, _)| at)
            > self.lower.entries().next().map(|(at, _)| at);
        let is_merged = self.merged_groups > 1;
        // A full row of different names needs no groups, so it takes both signs.
        let is_full = self.lower.filled() == self.owners.len();
        let is_grouped = self.lower_repeats()
            || is_indented && is_merged
            || !is_full && (is_indented || is_merged);
        self.is_survey()
            || self.upper.filled() > 1 && names_a_column
            || self.count_groups() > 1 && is_grouped
    }
}
