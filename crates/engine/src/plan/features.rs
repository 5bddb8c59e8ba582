//! Choosing the columns to learn from.

use rayon::prelude::*;
use tablab_format::learner::Capabilities;
use tablab_format::model::DatePart;
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{Experiment, Recipe};
use tablab_format::schema::ColumnType;
use tablab_learn::dataset::{FeatureBlock, Target};
use tablab_table::Table;

use super::datetimes::DatetimeUse;
use super::text_columns::{self, TextKind};
use crate::derived::{DerivedTable, Measurement};
use crate::error::bail;
use crate::guards::{self, CheckedColumn, ColumnContext, ColumnIssue};
use crate::target::TargetSpec;
use crate::{columns, text};

pub struct SelectedFeatures {
    /// The columns, as the table spells them.
    pub names: Vec<String>,
    /// A datetime is among them, so they depend on whether the learner has trees.
    pub has_datetime: bool,
    /// Those of `names` that are read as words.
    pub texts: Vec<String>,
    columns: Vec<SelectedColumn>,
}

struct SelectedColumn {
    /// In the derived table.
    index: usize,
    /// The column of the cleaned table that it comes from.
    source: usize,
    /// Empty unless it is a datetime.
    parts: Vec<DatePart>,
}

impl SelectedFeatures {
    /// Adds to `derived` the columns that it makes.
    pub fn select(
        derived: &mut DerivedTable,
        context: &ColumnContext,
        recipe: &Recipe,
        experiment: &Experiment,
        notes: &mut Vec<Note>,
    ) -> Result<Self, InputError> {
        let table = &derived.table;
        let target_spec = context.target_spec;
        let listed = experiment.features.as_ref().or(recipe.features.as_ref());
        let capabilities = experiment.learner.capabilities();
        let mut offered = match listed {
            Some(names) => named(table, names, target_spec, experiment.features.is_some())?,
            None => all_but_target_and_group(table, target_spec, recipe),
        };
        let named_texts = text_columns::named(table, recipe, experiment)?;
        let mut texts = named_texts.clone().unwrap_or_default();
        let unused = Vec::from_iter(texts.iter().copied().filter(|own| !offered.contains(own)));
        notes.extend(text_columns::unused_note(&names_of(table, &unused)));
        let measure = |&index: &usize| {
            Some((
                index,
                Measurement::to_learn_from(table, index, &recipe.data)?,
            ))
        };
        let measurements: Vec<_> = offered
            .par_iter()
            .filter(|index| !texts.contains(index))
            .filter_map(measure)
            .collect();
        for (index, measurement) in measurements {
            notes.push(derived.replace(index, measurement));
        }
        let table = &derived.table;
        if named_texts.is_none() && capabilities.chooses_members {
            let is_text =
                |&index: &usize| TextKind::of(&table.columns()[index], context.rows).is_some();
            texts = offered.iter().copied().filter(is_text).collect();
            notes.extend(text_columns::found_note(&names_of(table, &texts)));
        }
        if listed.is_none() && !capabilities.needs_target {
            keep_numbers(table, &mut offered, &texts, notes)?;
        }
        let kept = usable(table, &offered, listed.is_some(), &texts, context, notes)?;
        offered.retain(|index| texts.contains(index));
        let mut selected = Self {
            names: names_of(table, &kept),
            texts: names_of(table, &offered),
            has_datetime: false,
            columns: Vec::new(),
        };
        for index in kept {
            if derived.table.columns()[index].kind() == ColumnType::Datetime {
                notes.push(selected.add_datetime(derived, index, context.rows, capabilities));
            } else {
                selected.add(index, index, Vec::new());
            }
        }
        Ok(selected)
    }

    fn add(&mut self, index: usize, source: usize, parts: Vec<DatePart>) {
        self.columns.push(SelectedColumn {
            index,
            source,
            parts,
        });
    }

    fn add_datetime(
        &mut self,
        derived: &mut DerivedTable,
        index: usize,
        rows: &[u32],
        capabilities: Capabilities,
    ) -> Note {
        self.has_datetime = true;
        let name = derived.table.names()[index].clone();
        let column = derived.table.columns()[index].clone();
        let is_months = derived.is_derived(&name);
        let mut used = DatetimeUse::new(&column, rows, is_months, capabilities);
        let trend = used.has_trend.then(|| derived.add_trend(index)).flatten();
        if used.has_trend && trend.is_none() {
            used = DatetimeUse::without_trend(&column, rows);
        }
        if !used.parts.is_empty() {
            self.add(index, index, used.parts.clone());
        }
        if let Some(trend) = trend {
            self.add(trend, index, Vec::new());
        }
        used.note(&name)
    }

    /// For each feature that the learners see: its column's index in the derived table, and for a
    /// datetime the part.
    pub fn inputs(&self) -> impl Iterator<Item = (usize, Option<DatePart>)> {
        self.columns
            .iter()
            .flat_map(|SelectedColumn { index, parts, .. }| {
                let whole = parts.is_empty().then_some(None);
                let parts = parts.iter().copied().map(Some).chain(whole);
                parts.map(move |part| (*index, part))
            })
    }

