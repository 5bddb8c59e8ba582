//! Test rows that the user names, by a condition or as a second file.

use tablab_format::note::{InputError, Note};
use tablab_format::recipe::SplitKeys;
use tablab_table::Array;

use crate::error::bail;
use crate::prepare::PreparedTable;

/// Takes the named test rows out of `rows`, which leaves the training rows. `None` if the split
/// names none.
pub fn take(
    prepared: &PreparedTable,
    split: &SplitKeys,
    rows: &mut Vec<u32>,
    notes: &mut Vec<Note>,
) -> Result<Option<Vec<u32>>, InputError> {
    let (is_test, named_by) = match (&split.test, &split.test_file) {
        (None, None) => return Ok(None),
        (Some(_), Some(_)) => {
            bail!("The test rows come from `split.test` or from a test file, not both. Remove one.")
        }
        (Some(sql), None) => (
            by_condition(prepared, sql, notes)?,
            format!("The condition `{sql}` of `split.test`"),
        ),
        (None, Some(file)) => (by_file(prepared, file)?, format!("The test file `{file}`")),
    };
    let (test, train): (Vec<u32>, Vec<u32>) = rows.iter().partition(|&&row| is_test[row as usize]);
    if test.is_empty() {
        bail!("{named_by} gives no test rows: it has none with a target that the steps keep.");
    }
    if train.is_empty() {
        bail!("{named_by} takes all the rows, and leaves none to train on.");
    }
    *rows = train;
    Ok(Some(test))
}

/// A row for which the condition is NULL trains.
fn by_condition(
    prepared: &PreparedTable,
    sql: &str,
    notes: &mut Vec<Note>,
) -> Result<Vec<bool>, InputError> {
    let table = &prepared.table;
    let in_split = |error| InputError::new(format!("In `split.test`: {error}"));
    let (expr, own_notes) = tablab_sql::resolve(table, sql).map_err(in_split)?;
    let holds = tablab_sql::condition(table, &expr).map_err(in_split)?;
    notes.extend(own_notes);
    let is_test = |row| holds.is_valid(row) && holds.value(row);
    Ok((0..table.rows()).map(is_test).collect())
}

fn by_file(prepared: &PreparedTable, file: &str) -> Result<Vec<bool>, InputError> {
    let Some(first) = prepared.first_test_row else {
        bail!("The test file `{file}` has not been given. Give it, or remove `split.test_file`.");
    };
    Ok(prepared.origins.iter().map(|&row| row >= first).collect())
}
