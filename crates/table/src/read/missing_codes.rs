//! Warns of numbers such as -999 that look like codes for a missing value.

use arrow_array::Float64Array;
use rayon::prelude::*;
use tablab_format::fix::Fix;
use tablab_format::note::Note;

use super::names::name_words;
use crate::column::Column;
use crate::message::{quote_list, sql_name};
use crate::value::format_number;
use crate::value::missing::MissingMarkers;

/// Surveys have a code for each reason, such as 997, 998 and 999.
const MAX_CODES: usize = 3;
/// A code stands this many times as far from zero as the column's other values.
const FAR: f64 = 3.0;
/// This is enough once other columns have the same code.
const APART: f64 = 1.5;

/// In a column whose name ends so, 999 is a value like any other.
const EXEMPT_WORDS: [&str; 5] = ["id", "zip", "code", "price", "port"];
/// In a column whose name ends so, 999, -2000 and 65535 are usual. -999 and 9999 are still not.
const LENIENT_WORDS: [&str; 11] = [
    "amount", "amt", "balance", "charge", "cost", "fare", "fee", "payment", "price", "rent",
    "window",
];

/// A column's lowest or highest values, which are written as codes are and stand apart.
struct Suspect {
    column: usize,
    /// The outermost first.
    codes: Vec<f64>,
    cells: usize,
    /// Whether the column is evidence enough by itself.
    is_far: bool,
}

/// One warning for all columns. A code that is also an honest value somewhere cannot be a mark for
/// the whole file, so each column that has it gets a warning with a fix of its own.
pub(super) fn notes(columns: &[(String, Column)], earlier: &[Note]) -> Vec<Note> {
    // A value label has already given the code away.
    let is_noted = |name: &String| {
        let mut fixes = earlier.iter().filter_map(|note| note.fix.as_ref());
        fixes.any(|fix| matches!(fix, Fix::ReplaceColumn { column, .. } if column == name))
    };
    let suspects_of = |(at, (name, column)): (usize, &(String, Column))| match column {
        Column::Number(values) => suspects(at, name, values),
        _ => Vec::new(),
    };
    let all: Vec<Vec<Suspect>> = columns.par_iter().enumerate().map(suspects_of).collect();
    let mut all: Vec<Suspect> = all.into_iter().flatten().collect();
    all.retain(|suspect| !is_noted(&columns[suspect.column].0));
    let is_code = |code: &f64| {
        let holders = || all.iter().filter(|suspect| suspect.codes[0] == *code);
        let enough = if is_nines(*code) && code.abs() > 99.0 {
            2
        } else {
            3
        };
        holders().any(|suspect| suspect.is_far)
            || holders().filter(|suspect| suspect.cells > 1).count() >= enough
    };
    let mut codes = distinct(all.iter().map(|suspect| suspect.codes[0]));
    codes.retain(is_code);
    let found: Vec<&Suspect> = all
        .iter()
        .filter(|suspect| codes.contains(&suspect.codes[0]))
        .collect();
    let is_honest_somewhere = |code: &f64| {
        let mut is_holder = vec![false; columns.len()];
        for suspect in found.iter().filter(|suspect| suspect.codes.contains(code)) {
            is_holder[suspect.column] = true;
        }
        let mut others = columns
            .iter()
            .zip(is_holder)
            .filter(|(_, is_holder)| !is_holder);
        others.any(|((_, column), _)| holds(column, *code))
    };
    let mut honest = codes_of(&found);
    honest.retain(is_honest_somewhere);
    let (alone, folded): (Vec<&Suspect>, Vec<&Suspect>) = found
        .iter()
        .partition(|suspect| suspect.codes.iter().any(|code| honest.contains(code)));
    let mut notes = Vec::new();
    if !folded.is_empty() {
        let marks = codes_of(&folded).into_iter().map(format_number).collect();
        let note = warning(&folded, columns, "add it to `also_missing`");
        notes.push(note.with_fix(Fix::AlsoMissing { marks }));
    }
    for own in alone.chunk_by(|a, b| a.column == b.column) {
        let advice = "blank it with `NULLIF`, since another column has it as a real value";
        let fix = null_if(&columns[own[0].column].0, &codes_of(own));
        notes.push(warning(own, columns, advice).with_fix(fix));
    }
    notes
}

