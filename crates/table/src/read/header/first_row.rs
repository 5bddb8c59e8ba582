//! Tells whether a table's first row holds names or data.

use tablab_format::fix::Fix;
use tablab_format::note::Note;

use super::profile::BodyProfile;
use super::sample::{SampleRow, count_levels, is_word, median};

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
    let is_data = match (same, other) {
        _ if below.is_empty() => words().count() < first.filled(),
        (0, 0) => repeated * 2 > words().count() || repeated > 0 && is_labelled_text(first, below),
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

/// Whether the first row repeats a level of one column, such as `ham`, and none of its other cells
/// stands out as a name.
fn is_labelled_text(first: &SampleRow, below: &[SampleRow]) -> bool {
    /// With fewer rows for each level, a level may well be absent from them.
    const ROWS_PER_LEVEL: usize = 5;
    let is_level = |at: usize| {
        let (filled, levels) = count_levels(below, at);
        // A tick box holds its own name or nothing.
        first.recurs(at, below) && levels > 1 && levels < filled && filled * 2 > below.len()
    };
    let is_name = |(at, cell): (usize, &str)| {
        let (filled, levels) = count_levels(below, at);
        let usual_words = median(below.iter().map(|row| row.cell(at).split(' ').count()));
        let is_bare = cell
            .chars()
            .all(|c| c.is_alphanumeric() || c == '_' || c == ' ');
        let is_terse = is_bare && cell.split(' ').count() <= 2 && usual_words > 3;
        let is_common = COMMON_NAMES
            .iter()
            .any(|name| name.eq_ignore_ascii_case(cell));
        !first.recurs(at, below) && (is_terse || is_common || levels * ROWS_PER_LEVEL <= filled)
    };
    first.entries().any(|(at, _)| is_level(at)) && !first.entries().any(is_name)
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
