//! Checking a recipe's `split`, and dividing the rows by it.

use std::sync::Arc;

use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{Folds, Recipe, SplitKeys, SplitOptions};
use tablab_format::schema::ColumnType;
use tablab_learn::dataset::RowKeys;
use tablab_learn::model_selection::{Fold, Partition, SplitStrategy};
use tablab_table::{Column, Table};

use super::test_rows;
use crate::derived::{DerivedTable, Measurement};
use crate::error::bail;
use crate::prepare::PreparedTable;
use crate::target::TargetSpec;
use crate::{columns, guards, limits, text};

pub fn check_split(table: &Table, recipe: &Recipe) -> Result<(), InputError> {
    let split = &recipe.split.keys();
    for (key, share) in [("sample", split.sample), ("train", split.train)] {
        if !(share > 0.0 && share <= 1.0) {
            bail!("`split.{key}` is a share of the rows, above 0 and at most 1, not {share}.");
        }
    }
    check_folds(split)?;
    check_resampling(split)?;
    if split.group.is_some() && split.time.is_some() {
        bail!("A split is by `group` or by `time`, not both. Remove one.");
    }
    find(table, split.group.as_deref(), "group")?;
    if let Some(index) = find(table, split.time.as_deref(), "time")?
        && table.columns()[index].kind() == ColumnType::Category
        && Measurement::of(table, index, &recipe.data).is_none()
    {
        bail!(
            "`split.time` names a category, which has no order. Read it as a datetime or a number \
             in `data.types`."
        );
    }
    Ok(())
}

fn check_folds(split: &SplitKeys) -> Result<(), InputError> {
    match split.folds {
        Folds::Count(count) if count == 1 || count > limits::FOLDS => bail!(
            "`split.folds` is 0 for none, \"loo\" to leave one out, or from 2 to the limit of {}, \
             not {count}.",
            limits::FOLDS
        ),
        Folds::LEAVE_ONE_OUT if split.group.is_some() || split.time.is_some() => bail!(
            "Leave-one-out holds out single rows, so it cannot go by `group` or `time`. Give \
             `split.folds` a number."
        ),
        _ => Ok(()),
    }
}

fn check_resampling(split: &SplitKeys) -> Result<(), InputError> {
    let counts = [
        ("repeats", split.repeats, 1, limits::REPEATS),
        (
            "bootstrap",
            split.bootstrap,
            limits::MIN_RESAMPLES,
            limits::RESAMPLES,
        ),
    ];
    for (key, count, least, limit) in counts {
        if let Some(count) = count.filter(|count| !(least..=limit).contains(count)) {
            bail!("`split.{key}` is from {least} to the limit of {limit}, not {count}.");
        }
    }
    Ok(())
}

fn find(table: &Table, name: Option<&str>, role: &str) -> Result<Option<usize>, InputError> {
    name.map(|name| columns::find(table, name, &format!("split's {role}")))
        .transpose()
}

/// A time that is written as a measurement, such as `1949-01`, is converted in `derived`.
pub fn split_rows(
    prepared: &PreparedTable,
    derived: &mut DerivedTable,
    target_spec: &TargetSpec,
    recipe: &Recipe,
    notes: &mut Vec<Note>,
) -> Result<(Partition, RowKeys), InputError> {
    let split = &recipe.split.keys();
    let mut rows = target_spec.rows.clone();
    let mut keys = RowKeys::None;
    if let Some(index) = find(&derived.table, split.group.as_deref(), "group")? {
        let groups = &derived.table.columns()[index];
        notes.extend(missing_group(&derived.table.names()[index], groups, &rows));
        keys = RowKeys::Groups(row_keys(groups));
    } else if let Some(index) = find(&derived.table, split.time.as_deref(), "time")? {
        if let Some(measurement) = Measurement::of(&derived.table, index, &recipe.data) {
            notes.push(derived.replace(index, measurement));
        }
        let times = &derived.table.columns()[index];
        rows.retain(|&row| !times.is_missing(row as usize));
        let n_missing = target_spec.rows.len() - rows.len();
        notes.extend(missing_time(&derived.table.names()[index], n_missing));
        keys = RowKeys::Times(row_keys(times));
    }
    let (strategy, units) = match &keys {
        RowKeys::None => (SplitStrategy::Random, "rows"),
        RowKeys::Groups(keys) => (SplitStrategy::Grouped(keys), "groups"),
        RowKeys::Times(keys) => (SplitStrategy::Timed(keys), "different times"),
    };
    let mut options = recipe.split.clone();
    let given_test_rows = test_rows::take(prepared, split, &mut rows, notes)?;
    if given_test_rows.is_some() {
        options.train = 1.0;
    }
    let mut partition = Partition::new(&rows, &target_spec.target, strategy, &options);
    partition.test.extend(given_test_rows.unwrap_or_default());
    notes.extend(check_sizes(&partition, &options, units)?);
    Ok((partition, keys))
}

/// A row with no group is a group of its own, under a key that no value has.
fn row_keys(column: &Column) -> Arc<[u64]> {
    let key = |row| columns::key(column, row).unwrap_or(1 << 32 | row as u64);
    (0..column.len()).map(key).collect()
}

fn missing_group(name: &str, groups: &Column, rows: &[u32]) -> Option<Note> {
    let is_missing = |row: &&u32| groups.is_missing(**row as usize);
    let n_missing = rows.iter().filter(is_missing).count();
    let message = format!(
        "The group `{name}` is missing in {}. Each counts as a group of its own, so rows that \
         belong together may land on both sides of the split.",
        text::count(n_missing, "row")
    );
    let fix = guards::filter_out_missing(name);
    (n_missing > 0).then(|| Note::warning("missing_group", message).with_fix(fix))
}

fn missing_time(name: &str, n_missing: usize) -> Option<Note> {
    let rows = text::count(n_missing, "row");
    let message = format!("Left out for having no `{name}` to split by: {rows}.");
    (n_missing > 0).then(|| Note::warning("missing_time", message))
}

/// `units` are what the split keeps whole.
fn check_sizes(
    partition: &Partition,
    split: &SplitOptions,
    units: &str,
) -> Result<Option<Note>, InputError> {
    let train = text::count(partition.train.len(), "training row");
    if partition.train.len() < 2 {
        bail!(
            "There are too few rows to learn from: {train}. Use more rows, or raise `split.sample` \
             or `split.train`."
        );
    }
    let is_empty = |fold: &Fold| fold.train.is_empty() || fold.held_out.is_empty();
    if !split.is_leave_one_out() && partition.folds.iter().any(is_empty) {
        let folds = split.folds;
        bail!(
            "There are too few {units} for {folds} folds, with {train}. Use more rows, or lower \
             `split.folds`."
        );
    }
    let message = format!("There are too few {units} to hold any out for testing.");
    let lacks_test_rows = partition.test.is_empty() && split.train < 1.0;
    Ok(lacks_test_rows.then(|| Note::warning("no_test_rows", message)))
}
