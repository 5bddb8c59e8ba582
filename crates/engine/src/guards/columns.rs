//! Columns that are empty, constant, IDs or free text.

use tablab_format::fix::Fix;
use tablab_format::model::MAX_LEVELS;
use tablab_format::note::Note;
use tablab_format::schema::ColumnType;
use tablab_format::short_sort::ShortSort;
use tablab_table::{Column, Table};

use super::names;
use crate::target::TargetSpec;
use crate::{columns, text};

const MOSTLY_EMPTY: f64 = 0.7;
/// In fewer rows, anything may be all different by chance.
const MIN_ROWS: usize = 15;
/// A category with more levels than this share of the rows has too few rows in each to learn from.
const ID_LEVEL_SHARE: f64 = 0.6;
const WORDS_IN_TEXT: f64 = 3.0;
const MAX_SEPARATE_NOTES: usize = 5;

/// What a column is judged against.
pub struct ColumnContext<'a> {
    pub target_spec: &'a TargetSpec,
    /// The training rows.
    pub rows: &'a [u32],
    /// The row of the file that each row of the table came from.
    pub origins: &'a [u32],
}

pub struct ColumnIssue {
    pub code: &'static str,
    /// A sentence that names the column.
    pub evidence: String,
    /// The column is not used unless it is asked for.
    pub excludes_by_default: bool,
    /// It is used all the same if no other column can be.
    pub is_last_resort: bool,
}

impl ColumnIssue {
    /// Looks at the training rows alone.
    pub fn of(table: &Table, index: usize, context: &ColumnContext) -> Option<Self> {
        let mut issue = find_issue(table, index, context)?;
        let name = &table.names()[index];
        issue.evidence.insert_str(0, &format!("`{name}` "));
        Some(issue)
    }

    fn excluding(code: &'static str, evidence: impl Into<String>) -> Self {
        Self {
            code,
            evidence: evidence.into(),
            excludes_by_default: true,
            is_last_resort: false,
        }
    }

    fn keeping(code: &'static str, evidence: impl Into<String>) -> Self {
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

/// One note for each kind of issue. A few columns that are left out get one each, so that each can
/// be brought back. `features` are the columns that are used.
pub fn column_notes(mut checked: Vec<CheckedColumn>, features: &[String]) -> Vec<Note> {
    let kind = |column: &CheckedColumn| (column.is_kept, column.issue.code);
    checked.sort_short_by_key(kind);
    let mut notes = Vec::new();
    for alike in checked.chunk_by(|a, b| kind(a) == kind(b)) {
        let per_note = if alike[0].is_kept || alike.len() > MAX_SEPARATE_NOTES {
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
    if *code == "free_text" {
        message += " A text that is listed in `preprocess.text` is read as words.";
    }
    if group[0].is_kept {
        // Every learner copes with missing values, and often they mean something.
        let note = match *code {
            "mostly_empty" => Note::info(code, message),
            _ => Note::warning(code, message),
        };
        return Note {
            fix: leave_out(&names, features),
            ..note
        };
    }
    message += if names.len() > 1 {
        " They are"
    } else {
        " It is"
    };
    message += " left out unless it is named as a feature.";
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
fn find_issue(table: &Table, index: usize, context: &ColumnContext) -> Option<ColumnIssue> {
    let column = &table.columns()[index];
    let rows = context.rows;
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
        ColumnType::Number if n_missing == 0 => number_issue(table, index, context),
        _ => None,
    };
    let share = n_missing as f64 / rows.len() as f64;
    of_type.or_else(|| {
        let evidence = format!(
            "is missing in {} of the training rows.",
            text::percent(share)
        );
        (share >= MOSTLY_EMPTY).then(|| ColumnIssue::keeping("mostly_empty", evidence))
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
    (used.len() > MAX_LEVELS).then(|| ColumnIssue::keeping("many_levels", evidence))
}

/// Whole numbers that are all different may be amounts, so it takes the name, or counting the rows,
/// to tell.
fn number_issue(table: &Table, index: usize, context: &ColumnContext) -> Option<ColumnIssue> {
    let name = &table.names()[index];
    let column = &table.columns()[index];
    let number = |row: u32| column.number_at(row as usize).unwrap_or_default();
    let is_row_label = names::is_row_label(table.names(), index);
    if !names::is_id(name) && !is_row_label {
        return row_number_issue(name, number, context);
    }
    let whole = |&row: &u32| (number(row).fract() == 0.0).then_some(number(row) as i64);
    let mut keys: Vec<i64> = context.rows.iter().map(whole).collect::<Option<_>>()?;
    keys.sort_unstable();
    keys.dedup();
    let is_nearly_unique = keys.len() as f64 >= 0.95 * context.rows.len() as f64;
    let naming = if name == "column_1" {
        "it comes first, with no name"
    } else {
        "it is named like one"
    };
    let evidence =
        format!("looks like an ID: {naming}, and nearly every row has its own whole number.");
    is_nearly_unique.then(|| ColumnIssue {
        is_last_resort: !names::is_id(name),
        ..ColumnIssue::excluding("id_like", evidence)
    })
}

/// A count of the rows may also be a time, a dose, or the `x` of a textbook's table.
fn row_number_issue(
    name: &str,
    number: impl Fn(u32) -> f64,
    context: &ColumnContext,
) -> Option<ColumnIssue> {
    let offset = |row: u32| number(row) - f64::from(context.origins[row as usize]);
    let first = offset(context.rows[0]);
    let counts_rows = first.fract() == 0.0 && context.rows.iter().all(|&row| offset(row) == first);
    if !counts_rows || names::mentions_time(name) {
        return None;
    }
    let evidence = "only counts the rows, so a model would learn the order of the file from it.";
    let is_row_number = names::is_row_number(name) || (name != "x" && is_sorted_by_target(context));
    Some(ColumnIssue {
        excludes_by_default: is_row_number,
        is_last_resort: true,
        ..ColumnIssue::excluding("id_like", evidence)
    })
}

/// Then a row's number gives its target away.
fn is_sorted_by_target(context: &ColumnContext) -> bool {
    let target = &context.target_spec.target;
    let y = target.gather(context.rows);
    match target.n_classes() {
        0 => y.is_sorted() || y.iter().rev().is_sorted(),
        n_classes => y.chunk_by(|a, b| a == b).count() <= n_classes,
    }
}
