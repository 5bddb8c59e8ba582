//! Checking a recipe's `split`, and dividing the rows by it.

use tablab_format::note::{InputError, Note};
use tablab_format::recipe::SplitOptions;
use tablab_format::schema::ColumnType;
use tablab_learn::model_selection::{Partition, SplitStrategy};
use tablab_table::{Column, Table};

use crate::error::bail;
use crate::target::TargetSpec;
use crate::{columns, limits, text};

pub fn check_split(table: &Table, split: &SplitOptions) -> Result<(), InputError> {
    for (key, share) in [("sample", split.sample), ("train", split.train)] {
        if !(share > 0.0 && share <= 1.0) {
            bail!("`split.{key}` is a share of the rows, above 0 and at most 1, not {share}.");
        }
    }
    if split.folds == 1 || split.folds > limits::FOLDS {
        bail!(
            "`split.folds` is 0 for none, or from 2 to the limit of {}, not {}.",
            limits::FOLDS,
            split.folds
        );
    }
    if split.group.is_some() && split.time.is_some() {
        bail!("A split is by `group` or by `time`, not both. Remove one.");
    }
    column(table, split.group.as_deref(), "group")?;
    if column(table, split.time.as_deref(), "time")?
        .is_some_and(|column| column.kind() == ColumnType::Category)
    {
        bail!(
            "`split.time` names a category, which has no order. Read it as a datetime or a number \
             in `data.types`."
        );
    }
    Ok(())
}

fn column<'a>(
    table: &'a Table,
    name: Option<&str>,
    role: &str,
) -> Result<Option<&'a Column>, InputError> {
    name.map(|name| Ok(&table.columns()[columns::find(table, name, &format!("split's {role}"))?]))
        .transpose()
}

pub fn split_rows(
    table: &Table,
    target_spec: &TargetSpec,
    split: &SplitOptions,
    notes: &mut Vec<Note>,
) -> Result<Partition, InputError> {
    // A row with no group is a group of its own, under a key that no value has.
    let keys = |column: &Column| -> Vec<u64> {
        (0..column.len())
            .map(|row| columns::key(column, row).unwrap_or(1 << 32 | row as u64))
            .collect()
    };
    let (partition, units) = if let Some(groups) = column(table, split.group.as_deref(), "group")? {
        (
            Partition::new(
                &target_spec.rows,
                &target_spec.target,
                SplitStrategy::Grouped(&keys(groups)),
                split,
            ),
            "groups",
        )
    } else if let Some(times) = column(table, split.time.as_deref(), "time")? {
        let rows: Vec<u32> = target_spec
            .rows
            .iter()
            .copied()
            .filter(|&row| !times.is_missing(row as usize))
            .collect();
        if rows.len() < target_spec.rows.len() {
            let name = split.time.as_deref().unwrap_or_default();
            let n_missing = target_spec.rows.len() - rows.len();
            let message = format!(
                "Left out for having no `{name}` to split by: {}.",
                text::count(n_missing, "row")
            );
            notes.push(Note::warning("missing_time", message));
        }
        (
            Partition::new(
                &rows,
                &target_spec.target,
                SplitStrategy::Timed(&keys(times)),
                split,
            ),
            "different times",
        )
    } else {
        (
            Partition::new(
                &target_spec.rows,
                &target_spec.target,
                SplitStrategy::Random,
                split,
            ),
            "rows",
        )
    };
    let train = text::count(partition.train.len(), "training row");
    if partition.train.len() < 2 {
        bail!(
            "There are too few rows to learn from: {train}. Use more rows, or raise `split.sample` \
             or `split.train`."
        );
    }
    if partition
        .folds
        .iter()
        .any(|fold| fold.train.is_empty() || fold.held_out.is_empty())
    {
        let folds = split.folds;
        bail!(
            "There are too few {units} for {folds} folds, with {train}. Use more rows, or lower \
             `split.folds`."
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
