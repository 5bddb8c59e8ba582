//! Columns that are empty, constant, IDs or free text.

use tablab_format::fix::Fix;
use tablab_format::model::MAX_LEVELS;
use tablab_format::note::Note;
use tablab_format::schema::ColumnType;
use tablab_table::Column;

use crate::{columns, text};

const MOSTLY_EMPTY: f64 = 0.7;
/// In fewer rows, anything may be all different by chance.
const MIN_ROWS: usize = 15;
/// A category with more levels than this share of the rows has too few rows in each to learn from.
const ID_LEVEL_SHARE: f64 = 0.6;
const WORDS_IN_TEXT: f64 = 3.0;
const MAX_SEPARATE_NOTES: usize = 5;

pub struct ColumnIssue {
    pub code: &'static str,
    /// A sentence that names the column.
    pub evidence: String,
    /// The column is not used unless it is asked for.
    pub excludes_by_default: bool,
}

impl ColumnIssue {
    /// Looks at the training `rows` alone.
    pub fn of(name: &str, column: &Column, rows: &[u32]) -> Option<Self> {
        let mut issue = find_issue(name, column, rows)?;
        issue.evidence.insert_str(0, &format!("`{name}` "));
        Some(issue)
    }

    fn excluding(code: &'static str, evidence: impl Into<String>) -> Self {
        Self {
            code,
            evidence: evidence.into(),
            excludes_by_default: true,
        }
    }

    fn warning(code: &'static str, evidence: impl Into<String>) -> Self {
        Self {
            excludes_by_default: false,
            ..Self::excluding(code, evidence)
        }
    }
}

/// A column that has an issue, and what became of it.
pub struct CheckedColumn<'a> {
    pub name: &'a str,
    pub issue: &'a ColumnIssue,
    pub is_kept: bool,
}

/// One note for each column, but one for all that share an issue where there are many. `features`
/// are the columns that are used.
pub fn column_notes(mut checked: Vec<CheckedColumn>, features: &[String]) -> Vec<Note> {
    let kind = |column: &CheckedColumn| (column.is_kept, column.issue.code);
    checked.sort_by_key(kind);
    let mut notes = Vec::new();
    for alike in checked.chunk_by(|a, b| kind(a) == kind(b)) {
        let per_note = if alike.len() > MAX_SEPARATE_NOTES {
            alike.len()
        } else {
            1
        };
        notes.extend(
            alike
                .chunks(per_note)
                .map(|group| column_note(group, features)),
        );
    }
    notes
}

fn column_note(group: &[CheckedColumn], features: &[String]) -> Note {
    let names: Vec<String> = group.iter().map(|column| column.name.to_owned()).collect();
    let ColumnIssue { code, evidence, .. } = group[0].issue;
    let mut message = evidence.clone();
    if names.len() > 1 {
        message += &format!(" The same holds for {}.", text::names(&names[1..]));
    }
    if group[0].is_kept {
        return Note {
            fix: leave_out(&names, features),
            ..Note::warning(code, message)
        };
    }
    message += if names.len() > 1 {
        " They are"
    } else {
        " It is"
    };
    message += " left out unless named in `features`.";
    Note::info(code, message).with_fix(Fix::AddFeatures {
        features: [features, &names].concat(),
        with: names,
    })
}

/// The fix that leaves `names` out of `features`, unless nothing would be left.
pub fn leave_out(names: &[String], features: &[String]) -> Option<Fix> {
    let others = features.iter().filter(|name| !names.contains(name));
    let features: Vec<String> = others.cloned().collect();
    (!features.is_empty()).then(|| Fix::RemoveFeatures {
        without: names.to_vec(),
        features,
    })
}

/// The evidence has yet to be given the column's name.
fn find_issue(name: &str, column: &Column, rows: &[u32]) -> Option<ColumnIssue> {
    let mut keys = rows
        .iter()
        .filter_map(|&row| columns::key(column, row as usize));
    let Some(first) = keys.next() else {
        let evidence = "is missing in every training row.";
        return Some(ColumnIssue::excluding("empty_column", evidence));
    };
    let is_missing = |&&row: &&u32| column.is_missing(row as usize);
    let n_missing = if column.null_count() == 0 {
        0
    } else {
        rows.iter().filter(is_missing).count()
    };
    if n_missing == 0 && keys.all(|key| key == first) {
        let evidence = "is the same in every training row, so it tells nothing.";
        return Some(ColumnIssue::excluding("constant_column", evidence));
    }
    let n_known = rows.len() - n_missing;
    let of_type = match column.kind() {
        _ if n_known < MIN_ROWS => None,
        ColumnType::Category => category_issue(column, rows, n_known),
        ColumnType::Number if n_missing == 0 => number_issue(name, column, rows),
        _ => None,
    };
    let share = n_missing as f64 / rows.len() as f64;
    of_type.or_else(|| {
        let evidence = format!(
            "is missing in {} of the training rows.",
            text::percent(share)
        );
        (share >= MOSTLY_EMPTY).then(|| ColumnIssue::warning("mostly_empty", evidence))
    })
}

fn category_issue(column: &Column, rows: &[u32], n_known: usize) -> Option<ColumnIssue> {
    let counts = columns::level_counts(column, rows);
    let levels = column.levels().into_iter().zip(counts);
    let used: Vec<&str> = levels
        .filter_map(|(level, count)| (count > 0).then_some(level))
        .collect();
    let cardinality = format!(
        "{} different values in {}",
        text::grouped(used.len()),
        text::count(n_known, "training row")
    );
    if used.len() as f64 > (ID_LEVEL_SHARE * rows.len() as f64).min(0.95 * n_known as f64) {
        let n_words: usize = used
            .iter()
            .map(|level| level.split_whitespace().count())
            .sum();
        let is_text = n_words as f64 >= WORDS_IN_TEXT * used.len() as f64;
        let (code, what) = if is_text {
            ("free_text", "free text")
        } else {
            ("id_like", "an ID")
        };
        let evidence =
            format!("looks like {what}, with {cardinality}, which a model can only memorise.");
        return Some(ColumnIssue::excluding(code, evidence));
    }
    let evidence =
        format!("has {cardinality}. Past the limit of {MAX_LEVELS}, the rarest count as unseen.");
    (used.len() > MAX_LEVELS).then(|| ColumnIssue::warning("many_levels", evidence))
}

/// Whole numbers that are all different may be amounts, so it takes the name, or counting the rows,
/// to tell.
fn number_issue(name: &str, column: &Column, rows: &[u32]) -> Option<ColumnIssue> {
    let number = |row: u32| column.number_at(row as usize).unwrap_or_default();
    if !is_named_as_id(name) {
        let offset = number(rows[0]) - f64::from(rows[0]);
        let is_in_step = |&row: &u32| number(row) - f64::from(row) == offset;
        let counts_rows = offset.fract() == 0.0 && rows.iter().all(is_in_step);
        let evidence = "only counts the rows, so it may be a row number rather than a measurement.";
        return counts_rows.then(|| ColumnIssue::warning("id_like", evidence));
    }
    let whole = |&row: &u32| (number(row).fract() == 0.0).then_some(number(row) as i64);
    let mut keys: Vec<i64> = rows.iter().map(whole).collect::<Option<_>>()?;
    keys.sort_unstable();
    keys.dedup();
    let is_nearly_unique = keys.len() as f64 >= 0.95 * rows.len() as f64;
    let evidence =
        "looks like an ID: it is named like one, and nearly every row has its own whole number.";
    is_nearly_unique.then(|| ColumnIssue::excluding("id_like", evidence))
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
