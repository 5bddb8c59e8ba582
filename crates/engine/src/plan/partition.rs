//! Checking a recipe's `split`, and dividing the rows by it.

use tablab_format::note::{InputError, Note};
use tablab_format::recipe::SplitOptions;
use tablab_format::schema::ColumnType;
use tablab_learn::split::{Partition, Scheme};
use tablab_table::{Column, Table};

use super::Goal;
use crate::error::refuse;
use crate::{limits, values, words};

pub fn check_split(table: &Table, split: &SplitOptions) -> Result<(), InputError> {
    for (key, share) in [("sample", split.sample), ("train", split.train)] {
        if !(share > 0.0 && share <= 1.0) {
            refuse!("`split.{key}` is a share of the rows, above 0 and at most 1, not {share}.");
        }
    }
    if split.folds == 1 || split.folds > limits::FOLDS {
        refuse!(
            "`split.folds` is 0 for none, or from 2 to the limit of {}, not {}.",
            limits::FOLDS,
            split.folds
        );
    }
    if split.group.is_some() && split.time.is_some() {
        refuse!("A split is by `group` or by `time`, not both. Remove one.");
    }
    column(table, split.group.as_deref(), "group")?;
    if column(table, split.time.as_deref(), "time")?
        .is_some_and(|column| column.kind() == ColumnType::Category)
    {
        refuse!(
            "`split.time` names a category, which has no order. Read it as a datetime or a number in `data.types`."
        );
    }
    Ok(())
}

fn column<'a>(
    table: &'a Table,
    name: Option<&str>,
    role: &str,
) -> Result<Option<&'a Column>, InputError> {
    name.map(|name| Ok(&table.columns()[values::find(table, name, &format!("split's {role}"))?]))
        .transpose()
}

pub fn divide(
    table: &Table,
    goal: &Goal,
    split: &SplitOptions,
    notes: &mut Vec<Note>,
) -> Result<Partition, InputError> {
    // A row with no group is a group of its own, under a key that no value has.
    let keys = |column: &Column| -> Vec<u64> {
        (0..column.len())
            .map(|row| values::key(column, row).unwrap_or(1 << 32 | row as u64))
            .collect()
    };
    let (partition, units) = if let Some(groups) = column(table, split.group.as_deref(), "group")? {
        (
            Partition::new(
                &goal.rows,
                &goal.target,
                Scheme::Grouped(&keys(groups)),
                split,
            ),
            "groups",
        )
    } else if let Some(times) = column(table, split.time.as_deref(), "time")? {
        let rows: Vec<u32> = goal
            .rows
            .iter()
            .copied()
            .filter(|&row| !times.is_missing(row as usize))
            .collect();
        if rows.len() < goal.rows.len() {
            let name = split.time.as_deref().unwrap_or_default();
            let blank = goal.rows.len() - rows.len();
            let message = format!(
                "Left out for having no `{name}` to split by: {}.",
                words::count(blank, "row")
            );
            notes.push(Note::warning("missing_time", message));
        }
        (
            Partition::new(&rows, &goal.target, Scheme::Timed(&keys(times)), split),
            "different times",
        )
    } else {
        (
            Partition::new(&goal.rows, &goal.target, Scheme::Random, split),
            "rows",
        )
    };
    let train = words::count(partition.train.len(), "training row");
    if partition.train.len() < 2 {
        refuse!(
            "There are too few rows to learn from: {train}. Use more rows, or raise `split.sample` or `split.train`."
        );
    }
    if partition
        .folds
        .iter()
        .any(|fold| fold.train.is_empty() || fold.held_out.is_empty())
    {
        let folds = split.folds;
        refuse!(
            "There are too few {units} for {folds} folds, with {train}. Use more rows, or lower `split.folds`."
        );
    }
    if partition.test.is_empty() && split.train < 1.0 {
        notes.push(Note::warning(
            "no_test_rows",
            format!("There are too few {units} to hold any out for testing."),
        ));
    }
    Ok(partition)
}