fn warning(suspects: &[&Suspect], columns: &[(String, Column)], advice: &str) -> Note {
    let mut names: Vec<&String> = suspects
        .iter()
        .map(|suspect| &columns[suspect.column].0)
        .collect();
    names.dedup();
    let codes: Vec<String> = codes_of(suspects).into_iter().map(format_number).collect();
    let cells: usize = suspects.iter().map(|suspect| suspect.cells).sum();
    let message = format!(
        "In {}, {} {} far from the other values, in {}. Such a number is often a code for a \
         missing value, and distorts means and models. If it is one, {advice}.",
        quote_list(&names),
        codes.join(", "),
        if codes.len() == 1 { "stands" } else { "stand" },
        super::notes::cells_counted(cells),
    );
    Note::warning("missing_code", message)
}

fn null_if(name: &str, codes: &[f64]) -> Fix {
    let codes: Vec<String> = codes.iter().copied().map(format_number).collect();
    let wrap = |sql: String, code: &String| format!("NULLIF({sql}, {code})");
    Fix::ReplaceColumn {
        label: format!("Read {} as missing in {name}", codes.join(", ")),
        column: name.to_owned(),
        sql: codes.iter().fold(sql_name(name), wrap),
    }
}

fn codes_of(suspects: &[&Suspect]) -> Vec<f64> {
    distinct(
        suspects
            .iter()
            .flat_map(|suspect| suspect.codes.iter().copied()),
    )
}

fn distinct(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    values
}

/// Whether `also_missing` with this code would blank a cell of the column.
fn holds(column: &Column, code: f64) -> bool {
    match column {
        Column::Number(values) => values.values().contains(&code),
        Column::Datetime(_) => false,
        Column::Category(_) => {
            let marks = MissingMarkers {
                numbers: vec![code],
                ..MissingMarkers::default()
            };
            column
                .levels()
                .into_iter()
                .any(|level| marks.matches_by_value(level))
        }
    }
}

fn suspects(column: usize, name: &str, values: &Float64Array) -> Vec<Suspect> {
    // Most columns end here, after one pass. A missing value is stored as zero, which is no code.
    let (lowest, highest) = range(values.values().iter().copied());
    let ends_with = |words: &[&str]| {
        let is_listed = |word: &String| words.contains(&word.strip_suffix('s').unwrap_or(word));
        name_words(name).last().is_some_and(is_listed)
    };
    let is_usual = |value: f64| {
        let is_weak =
            is_round_negative(value) || value > 0.0 && (value < 1000.0 || !is_nines(value));
        value > 0.0 && ends_with(&EXEMPT_WORDS) || is_weak && ends_with(&LENIENT_WORDS)
    };
    let low = Some(lowest).filter(|&value| value < 0.0);
    let high = Some(highest).filter(|&value| value > 0.0);
    low.into_iter()
        .chain(high)
        .filter(|&value| looks_like_code(value) && !is_usual(value))
        .filter_map(|outermost| suspect(column, values, outermost))
        .collect()
}

