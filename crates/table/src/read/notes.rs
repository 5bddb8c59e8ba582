//! The notes about a column's values.

use std::collections::BTreeMap;

use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::recipe::MissingMarks;
use tablab_format::schema::{ColumnSpec, ColumnType};

use super::infer::{first_part, holds_identifiers};
use super::line_index::LineIndex;
use super::raw_column::RawColumn;
use super::type_counts::TypeCounts;
use crate::column::Column;
use crate::message::{quote_list, quote_text, sql_name};
use crate::value::datetime::parse_on_request;
use crate::value::missing::{DEFAULT_MARKERS, MissingMarkers, is_flag};
use crate::value::number::parse_plain;
use crate::value::{format_number, infer_cell_type};

pub(super) fn cells_counted(count: usize) -> String {
    if count == 1 {
        "1 cell".to_owned()
    } else {
        format!("{count} cells")
    }
}

fn set_type(spec: &ColumnSpec, to: ColumnType) -> Fix {
    Fix::SetType {
        column: spec.name.clone(),
        to,
    }
}

pub(super) fn unreadable(spec: &ColumnSpec, count: usize, example: &str, place: &str) -> Note {
    let name = &spec.name;
    let kind = spec.kind.name();
    let example = quote_text(example);
    let message = match count {
        1 => format!("In `{name}`, {example} on {place} is not a {kind} and was read as missing."),
        _ => format!(
            "In `{name}`, {count} cells are not {kind}s and were read as missing; the first is \
             {example} on {place}."
        ),
    };
    Note::warning(
        "stray_words",
        message + " To keep every cell, set the column's type to `category`.",
    )
    .with_fix(set_type(spec, ColumnType::Category))
}

/// What was done to a column's numbers or dates that one might not expect.
pub(super) fn on_values(spec: &ColumnSpec, type_counts: &TypeCounts, notes: &mut Vec<Note>) {
    let name = &spec.name;
    if spec.kind == ColumnType::Number {
        if type_counts.point.any() && type_counts.comma.any() {
            let example = quote_text(&type_counts.comma.example);
            let message = format!(
                "`{name}` has both decimal points and decimal commas, as in {example}. Each number \
                 was read by the mark that fits it."
            );
            notes.push(
                Note::warning("mixed_decimals", message)
                    .with_fix(set_type(spec, ColumnType::Category)),
            );
        }
        match type_counts.units[..] {
            [] => {}
            ["%"] => notes.push(Note::info(
                "per_cent",
                format!("In `{name}`, per cents were read as fractions: 50% is 0.5."),
            )),
            [unit] => notes.push(Note::info(
                "currency",
                format!("In `{name}`, the sign `{unit}` was left off the numbers."),
            )),
            _ => {
                let message = format!(
                    "`{name}` mixes the units {}. They were left off, and nothing was converted.",
                    quote_list(&type_counts.units)
                );
                notes.push(
                    Note::warning("mixed_units", message)
                        .with_fix(set_type(spec, ColumnType::Category)),
                );
            }
        }
        if type_counts.infinite.any() {
            let count = cells_counted(type_counts.infinite.count);
            notes.push(Note::warning(
                "infinite",
                format!("In `{name}`, an infinite number was read as missing in {count}."),
            ));
        }
    } else if spec.kind == ColumnType::Datetime {
        if let Some((order, mismatches)) = spec
            .date_order
            .map(|order| (order, &type_counts.mismatches[order as usize]))
            .filter(|(_, mismatches)| mismatches.any())
        {
            let part = first_part(order);
            let example = quote_text(&mismatches.example);
            let count = cells_counted(mismatches.count);
            let message = format!(
                "`{name}` was read with the {part} first, but that does not fit {count}, such as \
                 {example}. Those were read in an order that does fit, so check the others."
            );
            notes.push(
                Note::warning("mixed_dates", message)
                    .with_fix(set_type(spec, ColumnType::Category)),
            );
        }
        if type_counts.shifted.any() {
            let example = quote_text(&type_counts.shifted.example);
            notes.push(Note::info(
                "time_zone",
                format!(
                    "In `{name}`, times with an offset, such as {example}, were converted to UTC."
                ),
            ));
        }
    }
}

