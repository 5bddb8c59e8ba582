//! Tells whether a table's first row holds names or data.

use tablab_format::fix::Fix;
use tablab_format::note::Note;

use super::profile::BodyProfile;
use super::sample::{SampleRow, count_levels, is_word};
use crate::message::quote_text;

const COMMON_NAMES: [&str; 16] = [
    "id",
    "name",
    "text",
    "message",
    "label",
    "class",
    "category",
    "type",
    "title",
    "review",
    "comment",
    "description",
    "word",
    "value",
    "url",
    "email",
];

pub(super) fn has_names(
    first: &SampleRow,
    below: &[SampleRow],
    has_title: bool,
    notes: &mut Vec<Note>,
) -> bool {
    let body = BodyProfile::of(below);
    let (same, other) = body.agreement(first);
    let recurs = |at: &usize| first.recurs(*at, below);
    let words = || (0..first.cells.len()).filter(|&at| is_word(first.cell(at)));
    let repeated = words().filter(recurs).count();
    let line = first.line + 1;
    let is_numbered =
        || is_series(first, below, &body) || has_title && body.names_one_year(first, below);
    if same > 0 && other == 0 && repeated == 0 && is_numbered() {
        let message = format!(
            "Line {line} holds a run of numbers, which were taken for column names. Set `header` \
             to false if it is data."
        );
        notes.push(Note::info("numeric_header", message).with_fix(Fix::SetHeader { to: false }));
        return true;
    }
    let level = repeated_level(first, below).filter(|_| (same, other) == (0, 0));
    let is_data = match (same, other) {
        _ if below.is_empty() => words().count() < first.filled(),
        (0, 0) => {
            repeated * 2 > words().count()
                || level.is_some()
                    && !first
                        .entries()
                        .any(|(at, _)| could_be_name(first, at, below))
        }
        _ => other == 0 || same > other && repeated > 0,
    };
    if is_data {
        let message = format!(
            "Line {line} looks like data, so the columns are called `column_1` and so on. Set \
             `header` to true if it holds their names."
        );
        notes.push(Note::info("no_header", message).with_fix(Fix::SetHeader { to: true }));
    } else if let Some(level) = level
        && !first
            .entries()
            .any(|(at, _)| is_surely_name(first, at, below))
    {
        let message = format!(
            "Line {line} was taken for column names, although {} is also a value in its column. \
             Set `header` to false if it is data.",
            quote_text(level)
        );
        notes.push(Note::info("doubtful_header", message).with_fix(Fix::SetHeader { to: false }));
    }
    !is_data
}

/// A cell of the first row, such as `ham`, that is also a level of its column.
fn repeated_level<'a>(first: &'a SampleRow, below: &[SampleRow]) -> Option<&'a str> {
    let is_level = |at: usize| {
        let (filled, levels) = count_levels(below, at);
        // A tick box holds its own name or nothing.
        levels > 1 && levels < filled && filled * 2 > below.len()
    };
    let mut entries = first.entries();
    let found = entries.find(|&(at, _)| first.recurs(at, below) && is_level(at));
    found.map(|(_, cell)| cell)
}

/// A usual name, one in snake_case, or a word that is none of its column's few levels.
fn is_surely_name(first: &SampleRow, at: usize, below: &[SampleRow]) -> bool {
    /// With fewer rows for each level, a level may well be absent from them.
    const ROWS_PER_LEVEL: usize = 5;
    let cell = first.cell(at);
    let (filled, levels) = count_levels(below, at);
    let is_common = COMMON_NAMES
        .iter()
        .any(|name| name.eq_ignore_ascii_case(cell));
    let is_snake_case =
        |cell: &str| cell.contains('_') && cell.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_identifier = is_snake_case(cell) && !below.iter().any(|row| is_snake_case(row.cell(at)));
    !first.recurs(at, below) && (is_common || is_identifier || levels * ROWS_PER_LEVEL <= filled)
}

/// Up to three words. They may have a name's digits and signs, unless all the cells below do too.
fn could_be_name(first: &SampleRow, at: usize, below: &[SampleRow]) -> bool {
    let cell = first.cell(at);
    let is_bare = |cell: &str| {
        cell.chars()
            .all(|c| c.is_alphabetic() || c == '_' || c == ' ')
    };
    let is_spelt_as_name = cell
        .chars()
        .all(|c| c.is_alphanumeric() || "_ -./()#".contains(c))
        && !cell.ends_with('.');
    let is_unlike_data = below.iter().any(|row| is_bare(row.cell(at)))
        || below.iter().all(|row| row.cell(at).split(' ').count() > 3);
    let is_terse =
        cell.split(' ').count() <= 3 && (is_bare(cell) || is_spelt_as_name && is_unlike_data);
    is_terse && !first.recurs(at, below) || is_surely_name(first, at, below)
}

/// Whether the row's numbers are rising years, or count up as pandas' default names do, unlike
/// those below them.
fn is_series(first: &SampleRow, below: &[SampleRow], body: &BodyProfile) -> bool {
    let series = |row: &SampleRow| {
        let counts = row
            .cells
            .iter()
            .skip_while(|cell| cell.is_empty())
            .zip(0..)
            .all(|(cell, at): (_, u32)| *cell == at.to_string());
        body.holds_years(row) || row.filled() > 2 && counts
    };
    series(first) && !below.iter().any(series)
}