/// Takes codes off one end of the column, and keeps the most that stand apart from the rest.
fn suspect(column: usize, values: &Float64Array, outermost: f64) -> Option<Suspect> {
    // Mirrored, so that the codes are the highest values.
    let sign = outermost.signum();
    let mirrored = || values.iter().flatten().map(|value| value * sign);
    let mut codes = Vec::new();
    let mut innermost = outermost.abs();
    let mut best: Option<Suspect> = None;
    while codes.len() < MAX_CODES && innermost > 0.0 && looks_like_code(innermost * sign) {
        codes.push(innermost * sign);
        // A code at the column's other end is no measure of its spread.
        let is_other_code = |value: f64| value <= -999.0 && is_nines(value);
        let rest = || mirrored().filter(|&value| value < innermost && !is_other_code(value));
        let (low, high) = range(rest());
        let others = rest().count();
        let cells = mirrored().filter(|&value| value >= innermost).count();
        // Prices end in 9 too.
        let prices = || {
            rest()
                .filter(|&value| format_number(value).ends_with('9'))
                .count()
        };
        let is_apart = others > 1 && innermost >= high * APART && innermost - high >= 5.0;
        if is_apart && (sign < 0.0 || low < high && prices() * 2 < others) {
            // Among other debits, a round one that recurs is the rent.
            let is_debit = is_round_negative(outermost)
                && rest().filter(|&value| value > 0.0).count() * 10 > others;
            let is_far = !is_debit && is_far(outermost, innermost, (low, high), cells, others);
            if is_far || !best.as_ref().is_some_and(|best| best.is_far) {
                best = Some(Suspect {
                    column,
                    codes: codes.clone(),
                    cells,
                    is_far,
                });
            }
        }
        innermost = high;
    }
    best
}

/// `innermost` and the range of the other values are mirrored as in [`suspect`].
fn is_far(
    outermost: f64,
    innermost: f64,
    (low, high): (f64, f64),
    cells: usize,
    others: usize,
) -> bool {
    let gap = innermost - high;
    let spread = high - low;
    let is_beyond = innermost >= high * FAR && gap >= spread;
    if !is_nines(outermost) {
        return is_beyond && gap >= spread * 2.0 && cells > 2 && outermost.abs() > 9.0;
    }
    let is_only_negative = outermost <= -99.0 && high <= 0.0;
    match cells {
        1 if outermost.abs() >= 999.0 || is_only_negative => {
            is_beyond && gap >= spread * FAR && others > 3
        }
        1 => false,
        _ => is_beyond || is_only_negative,
    }
}

fn range(values: impl Iterator<Item = f64>) -> (f64, f64) {
    // `f64::min` takes care over NaN, which is slower. There is none here.
    values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (
            if value < low { value } else { low },
            if value > high { value } else { high },
        )
    })
}

/// Such as -9, 99, 9999 or -999.9.
fn is_nines(value: f64) -> bool {
    let is_large = value <= -9.0 || value >= 99.0;
    // 99.99 is more often a price or a per cent.
    let is_just_under_100 = value > 99.0 && value < 100.0;
    is_large
        && !is_just_under_100
        && format_number(value.abs())
            .bytes()
            .all(|byte| byte == b'9' || byte == b'.')
}

/// Such as -200 or -5000. -100 is more often a loss in per cent.
fn is_round_negative(value: f64) -> bool {
    value < -100.0
        && format_number(-value)
            .bytes()
            .skip(1)
            .all(|digit| digit == b'0')
}

/// Nines and their neighbours (998, 888, -7), round negative numbers, and the ends of integer
/// types.
fn looks_like_code(value: f64) -> bool {
    const OTHERS: [f64; 7] = [
        -7.0,
        -8.0,
        -32_768.0,
        32_767.0,
        65_535.0,
        -2_147_483_648.0,
        2_147_483_647.0,
    ];
    if !value.is_finite() {
        return false;
    }
    let text = format_number(value.abs());
    let is_listed = match text.as_bytes() {
        [nines @ .., b'9', b'7' | b'8'] => nines.iter().all(|&digit| digit == b'9'),
        [first @ (b'7' | b'8'), rest @ ..] if rest.first() == Some(first) => {
            rest.iter().all(|digit| digit == first)
        }
        _ => is_round_negative(value),
    };
    is_listed || is_nines(value) || OTHERS.contains(&value)
}
