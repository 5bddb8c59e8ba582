//! Categories that are really measurements, such as `72kg`, `2h 50m`, `18:05` or `1949-01`.
//!
//! Each kind gives the SQL that reads it. That becomes a step of the model, so every scorer and
//! export reads new rows as training did. The SQL keeps to functions that ONNX can express, where
//! it can.

mod clock;
mod month;
mod numerals;
mod quantity;
mod tokens;
mod units;

use tablab_table::Column;

use crate::{columns, text};

/// The share of the filled rows that a conversion must read. It is what the reader asks of numbers.
pub const MIN_SHARE: f64 = 0.95;
/// This many levels show whether a column is worth a closer look.
const FIRST_LEVELS: usize = 20;
const MIN_LEVELS: usize = 4;
/// Up to this many levels, as with `36 months` and `60 months`, a category serves well. So it does
/// for more, such as the hours of a day, if each has many rows.
const FEW_LEVELS: usize = 12;
const SOME_LEVELS: usize = 30;
const MANY_ROWS_PER_LEVEL: usize = 8;
/// With more levels than this share of the rows, most are seen once, and teach nothing as levels.
const DISTINCT_SHARE: f64 = 0.6;

pub struct Conversion {
    pub sql: String,
    /// What a value becomes, such as "a number of `kg`".
    pub meaning: String,
}

/// A level, and how many rows have it.
type CountedLevel<'a> = (&'a str, usize);

/// How to read a category as a number or a datetime, if it looks like one. Like the reader's choice
/// of a type, this looks at every row and at no other column.
pub fn conversion(name: &str, column: &Column) -> Option<Conversion> {
    let levels = column.levels();
    let has_digit = |level: &&&str| level.contains(|letter: char| letter.is_ascii_digit());
    let first = &levels[..levels.len().min(FIRST_LEVELS)];
    if first.len() < MIN_LEVELS || first.iter().filter(has_digit).count() * 2 < first.len() {
        return None;
    }
    let levels = counted_levels(column);
    let x = text::sql_name(name);
    clock::conversion(&x, &levels)
        .or_else(|| month::conversion(&x, &levels))
        .or_else(|| quantity::conversion(&x, &levels))
}

/// Whether a learner does as well or better with the column's levels as with their values.
pub fn suits_a_category(column: &Column) -> bool {
    let levels = counted_levels(column);
    let n_levels = levels.len();
    let n_rows = n_rows(&levels);
    let are_few = n_levels <= FEW_LEVELS && n_levels as f64 <= DISTINCT_SHARE * n_rows as f64;
    let are_full = n_levels <= SOME_LEVELS && n_rows >= MANY_ROWS_PER_LEVEL * n_levels;
    n_levels < MIN_LEVELS || are_few || are_full
}

/// The levels that occur.
pub fn counted_levels(column: &Column) -> Vec<CountedLevel<'_>> {
    let counts = columns::level_counts(column, &Vec::from_iter(0..column.len() as u32));
    let levels = column.levels().into_iter().zip(counts);
    levels.filter(|&(_, count)| count > 0).collect()
}

fn n_rows<T>(levels: &[(T, usize)]) -> usize {
    levels.iter().map(|(_, count)| count).sum()
}

fn is_most(n_read: usize, levels: &[CountedLevel]) -> bool {
    n_read > 0 && n_read as f64 >= MIN_SHARE * n_rows(levels) as f64
}

fn is_digits(text: &str, lengths: std::ops::RangeInclusive<usize>) -> bool {
    lengths.contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn sql_part(of: &str, delimiter: &str, part: i32) -> String {
    format!("SPLIT_PART({of}, {}, {part})", text::sql_text(delimiter))
}

fn sql_number(of: &str) -> String {
    format!("CAST({of} AS DOUBLE)")
}
