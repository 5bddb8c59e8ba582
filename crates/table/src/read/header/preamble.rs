//! Finds the first row below the titles, comments and other preamble.

use super::labels::could_be_label;
use super::profile::BodyProfile;
use super::sample::{SampleRow, is_word};
use crate::value::is_metadata_key;

/// The most rows that may stand above a table.
pub(super) const TITLE_ROWS: usize = 100;

pub(super) fn table_start(body: &BodyProfile, rows: &[SampleRow]) -> usize {
    let top = &rows[..rows.len().min(TITLE_ROWS)];
    let names_at = |at: usize| {
        rows.get(at)
            .is_some_and(|row| body.could_be_names(row) && !row.is_comment())
    };
    let years_at = years_row(body, top);
    let is_title = |at: usize, row: &SampleRow| {
        let is_lone = row.filled() == 1
            && body.filled > 1
            && (row.extent() < body.cells || names_at(at + 1) && !body.valued.is_empty());
        let is_thin = row.filled() * 2 <= body.filled
            || row.cells.len() + 1 < body.cells
            || row.filled() < body.filled && body.agreement(row) == (0, 0);
        let is_fuller = |later: usize| {
            names_at(later)
                && rows[later].filled() > row.filled()
                && (body.agreement(&rows[later]).1 > 0 || row.cells.len() < body.cells)
        };
        let is_over_years =
            years_at.is_some_and(|years| at < years && row.filled() < rows[years].filled());
        let is_remark = row.is_comment()
            && (row.cells.len() != body.cells
                || rows.get(at + 1).is_some_and(|next| {
                    next.is_comment() && body.agreement(next).0 == 0 || body.agreement(next).1 > 0
                }));
        row.is_rule()
            || is_remark
            || is_lone && body.agreement(row).0 == 0
            || is_thin && (at + 1..top.len()).any(is_fuller)
            || is_over_years
    };
    let first = top
        .iter()
        .enumerate()
        .position(|(at, row)| !is_title(at, row))
        .unwrap_or(0);
    // A short preamble may be as wide as the table, and is then known by the blank line and the
    // names after it.
    let follows_preamble = |&at: &usize| {
        let (same, other) = body.agreement(&rows[at]);
        let is_set_off = (rows[at].line > rows[at - 1].end
            || rows[at - 1].cell(0).ends_with(':')
            || at == first + 1 && rows[first].cell(0).contains(": ") && other == body.valued.len())
            && rows
                .get(at + 1)
                .is_some_and(|next| next.line == rows[at].end);
        let is_headed = body.agreement(&rows[first]).1 == body.valued.len()
            && rows[first].filled() >= body.filled
            && rows[first].cells.len() == body.cells;
        is_set_off
            && names_at(at)
            && same == 0
            && other > 0
            && rows[at].cells != rows[first].cells
            && (!is_headed
                || at == first + 1 && body.filled == 1
                || rows[first].cell(0).ends_with(':'))
    };
    let start = (first + 1..top.len())
        .find(follows_preamble)
        .unwrap_or(first);
    (start + 1..top.len())
        .take_while(|&at| rows[at - 1].filled() <= 2)
        .find(|&at| follows_pairs(body, rows, start, at))
        .unwrap_or(start)
}

/// The first row of more than two cells, if it names its columns by years, as statistics offices
/// do.
fn years_row(body: &BodyProfile, rows: &[SampleRow]) -> Option<usize> {
    let at = rows.iter().position(|row| row.filled() > 2)?;
    let is_alone = || !rows[at + 1..].iter().any(|row| body.holds_years(row));
    let has_years =
        body.holds_years(&rows[at]) || at > 0 && body.names_one_year(&rows[at], &rows[at + 1..]);
    (has_years && is_alone()).then_some(at)
}

/// Whether row `at` holds the names, and the rows from `start` to it are a preamble of keys and
/// values, such as `Source,Census`. None of those has more than two cells.
fn follows_pairs(body: &BodyProfile, rows: &[SampleRow], start: usize, at: usize) -> bool {
    let pairs = &rows[start..at];
    let names = &rows[at];
    let below = &rows[at + 1..];
    let (same, other) = body.agreement(names);
    let is_names = same == 0
        && other == body.valued.len()
        && names.filled() >= body.filled.max(2)
        && !names.is_rule()
        && names.cells != pairs[0].cells
        && names
            .entries()
            .all(|(at, cell)| is_word(cell) && !names.recurs(at, below));
    if !is_names || below.is_empty() {
        return false;
    }
    let is_set_off = names.line > rows[at - 1].end;
    let has_key = |row: &&SampleRow| {
        row.entries()
            .next()
            .is_some_and(|(_, cell)| is_metadata_key(cell))
    };
    let keys = pairs.iter().filter(has_key).count();
    if names.filled() > 2 {
        let is_narrow = pairs.iter().all(|row| row.extent() < names.extent());
        let is_marked = is_set_off || keys > 0 || pairs.len() > 1;
        return is_narrow && is_marked && (other > 0 || is_set_off);
    }
    // The table has two columns too, so the first pair could be its header and the others its rows.
    let like_data = pairs
        .iter()
        .filter(|row| body.agreement(row) == (other, 0))
        .count();
    // Units under a header look much like names, but are shorter or have signs.
    let is_plain = names.entries().all(|(_, cell)| {
        cell.len() > 2
            && could_be_label(cell)
            && cell.starts_with(char::is_alphabetic)
            && !cell.contains('/')
    });
    let has_value = pairs.iter().any(|row| body.agreement(row).0 > 0);
    match (other, is_set_off) {
        (0, _) => is_set_off && keys > 1,
        (_, true) => {
            keys > 1
                || (is_plain || keys > 0) && like_data <= 2
                || pairs.len() > 1 && like_data == 0
        }
        _ if body.agreement(&below[0]).0 == 0 => false,
        _ if keys > 1 && keys * 3 > pairs.len() * 2 => true,
        _ => is_plain && other == 2 && like_data == 0 && (has_value || keys == pairs.len()),
    }
}
