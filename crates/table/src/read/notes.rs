//! Words the notes about a column's values.

use std::collections::BTreeMap;

use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::schema::{ColumnSpec, ColumnType};

use super::cells::Cells;
use super::decide::{first_part, holds_codes};
use super::evidence::Evidence;
use super::header::kind_of;
use super::places::Places;
use crate::column::Column;
use crate::value::datetime::parse_on_request;
use crate::value::format_number;
use crate::value::missing::{Marks, USUAL};

/// A user's text in backticks, cut short and kept on one line.
pub(crate) fn shown(text: &str) -> String {
    const LENGTH: usize = 40;
    let start: String = text
        .chars()
        .take(LENGTH)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    format!(
        "`{start}{}`",
        if text.chars().nth(LENGTH).is_some() {
            "…"
        } else {
            ""
        }
    )
}

pub(crate) fn listed(texts: &[impl AsRef<str>]) -> String {
    const LISTED: usize = 6;
    let first: Vec<String> = texts
        .iter()
        .take(LISTED)
        .map(|text| shown(text.as_ref()))
        .collect();
    let rest = if texts.len() > LISTED {
        format!(" and {} more", texts.len() - LISTED)
    } else {
        String::new()
    };
    first.join(", ") + &rest
}

fn cells_counted(count: usize) -> String {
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
    let example = shown(example);
    let message = match count {
        1 => format!("In `{name}`, {example} on {place} is not a {kind} and was read as missing."),
        _ => format!(
            "In `{name}`, {count} cells are not {kind}s and were read as missing; the first is {example} on {place}."
        ),
    };
    Note::warning(
        "stray_words",
        message + " To keep every cell, set the column's type to `category`.",
    )
    .with_fix(set_type(spec, ColumnType::Category))
}

/// What was done to a column's numbers or dates that one might not expect.
pub(super) fn on_values(spec: &ColumnSpec, evidence: &Evidence, notes: &mut Vec<Note>) {
    let name = &spec.name;
    if spec.kind == ColumnType::Number {
        if evidence.point.any() && evidence.comma.any() {
            let example = shown(&evidence.comma.example);
            let message = format!(
                "`{name}` has both decimal points and decimal commas, as in {example}. Each number was read by the mark that fits it."
            );
            notes.push(
                Note::warning("mixed_decimals", message)
                    .with_fix(set_type(spec, ColumnType::Category)),
            );
        }
        match evidence.units[..] {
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
                    listed(&evidence.units)
                );
                notes.push(
                    Note::warning("mixed_units", message)
                        .with_fix(set_type(spec, ColumnType::Category)),
                );
            }
        }
        if evidence.infinite.any() {
            let count = cells_counted(evidence.infinite.count);
            notes.push(Note::warning(
                "infinite",
                format!("In `{name}`, an infinite number was read as missing in {count}."),
            ));
        }
    } else if spec.kind == ColumnType::Datetime {
        if let Some((order, misfits)) = spec
            .date_order
            .map(|order| (order, &evidence.misfits[order as usize]))
            .filter(|(_, misfits)| misfits.any())
        {
            let part = first_part(order);
            let example = shown(&misfits.example);
            let count = cells_counted(misfits.count);
            let message = format!(
                "`{name}` was read with the {part} first, but that does not fit {count}, such as {example}. Those were read in an order that does fit, so check the others."
            );
            notes.push(
                Note::warning("mixed_dates", message)
                    .with_fix(set_type(spec, ColumnType::Category)),
            );
        }
        if evidence.shifted.any() {
            let example = shown(&evidence.shifted.example);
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
    evidence: &Evidence,
    cells: &Cells,
    places: &Places,
) -> Option<Note> {
    let name = &spec.name;
    let (kind, count) = if evidence.dates > evidence.numbers {
        (ColumnType::Datetime, evidence.dates)
    } else {
        (ColumnType::Number, evidence.numbers)
    };
    if count * 2 <= evidence.filled() {
        return None;
    }
    let advice = format!("To compute with it, set its type to `{}`.", kind.name());
    let is_stray = |level: &str| {
        kind_of(level).is_some_and(|found| found != kind)
            && !Marks(spec.missing.as_deref()).among_values(level)
    };
    let note = if kind == ColumnType::Number && holds_codes(evidence) {
        let example = shown(if evidence.padded.any() {
            &evidence.padded.example
        } else {
            &evidence.long.example
        });
        Note::info(
            "codes",
            format!(
                "`{name}` was read as a category, so that codes such as {example} keep their digits. {advice}"
            ),
        )
    } else if let Some((stray, code)) = cells
        .levels
        .iter()
        .zip(0..)
        .find(|(level, _)| is_stray(level))
    {
        let stray = shown(stray);
        let place = places.of_row(cells.first_row_of(code));
        let others = cells_counted(evidence.filled() - count);
        let message = format!(
            "`{name}` is mostly {}s but was read as a category because of {others}, such as {stray} on {place}. {advice}",
            kind.name()
        );
        // So many are no slips: the column holds codes, such as tickets, of which some are all digits.
        let is_meant = evidence.filled() - count >= (evidence.filled() / 5).max(50);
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

/// The marks for missing that were found among a category's levels, and levels that differ only in case.
pub(super) fn on_levels(spec: &ColumnSpec, cells: &Cells, notes: &mut Vec<Note>) {
    const COMPARED: usize = 1000;
    let name = &spec.name;
    let found: Vec<(&str, usize)> = cells
        .levels
        .iter()
        .zip(cells.counts())
        .filter(|(level, _)| USUAL.contains(level))
        .collect();
    let (marks, counts): (Vec<&str>, Vec<usize>) = found.into_iter().unzip();
    if spec.missing.is_none() && !marks.is_empty() && cells.levels.len() > marks.len() + 1 {
        let list = listed(&marks);
        let count = cells_counted(counts.iter().sum());
        let message = format!(
            "In `{name}`, {list} was read as missing in {count}. If it is a real value, set `missing` to the marks that you mean."
        );
        let others = USUAL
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
        let first = shown(first);
        let second = shown(second);
        let message = format!(
            "In `{name}`, {first} and {second} differ only in letter case and count as different values. A column derived with `LOWER` would join them."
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
pub(super) fn thin(notes: &mut Vec<Note>) {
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
