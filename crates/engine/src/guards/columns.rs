//! Columns that are empty, constant, IDs or free text.

use tablab_format::model::MAX_LEVELS;
use tablab_format::schema::ColumnType;
use tablab_table::Column;

use crate::{values, words};

const MOSTLY_EMPTY: f64 = 0.7;
/// In fewer rows, anything may be all different by chance.
const ROWS_TO_TELL: usize = 15;
/// A category with more levels than this share of the rows has too few rows in each to learn from.
const ID_LEVELS: f64 = 0.6;
const TEXT_WORDS: f64 = 3.0;

pub struct Flaw {
    pub code: &'static str,
    /// A sentence that names the column.
    pub evidence: String,
    /// The column is not used unless it is asked for.
    pub disqualifies: bool,
}

impl Flaw {
    pub fn of(name: &str, column: &Column, rows: &[u32]) -> Option<Self> {
        let flaw = |code, disqualifies, evidence: &str| Self {
            code,
            evidence: format!("`{name}` {evidence}"),
            disqualifies,
        };
        let mut keys = rows
            .iter()
            .filter_map(|&row| values::key(column, row as usize));
        let Some(first) = keys.next() else {
            return Some(flaw(
                "empty_column",
                true,
                "is blank in every training row.",
            ));
        };
        let blank = if column.null_count() == 0 {
            0
        } else {
            rows.iter()
                .filter(|&&row| column.is_missing(row as usize))
                .count()
        };
        if blank == 0 && keys.all(|key| key == first) {
            return Some(flaw(
                "constant_column",
                true,
                "is the same in every training row, so it tells nothing.",
            ));
        }
        let specific = match column.kind() {
            _ if rows.len() - blank < ROWS_TO_TELL => None,
            ColumnType::Category => of_category(column, rows, rows.len() - blank),
            ColumnType::Number if blank == 0 => of_number(name, column, rows),
            _ => None,
        };
        let share = blank as f64 / rows.len() as f64;
        specific
            .map(|(code, disqualifies, evidence)| flaw(code, disqualifies, &evidence))
            .or_else(|| {
                let evidence = format!(
                    "is blank in {} of the training rows.",
                    words::percent(share)
                );
                (share >= MOSTLY_EMPTY).then(|| flaw("mostly_empty", false, &evidence))
            })
    }
}

fn of_category(
    column: &Column,
    rows: &[u32],
    known: usize,
) -> Option<(&'static str, bool, String)> {
    let counts = values::level_counts(column, rows);
    let used: Vec<&str> = column
        .levels()
        .into_iter()
        .zip(counts)
        .filter(|&(_, count)| count > 0)
        .map(|(level, _)| level)
        .collect();
    let variety = format!(
        "{} different values in {}",
        words::grouped(used.len()),
        words::count(known, "training row")
    );
    if used.len() as f64 > (ID_LEVELS * rows.len() as f64).min(0.95 * known as f64) {
        let spaces: usize = used
            .iter()
            .map(|level| level.split_whitespace().count())
            .sum();
        Some(if spaces as f64 >= TEXT_WORDS * used.len() as f64 {
            (
                "free_text",
                true,
                format!("looks like free text, with {variety}, which a model can only memorise."),
            )
        } else {
            (
                "id_like",
                true,
                format!("looks like an ID, with {variety}, which a model can only memorise."),
            )
        })
    } else {
        let evidence =
            format!("has {variety}. Past the limit of {MAX_LEVELS}, the rarest count as unseen.");
        (used.len() > MAX_LEVELS).then_some(("many_levels", false, evidence))
    }
}

/// Whole numbers that are all different may be amounts, so it takes the name, or counting the rows, to tell.
fn of_number(name: &str, column: &Column, rows: &[u32]) -> Option<(&'static str, bool, String)> {
    let number = |row: u32| column.number_at(row as usize).unwrap_or_default();
    let offset = number(rows[0]) - f64::from(rows[0]);
    let counts_rows = offset.fract() == 0.0
        && rows
            .iter()
            .all(|&row| number(row) - f64::from(row) == offset);
    if !is_named_as_id(name) {
        let evidence = "only counts the rows, so it may be a row number rather than a measurement.";
        return counts_rows.then(|| ("id_like", false, evidence.to_owned()));
    }
    let mut keys: Vec<i64> = rows
        .iter()
        .map(|&row| number(row))
        .map(|x| (x.fract() == 0.0).then_some(x as i64))
        .collect::<Option<_>>()?;
    keys.sort_unstable();
    keys.dedup();
    let evidence =
        "looks like an ID: it is named like one, and nearly every row has its own whole number.";
    (keys.len() as f64 >= 0.95 * rows.len() as f64).then(|| ("id_like", true, evidence.to_owned()))
}

fn is_named_as_id(name: &str) -> bool {
    const WORDS: [&str; 9] = [
        "id",
        "index",
        "idx",
        "key",
        "row",
        "rowid",
        "rownumber",
        "serial",
        "unnamed",
    ];
    let lower = name.to_lowercase();
    let by_word = lower
        .split(|letter: char| !letter.is_alphabetic())
        .any(|word| WORDS.contains(&word));
    by_word
        || name.ends_with("Id")
        || name.ends_with("ID")
        || ["no", "no.", "#"].contains(&lower.as_str())
}
