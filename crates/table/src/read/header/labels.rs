//! Finds the rows under the names that describe the columns: units, questions, labels and types.

use tablab_format::fix::Fix;
use tablab_format::note::Note;

use super::profile::BodyProfile;
use super::sample::{SampleRow, count_levels, is_word};
use crate::message::quote_text;
use crate::value::{infer_cell_type, is_metadata_key};

const MAX_LABEL_ROWS: usize = 3;

const TYPE_NAMES: &str = "bigint binary bool boolean categorical category char character chr \
    continuous date datetime dbl decimal discrete double dttm factor fct float int integer lgl \
    logical long nominal num number numeric object ordinal real str string text time timestamp \
    uint varchar";

/// How a cell that stands for a missing number begins.
const NON_ANSWERS: [&str; 15] = [
    "not ",
    "no data",
    "no answer",
    "no response",
    "no value",
    "unknown",
    "absent",
    "refused",
    "declined",
    "pending",
    "don't",
    "did not",
    "prefer not",
    "below ",
    "to be ",
];

/// Words that stand for a number in a row of data, although a column may be called so.
const STAND_INS: [&str; 5] = ["tba", "tbc", "tbd", "free", "unlimited"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum LabelKind {
    Units,
    Types,
    Descriptions,
}

/// What each of the first rows of `below` holds, as far as they are no data.
pub(super) fn find(names: &SampleRow, below: &[SampleRow]) -> Vec<LabelKind> {
    // Qualtrics ends its header with a row of these.
    let is_import_id = |cell: &str| cell.starts_with('{') && cell.contains("ImportId");
    let holds_ids = |row: &SampleRow| row.entries().all(|(_, cell)| is_import_id(cell));
    if let Some(last) = below.iter().take(2).position(holds_ids)
        && !below.get(last + 1).is_some_and(holds_ids)
    {
        return vec![LabelKind::Descriptions; last + 1];
    }
    if let Some(count) = count_metadata_rows(below) {
        return vec![LabelKind::Descriptions; count];
    }
    let mut kinds = Vec::new();
    for (at, row) in below.iter().enumerate().take(MAX_LABEL_ROWS) {
        let rest = &below[at + 1..];
        let kind = match () {
            () if row.is_rule() || row.cells == names.cells => break,
            () if !kinds.contains(&LabelKind::Units) && holds_units(row, rest) => LabelKind::Units,
            () if rest.is_empty() => break,
            () if holds_types(row, rest) => LabelKind::Types,
            () if holds_tags(row, rest) || describes(names, row, rest) => LabelKind::Descriptions,
            () => break,
        };
        kinds.push(kind);
    }
    kinds
}

/// The rows such as `Unit` and `Release date` that stand between the names and a series by year.
fn count_metadata_rows(below: &[SampleRow]) -> Option<usize> {
    const MAX_ROWS: usize = 12;
    let is_dated = |row: &SampleRow| row.cell(0).starts_with(|c: char| c.is_ascii_digit());
    let count = below.iter().take(MAX_ROWS + 1).position(is_dated)?;
    let (metadata, data) = below.split_at(count);
    let keys = metadata
        .iter()
        .filter(|row| is_metadata_key(row.cell(0)))
        .count();
    (keys > 1 && data.len() > count && data.iter().all(is_dated)).then_some(count)
}

/// One note for the units, and one for all other rows.
pub(super) fn notes(kinds: &[LabelKind], rows: &[SampleRow]) -> Vec<Note> {
    let (units, labels): (Vec<_>, Vec<_>) = rows
        .iter()
        .zip(kinds)
        .partition(|(_, kind)| **kind == LabelKind::Units);
    let mut notes = Vec::new();
    if let Some((row, _)) = units.first() {
        let message = format!(
            "Line {} looks like units under the names and was passed over. Set `keep_remarks` to \
             read it as a row.",
            row.line + 1
        );
        notes.push(Note::info("units_row", message).with_fix(Fix::KeepRemarks));
    }
    if let Some((first, kind)) = labels.first() {
        let what = match kind {
            LabelKind::Types => "types",
            _ => "questions or labels",
        };
        let example = quote_text(first.entries().next().map_or("", |(_, cell)| cell));
        let more = match &labels[1..] {
            [] => String::new(),
            [(last, _)] => format!(" So was line {}.", last.line + 1),
            [.., (last, _)] => format!(" So were the lines down to line {}.", last.line + 1),
        };
        let message = format!(
            "Line {} looks like {what} under the names, such as {example}, and was passed \
             over.{more} Set `keep_remarks` to read such lines as rows.",
            first.line + 1
        );
        notes.push(Note::info("label_rows", message).with_fix(Fix::KeepRemarks));
    }
    notes
}

/// Whether a row has short words such as `kg` over columns of numbers or dates, and nothing over
/// the others.
fn holds_units(row: &SampleRow, below: &[SampleRow]) -> bool {
    let body = BodyProfile::of(below);
    let (same, other) = body.agreement(row);
    let is_bracketed = |cell: &String| cell.starts_with(['(', '[']) && cell.ends_with([')', ']']);
    let is_unit = |(at, cell): (usize, &String)| {
        infer_cell_type(cell).is_none()
            || is_bracketed(cell)
            || cell.chars().count() <= 12 && body.is_valued(at)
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

/// Such as `string`, `float64`, `<dbl>` or `VARCHAR(20)`.
fn holds_types(row: &SampleRow, below: &[SampleRow]) -> bool {
    let is_type = |cell: &str| {
        let stem = cell.trim_start_matches('<').split(['(', '[', '>']).next();
        let stem = stem
            .unwrap_or(cell)
            .trim_end_matches(|c: char| c.is_ascii_digit());
        TYPE_NAMES
            .split(' ')
            .any(|name| name.eq_ignore_ascii_case(stem))
    };
    row.filled() > 1
        && row
            .entries()
            .all(|(at, cell)| is_type(cell) && !below.iter().any(|row| is_type(row.cell(at))))
}

/// The hashtags of the Humanitarian Exchange Language, or Eurostat's name for its first column.
fn holds_tags(row: &SampleRow, below: &[SampleRow]) -> bool {
    let is_tag = |cell: &str| {
        cell.starts_with('#') && is_word(cell) && cell[1..].starts_with(char::is_alphabetic)
    };
    let is_hashtag =
        |(at, cell): (usize, &str)| is_tag(cell) && !below.iter().any(|row| is_tag(row.cell(at)));
    let is_axis =
        |(_, cell): (usize, &str)| cell.ends_with(" (Labels)") || cell.ends_with(" (Codes)");
    row.filled() > 1 && row.entries().all(is_hashtag) || row.entries().all(is_axis)
}

/// Whether a cell could be a name or a label, and is no odd way to write a value, as `<5` is.
pub(super) fn could_be_label(cell: &str) -> bool {
    let lower = cell.to_lowercase();
    is_word(cell)
        && cell.chars().any(char::is_alphabetic)
        && !NON_ANSWERS.iter().any(|start| lower.starts_with(start))
}

fn is_question_or_sentence(cell: &str) -> bool {
    cell.ends_with('?') || cell.split(' ').count() > 3
}

/// Whether the words over the columns of numbers or dates stand for values, as `12 kg` and `absent`
/// do. A label may begin alike, as `Not in labor force` does, so short cells count for more.
fn stand_for_values(cells: &[(usize, &str)]) -> bool {
    let count = |test: &dyn Fn(&str) -> bool| cells.iter().filter(|(_, cell)| test(cell)).count();
    let is_non_answer = |cell: &str| {
        let is_stand_in = STAND_INS.iter().any(|word| word.eq_ignore_ascii_case(cell));
        is_stand_in || !could_be_label(cell) && !cell.ends_with('?')
    };
    let non_answers =
        |words: usize| count(&|cell| is_non_answer(cell) && cell.split(' ').count() <= words);
    let measurements = count(&|cell| {
        cell.starts_with(|c: char| c.is_ascii_digit()) && !is_question_or_sentence(cell)
    });
    !cells.is_empty()
        && (count(&|cell| !cell.contains(char::is_alphabetic)) > 0
            || measurements * 2 > cells.len()
            || non_answers(2) * 3 >= cells.len()
            || non_answers(3) * 2 >= cells.len()
            || count(&is_non_answer) == cells.len())
}

/// Whether a row holds questions or descriptions. A first row of data may have a stray word among
/// numbers too, so one sign is never enough.
fn describes(names: &SampleRow, row: &SampleRow, below: &[SampleRow]) -> bool {
    let is_foreign = |(at, cell): (usize, &str)| {
        // A tick box holds its own label or nothing.
        let is_new = || !row.recurs(at, below) || count_levels(below, at).1 == 1;
        infer_cell_type(cell).is_none() || is_word(cell) && is_new()
    };
    if row.filled() * 2 < names.filled() || !row.entries().all(is_foreign) {
        return false;
    }
    let body = BodyProfile::under_header(below);
    let (over_values, over_text): (Vec<_>, Vec<_>) = row
        .entries()
        .filter(|(_, cell)| is_word(cell))
        .partition(|&(at, _)| body.is_valued(at));
    if stand_for_values(&over_values) {
        return false;
    }
    let mut labels: Vec<&str> = over_values.iter().map(|&(_, cell)| cell).collect();
    labels.sort_unstable();
    labels.dedup();
    let data = &below[(below.len() / 2).min(2)..];
    let explains = |&&(at, cell): &&(usize, &str)| {
        let is_like = |cell: &str| cell.ends_with('?') || shares_words(cell, names.cell(at));
        is_like(cell) && !data.iter().any(|row| is_like(row.cell(at)))
    };
    let is_no_level = |&&(at, cell): &&(usize, &str)| {
        let (filled, levels) = count_levels(data, at);
        let is_longest = data.iter().all(|row| row.cell(at).len() < cell.len());
        // A rare level is new too, which beside two odd words is no sign of a label.
        let is_telling = is_longest || !matches!(labels.len(), 0 | 2);
        filled > 0 && levels * 3 <= filled && is_telling
    };
    let is_phrase = |(_, cell): &&(usize, &str)| cell.contains(' ') || cell.chars().count() > 12;
    let explained = over_values
        .iter()
        .chain(&over_text)
        .filter(explains)
        .count();
    let phrases = over_values.iter().filter(is_phrase).count();
    let odd_texts = over_text
        .iter()
        .filter(|entry| explains(entry) || is_no_level(entry))
        .count();
    match labels.len() {
        0 => {
            let is_all_phrases = over_text.iter().all(|entry| is_phrase(&entry));
            // `Lincoln High School` shares a word with `school` too, so that is not enough.
            let questions = over_text.iter().filter(|(_, cell)| cell.ends_with('?'));
            let is_marked =
                questions.count() > 1 || over_text.iter().any(|entry| is_no_level(&entry));
            let is_explained = is_marked && explained > 1 && explained * 2 >= over_text.len();
            body.valued.is_empty()
                && (is_explained || odd_texts > 2 && odd_texts == over_text.len() && is_all_phrases)
        }
        1 if explained > 0 => explained > 1 || odd_texts > 0,
        1 => {
            let is_sentence = labels[0].split(' ').count() > 2;
            let is_only_phrase = |entry: &(usize, &str)| {
                is_phrase(&entry) && !data.iter().any(|row| row.cell(entry.0).contains(' '))
            };
            phrases > 0 && odd_texts > 1
                || is_sentence && (odd_texts > 0 || over_text.iter().any(is_only_phrase))
        }
        2 => explained + odd_texts > 0 || phrases > 1,
        3 | 4 => explained + odd_texts + phrases > 0 || over_text.is_empty(),
        _ => true,
    }
}

/// Whether all the words of one text are among those of the other, as with `age` and `Age in
/// years`.
fn shares_words(first: &str, second: &str) -> bool {
    const MAX_WORDS: usize = 50;
    let words = |text: &str| -> Vec<String> {
        let words = text.split(|c: char| !c.is_alphanumeric());
        words
            .filter(|word| !word.is_empty())
            .take(MAX_WORDS)
            .map(str::to_lowercase)
            .collect()
    };
    let is_within = |part: &[String], whole: &[String]| {
        part.iter().any(|word| word.len() > 1) && part.iter().all(|word| whole.contains(word))
    };
    let first = words(first);
    let second = words(second);
    is_within(&first, &second) || is_within(&second, &first)
}