/// Why a column that is mostly numbers or dates was guessed to be a category.
pub(super) fn on_guessed_category(
    spec: &ColumnSpec,
    type_counts: &TypeCounts,
    cells: &RawColumn,
    line_index: &LineIndex,
) -> Option<Note> {
    let name = &spec.name;
    let (kind, count) = if type_counts.dates > type_counts.numbers {
        (ColumnType::Datetime, type_counts.dates)
    } else {
        (ColumnType::Number, type_counts.numbers)
    };
    if count * 2 <= type_counts.filled() {
        return None;
    }
    let advice = format!("To compute with it, set its type to `{}`.", kind.name());
    let marks = MissingMarkers::new(spec.missing.as_deref());
    let is_invalid = |level: &str| {
        infer_cell_type(level).is_some_and(|found| found != kind) && !marks.matches_in_values(level)
    };
    let note = if kind == ColumnType::Number && holds_identifiers(type_counts) {
        let example = quote_text(if type_counts.padded.any() {
            &type_counts.padded.example
        } else {
            &type_counts.long.example
        });
        Note::info(
            "codes",
            format!(
                "`{name}` was read as a category, so that codes such as {example} keep their \
                 digits. {advice}"
            ),
        )
    } else if let Some((invalid, code)) = cells
        .levels
        .iter()
        .zip(0..)
        .find(|(level, _)| is_invalid(level))
    {
        let invalid = quote_text(invalid);
        let place = line_index.of_row(cells.first_row_of(code));
        let others = cells_counted(type_counts.filled() - count);
        let message = format!(
            "`{name}` is mostly {}s but was read as a category because of {others}, such as \
             {invalid} on {place}. {advice}",
            kind.name()
        );
        // So many are not typos: the column holds codes, such as tickets, of which some are all
        // digits. Or it holds a few bands, such as 21, 26 and `50plus`, which suit a category.
        const MANY: usize = 50;
        const MAX_BANDS: usize = 12;
        let is_banded = cells.levels.len() <= MAX_BANDS;
        let least = if is_banded {
            0
        } else {
            type_counts.filled() / 5
        };
        let is_meant = type_counts.filled() - count >= least.max(MANY);
        if is_meant {
            Note::info("mostly_values", message)
        } else {
            Note::warning("mostly_values", message)
        }
    } else {
        Note::info(
            "stored_as_text",
            format!("`{name}` looks like numbers, but the file stores it as text. {advice}"),
        )
    };
    Some(note.with_fix(set_type(spec, kind)))
}

/// A column that is a category only because some of its numbers have a flag, as in `12.3 p`.
pub(super) fn on_flags(
    spec: &ColumnSpec,
    type_counts: &TypeCounts,
    cells: &RawColumn,
) -> Option<Note> {
    if type_counts.numbers == 0 || type_counts.comma.any() {
        return None;
    }
    let has_flag = |level: &&str| {
        level
            .split_once(' ')
            .is_some_and(|(value, flag)| is_flag(flag) && parse_plain(value).is_some())
    };
    let mut flagged = cells.levels.iter().filter(has_flag);
    let example = quote_text(flagged.next()?);
    if flagged.count() + 1 != type_counts.distinct_words {
        return None;
    }
    let name = &spec.name;
    let message = format!(
        "`{name}` was read as a category, because some of its numbers have a flag after them, such \
         as {example}. To compute with it, leave off the flags."
    );
    let fix = Fix::ReplaceColumn {
        label: format!("Leave the flags off {name}"),
        column: name.clone(),
        sql: format!("CAST(SPLIT_PART({}, ' ', 1) AS DOUBLE)", sql_name(name)),
    };
    Some(Note::warning("flagged_numbers", message).with_fix(fix))
}

