//! Choosing the columns to learn from.

use rayon::prelude::*;
use tablab_format::model::DatePart;
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{Experiment, Recipe};
use tablab_format::schema::ColumnType;
use tablab_learn::dataset::FeatureBlock;
use tablab_learn::transformers::date_parts::DateParts;
use tablab_table::{Column, Table};

use crate::error::bail;
use crate::guards::{self, CheckedColumn, ColumnIssue};
use crate::target::TargetSpec;
use crate::{columns, text};

pub struct SelectedFeatures {
    /// The columns, as the table spells them.
    pub names: Vec<String>,
    columns: Vec<SelectedColumn>,
}

struct SelectedColumn {
    /// In the table.
    index: usize,
    /// Empty unless it is a datetime.
    parts: Vec<DatePart>,
}

impl SelectedFeatures {
    /// Looks at the training `rows` alone.
    pub fn select(
        table: &Table,
        target_spec: &TargetSpec,
        rows: &[u32],
        recipe: &Recipe,
        experiment: &Experiment,
        notes: &mut Vec<Note>,
    ) -> Result<Self, InputError> {
        let listed = experiment.features.as_ref().or(recipe.features.as_ref());
        let offered = match listed {
            Some(names) => named(table, names, target_spec, experiment.features.is_some())?,
            None => all_but_target_and_group(table, target_spec, recipe),
        };
        let find_issue =
            |&index: &usize| ColumnIssue::of(&table.names()[index], &table.columns()[index], rows);
        let issues: Vec<Option<ColumnIssue>> = offered.par_iter().map(find_issue).collect();
        let mut kept = Vec::new();
        let mut checked = Vec::new();
        for (&index, issue) in offered.iter().zip(&issues) {
            let is_excluded = issue
                .as_ref()
                .is_some_and(|issue| issue.excludes_by_default);
            let is_kept = listed.is_some() || !is_excluded;
            let name = &table.names()[index];
            kept.extend(is_kept.then_some(index));
            checked.extend(issue.as_ref().map(|issue| CheckedColumn {
                name,
                issue,
                is_kept,
            }));
        }
        if kept.is_empty() {
            let reason = |column: &CheckedColumn| format!(" {}", column.issue.evidence);
            let reasons: String = checked.iter().take(3).map(reason).collect();
            let target = &target_spec.name;
            bail!(
                "There is no column to predict `{target}` from.{reasons} Name some in `features`."
            );
        }
        let names: Vec<String> = kept
            .iter()
            .map(|&index| table.names()[index].clone())
            .collect();
        notes.extend(guards::column_notes(checked, &names));
        let mut columns = Vec::new();
        for (index, name) in kept.into_iter().zip(&names) {
            let parts = date_parts(&table.columns()[index], rows);
            notes.extend(date_parts_note(name, &parts));
            columns.push(SelectedColumn { index, parts });
        }
        Ok(Self { names, columns })
    }

    /// For each feature that the learners see: its column's index in the table, and for a datetime
    /// the part.
    pub fn inputs(&self) -> impl Iterator<Item = (usize, Option<DatePart>)> {
        self.columns
            .iter()
            .flat_map(|SelectedColumn { index, parts }| {
                let whole = parts.is_empty().then_some(None);
                let parts = parts.iter().copied().map(Some).chain(whole);
                parts.map(move |part| (*index, part))
            })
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
            if is_own_list {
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

/// This transformer is fitted once, on all the training rows, so that every fold has the same
/// features. It only drops constant parts, and so learns nothing of the target.
fn date_parts(column: &Column, rows: &[u32]) -> Vec<DatePart> {
    if column.kind() != ColumnType::Datetime {
        return Vec::new();
    }
    let seconds = rows
        .iter()
        .filter_map(|&row| column.number_at(row as usize));
    DateParts { feature: 0 }.fit_seconds(seconds).parts
}

fn date_parts_note(name: &str, parts: &[DatePart]) -> Option<Note> {
    let names: Vec<&str> = parts.iter().map(|part| part.name()).collect();
    let message = format!(
        "The datetime `{name}` is used as its {}.",
        text::list(&names, "and")
    );
    (!parts.is_empty()).then(|| Note::info("datetime_parts", message))
}