    /// For each of [`Self::inputs`], the index of the column that it comes from.
    pub fn sources(&self) -> impl Iterator<Item = usize> {
        let repeated = |column: &SelectedColumn| vec![column.source; column.parts.len().max(1)];
        self.columns.iter().flat_map(repeated)
    }

    /// One for each of [`Self::inputs`].
    pub fn blocks(&self, table: &Table) -> Vec<FeatureBlock> {
        let of_column = |column: &SelectedColumn| {
            columns::features(&table.columns()[column.index], &column.parts)
        };
        let by_column: Vec<_> = self.columns.par_iter().map(of_column).collect();
        by_column.concat()
    }
}

fn names_of(table: &Table, indices: &[usize]) -> Vec<String> {
    let name = |&index: &usize| table.names()[index].clone();
    indices.iter().map(name).collect()
}

/// Without a target, a category is more often a label to compare with than a measurement.
fn keep_numbers(
    table: &Table,
    offered: &mut Vec<usize>,
    texts: &[usize],
    notes: &mut Vec<Note>,
) -> Result<(), InputError> {
    let is_number = |index: &usize| {
        table.columns()[*index].kind() == ColumnType::Number || texts.contains(index)
    };
    let (numbers, others): (Vec<usize>, Vec<usize>) =
        offered.iter().partition(|own| is_number(own));
    if numbers.is_empty() {
        bail!("There is no number column to learn from. Name the columns to use in `features`.");
    }
    if !others.is_empty() {
        let message = format!(
            "Without a target, only numbers are used, unless others are named as features. That \
             leaves out {}.",
            text::names(&names_of(table, &others))
        );
        notes.push(Note::info("numbers_only", message));
    }
    *offered = numbers;
    Ok(())
}

/// Those of `offered` that are used. Columns that are listed, and `texts`, are always used.
fn usable(
    table: &Table,
    offered: &[usize],
    are_listed: bool,
    texts: &[usize],
    context: &ColumnContext,
    notes: &mut Vec<Note>,
) -> Result<Vec<usize>, InputError> {
    let find_issue = |index: &usize| match texts.contains(index) {
        true => None,
        false => ColumnIssue::of(table, *index, context),
    };
    let issues: Vec<Option<ColumnIssue>> = offered.par_iter().map(find_issue).collect();
    let is_usable = |issue: &Option<ColumnIssue>| {
        are_listed
            || !issue
                .as_ref()
                .is_some_and(|issue| issue.excludes_by_default)
    };
    let has_usable = issues.iter().any(is_usable);
    let mut kept = Vec::new();
    let mut checked = Vec::new();
    for (&index, issue) in offered.iter().zip(&issues) {
        let is_last_resort =
            !has_usable && issue.as_ref().is_some_and(|issue| issue.is_last_resort);
        let is_kept = is_usable(issue) || is_last_resort;
        kept.extend(is_kept.then_some(index));
        checked.extend(issue.as_ref().map(|issue| CheckedColumn {
            name: &table.names()[index],
            issue,
            is_kept,
        }));
    }
    if kept.is_empty() {
        let reason = |column: &CheckedColumn| format!(" {}", column.issue.evidence);
        let reasons: String = checked.iter().take(3).map(reason).collect();
        let purpose = match context.target_spec.target {
            Target::None => "learn".to_owned(),
            _ => format!("predict `{}`", context.target_spec.name),
        };
        let is_text = |column: &CheckedColumn| column.issue.code == "free_text";
        let remedy = match checked.iter().any(is_text) {
            true => "Name some in `features`, or read a text as words with `preprocess.text`.",
            false => "Name some in `features`.",
        };
        bail!("There is no column to {purpose} from.{reasons} {remedy}");
    }
    notes.extend(guards::column_notes(checked, &names_of(table, &kept)));
    Ok(kept)
}

fn all_but_target_and_group(
    table: &Table,
    target_spec: &TargetSpec,
    recipe: &Recipe,
) -> Vec<usize> {
    let group = recipe
        .split
        .group
        .as_deref()
        .and_then(|name| table.find(name));
    let is_offered =
        |&index: &usize| table.names()[index] != target_spec.name && Some(index) != group;
    (0..table.names().len()).filter(is_offered).collect()
}

/// The recipe's shared list may hold one experiment's target, which that experiment passes over.
fn named(
    table: &Table,
    names: &[String],
    target_spec: &TargetSpec,
    is_own_list: bool,
) -> Result<Vec<usize>, InputError> {
    let mut indices = Vec::new();
    let mut seen = vec![false; table.names().len()];
    for name in names {
        let index = columns::find(table, name, "feature")?;
        if table.names()[index] == target_spec.name {
            if is_own_list && matches!(target_spec.target, Target::None) {
                bail!(
                    "`{}` cannot be both a feature and the label of `compare_with`. Remove it from \
                     `features`.",
                    target_spec.name
                );
            } else if is_own_list {
                bail!(
                    "The target `{}` cannot be one of its own `features`. Remove it from them.",
                    target_spec.name
                );
            }
        } else if !std::mem::replace(&mut seen[index], true) {
            indices.push(index);
        }
    }
    Ok(indices)
}