/// The marks for missing that were found among a category's levels, and levels that differ only in
/// case.
pub(super) fn on_levels(spec: &ColumnSpec, cells: &RawColumn, notes: &mut Vec<Note>) {
    const COMPARED: usize = 1000;
    let name = &spec.name;
    let found: Vec<(&str, usize)> = cells
        .levels
        .iter()
        .zip(cells.counts())
        .filter(|(level, _)| DEFAULT_MARKERS.contains(level))
        .collect();
    let (marks, counts): (Vec<&str>, Vec<usize>) = found.into_iter().unzip();
    let given = MissingMarks::from_field(spec.missing.as_deref());
    if given.instead.is_none() && !marks.is_empty() && cells.levels.len() > marks.len() + 1 {
        let list = quote_list(&marks);
        let count = cells_counted(counts.iter().sum());
        let message = format!(
            "In `{name}`, {list} was read as missing in {count}. If it is a real value, set \
             `missing` to the marks that you mean."
        );
        let others = DEFAULT_MARKERS
            .iter()
            .filter(|mark| !marks.contains(mark))
            .map(|&mark| mark.to_owned())
            .collect();
        let fix = Fix::SetMissing {
            label: format!("Keep {} as a value", marks.join(", ")),
            marks: others,
        };
        notes.push(Note::info("missing_marks", message).with_fix(fix));
    }
    let mut folded = BTreeMap::new();
    let mut levels = cells
        .levels
        .iter()
        .filter(|level| cells.levels.len() <= COMPARED && !marks.contains(level));
    if let Some((first, second)) =
        levels.find_map(|level| Some((folded.insert(level.to_lowercase(), level)?, level)))
    {
        let first = quote_text(first);
        let second = quote_text(second);
        let message = format!(
            "In `{name}`, {first} and {second} differ only in letter case and count as different \
             values. A column derived with `LOWER` would join them."
        );
        notes.push(Note::info("letter_case", message));
    }
}

/// A column that is called a date but holds a spreadsheet's day numbers, `20191115` or Unix time.
pub(super) fn on_coded_dates(spec: &ColumnSpec, column: &Column) -> Option<Note> {
    // From 1960 to 2100.
    const LIKELY: std::ops::Range<i64> = -315_619_200_000_000..4_102_444_800_000_000;
    let name = spec.name.to_lowercase();
    ["date", "datum", "fecha", "timestamp"]
        .iter()
        .find(|word| name.contains(*word))?;
    let values = || (0..column.len()).filter_map(|row| column.number_at(row));
    let is_date = |value: f64| {
        value >= 1e4
            && parse_on_request(&format_number(value)).is_some_and(|at| LIKELY.contains(&at))
    };
    (is_date(values().reduce(f64::min)?) && is_date(values().reduce(f64::max)?)).then(|| {
        let message = format!(
            "`{}` holds numbers that may stand for dates. If they do, set its type to `datetime`.",
            spec.name
        );
        Note::info("coded_dates", message).with_fix(set_type(spec, ColumnType::Datetime))
    })
}

/// Keeps a wide table from burying its few important notes under thousands that are alike.
pub(super) fn cap_repeats(notes: &mut Vec<Note>) {
    const ALIKE: usize = 30;
    let mut counts: BTreeMap<String, usize> = BTreeMap::new();
    notes.retain(|note| {
        *counts
            .entry(note.code.clone())
            .and_modify(|count| *count += 1)
            .or_insert(1)
            <= ALIKE
    });
    for (code, count) in counts.into_iter().filter(|&(_, count)| count > ALIKE) {
        if let Some(last) = notes.iter_mut().rfind(|note| note.code == code) {
            last.message += &format!(" The like goes for {} more columns.", count - ALIKE);
        }
    }
}
