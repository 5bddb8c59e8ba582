//! Finds where the table starts among a file's first rows, and which of them hold names.

mod first_row;
mod labels;
mod levels;
mod overrides;
mod preamble;
mod profile;
mod sample;

use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;

pub(super) use sample::{SampleRow, majority_type};

use super::names::locate;
use crate::formats::MergedRange;
use crate::message::quote_text;
use labels::LabelKind;
use levels::JoinedHeader;
use preamble::TITLE_ROWS;
use profile::BodyProfile;
use sample::median;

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
    merged: &[MergedRange],
    options: &DataOptions,
    expected: &[&str],
    notes: &mut Vec<Note>,
) -> Option<Header> {
    rows.first()?;
    let body = BodyProfile::new(rows);
    let known = row_of_expected(rows, &body, options, expected);
    let start = known.unwrap_or_else(|| match options.skip_rows {
        Some(_) => 0,
        None => preamble::table_start(&body, rows),
    });
    let joined = joined_header(rows, start, merged, options, expected);
    let header_rows = joined
        .as_ref()
        .map_or(start..start + 1, |joined| joined.rows.clone());
    let first = &rows[header_rows.start];
    let below = &rows[header_rows.end..];
    if header_rows.start > 0 {
        notes.push(title_note(&rows[0], first));
    }
    let present = options.header.unwrap_or_else(|| {
        known.is_some() || joined.is_some() || first_row::has_names(first, below, start > 0, notes)
    });
    if !present {
        let width = rows[start..].iter().map(SampleRow::extent).max()?;
        return Some(Header {
            names: vec![String::new(); width],
            present,
            skipped: first.line,
            data_line: first.line,
        });
    }
    let names = match joined {
        Some(joined) => {
            notes.push(joined_note(&joined, rows));
            joined.names
        }
        None => single_names(first, below, notes),
    };
    let labels = count_label_rows(first, below, options, notes);
    Some(Header {
        names: widen(names, &rows[header_rows.start..], below),
        present,
        skipped: first.line,
        data_line: rows[header_rows.end + labels - 1].end,
    })
}

fn row_of_expected(
    rows: &[SampleRow],
    body: &BodyProfile,
    options: &DataOptions,
    expected: &[&str],
) -> Option<usize> {
    expected.first()?;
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
    rows.iter().take(candidates).position(holds_expected)
}

fn joined_header(
    rows: &[SampleRow],
    start: usize,
    merged: &[MergedRange],
    options: &DataOptions,
    expected: &[&str],
) -> Option<JoinedHeader> {
    if options.keep_remarks || options.header == Some(false) {
        return None;
    }
    let joined = levels::find(rows, start, merged)?;
    let single = &rows[start];
    let extra = rows.get(start + 1..joined.rows.end).unwrap_or_default();
    let is_overridden = overrides::prefers_names(&single.cells, &joined.names, options, expected)
        || overrides::reads_as_data(single, extra, rows.len() - joined.rows.end, options)
            && !overrides::prefers_names(&joined.names, &single.cells, options, expected);
    (!is_overridden).then_some(joined)
}

/// How many of the rows under the names are no data.
fn count_label_rows(
    names: &SampleRow,
    below: &[SampleRow],
    options: &DataOptions,
    notes: &mut Vec<Note>,
) -> usize {
    if options.keep_remarks {
        return 0;
    }
    if below.first().is_some_and(SampleRow::is_rule) {
        return 1;
    }
    let mut kinds = labels::find(names, below);
    let units = usize::from(kinds.first() == Some(&LabelKind::Units));
    let extra = &below[units..kinds.len()];
    if overrides::reads_as_data(names, extra, below.len() - kinds.len(), options) {
        let message = format!(
            "Line {} looks like labels under the names. It was read as a row, because `types` or \
             `missing` is set for its cells. Remove that setting to pass over it.",
            extra[0].line + 1
        );
        notes.push(Note::info("label_rows_kept", message));
        kinds.truncate(units);
    }
    notes.extend(labels::notes(&kinds, below));
    kinds.len()
}

fn single_names(first: &SampleRow, below: &[SampleRow], notes: &mut Vec<Note>) -> Vec<String> {
    let mut names = first.cells[..first.extent()].to_vec();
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
    if ends_filled && below.iter().all(has_row_name) && labels.len() == below.len() {
        names.insert(0, String::new());
        let message = "The header has one name fewer than each row has cells, so the first column \
             was taken for row names. If a value holds the delimiter, put it in quotes.";
        notes.push(Note::warning("row_names", message));
    }
    names
}

/// Cells past the header's own are a column only if most rows have them.
fn widen(mut names: Vec<String>, table: &[SampleRow], below: &[SampleRow]) -> Vec<String> {
    let reach = table.iter().map(SampleRow::extent).max().unwrap_or(0);
    let usual = median(below.iter().map(SampleRow::extent));
    let width = reach.min(table[0].cells.len()).max(usual);
    names.resize(width.max(names.len()), String::new());
    names
}

fn title_note(title: &SampleRow, first: &SampleRow) -> Note {
    let title = quote_text(title.entries().next().map_or("", |(_, cell)| cell));
    let line = first.line + 1;
    let message = format!(
        "The table starts on line {line}; what is above it ({title}) was passed over. Set \
         `skip_rows` to start elsewhere."
    );
    Note::info("title_rows", message)
}

fn joined_note(joined: &JoinedHeader, rows: &[SampleRow]) -> Note {
    let top = &rows[joined.rows.start];
    let is_joined =
        |(at, name): &(usize, &String)| !top.cell(*at).is_empty() && top.cell(*at) != *name;
    let example = joined.names.iter().enumerate().find(is_joined);
    let example = example.map(|(_, name)| format!(", with names such as {}", quote_text(name)));
    let message = format!(
        "Line {} {} line {} were read as one header{}. Set `keep_remarks` to take the names from \
         one line, and read the lines under it as rows.",
        top.line + 1,
        if joined.rows.len() == 2 { "and" } else { "to" },
        rows[joined.rows.end - 1].line + 1,
        example.unwrap_or_default(),
    );
    Note::info("header_rows", message).with_fix(Fix::KeepRemarks)
}
