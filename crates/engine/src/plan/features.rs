//! Choosing the columns to learn from.

use rayon::prelude::*;
use tablab_format::fix::Fix;
use tablab_format::model::DatePart;
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{Experiment, Recipe};
use tablab_format::schema::ColumnType;
use tablab_learn::data::Values;
use tablab_table::{Column, Table};

use super::Goal;
use crate::error::refuse;
use crate::guards::Flaw;
use crate::{values, words};

pub struct Features {
    /// As the table spells them.
    pub columns: Vec<String>,
    /// What the learners see: a column's index in the table, and for a datetime one of its parts.
    pub inputs: Vec<(usize, Option<DatePart>)>,
}

impl Features {
    /// Judges the columns by the training `rows` alone.
    pub fn choose(
        table: &Table,
        goal: &Goal,
        rows: &[u32],
        recipe: &Recipe,
        experiment: &Experiment,
        notes: &mut Vec<Note>,
    ) -> Result<Self, InputError> {
        let listed = experiment.features.as_ref().or(recipe.features.as_ref());
        let offered = match listed {
            Some(names) => named(table, names, goal, experiment.features.is_some())?,
            None => {
                let group = recipe
                    .split
                    .group
                    .as_deref()
                    .and_then(|name| table.find(name));
                let wanted =
                    |&index: &usize| table.names()[index] != goal.name && Some(index) != group;
                (0..table.names().len()).filter(wanted).collect()
            }
        };
        let flaw = |&index: &usize| {
            (
                index,
                Flaw::of(&table.names()[index], &table.columns()[index], rows),
            )
        };
        let judged: Vec<(usize, Option<Flaw>)> = offered.par_iter().map(flaw).collect();
        let is_kept = |flaw: &Option<Flaw>| {
            listed.is_some() || flaw.as_ref().is_none_or(|flaw| !flaw.disqualifies)
        };
        let kept: Vec<usize> = judged
            .iter()
            .filter(|(_, flaw)| is_kept(flaw))
            .map(|&(index, _)| index)
            .collect();
        let mut features = Self {
            columns: kept
                .iter()
                .map(|&index| table.names()[index].clone())
                .collect(),
            inputs: Vec::new(),
        };
        if kept.is_empty() {
            let reasons: String = judged
                .iter()
                .flat_map(|(_, flaw)| flaw)
                .take(3)
                .map(|flaw| format!(" {}", flaw.evidence))
                .collect();
            refuse!(
                "There is no column to predict `{}` from.{reasons} Name some in `features`.",
                goal.name
            );
        }
        let flawed = judged.iter().filter_map(|(index, flaw)| {
            Some((&table.names()[*index], flaw.as_ref()?, is_kept(flaw)))
        });
        features.add_notes(flawed.collect(), notes);
        for index in kept {
            let name = &table.names()[index];
            let column = &table.columns()[index];
            if column.kind() == ColumnType::Datetime {
                let parts = varying_parts(column, rows);
                let names = words::list(
                    &parts.iter().map(|part| part.name()).collect::<Vec<_>>(),
                    "and",
                );
                notes.push(Note::info(
                    "datetime_parts",
                    format!("The datetime `{name}` is used as its {names}."),
                ));
                features
                    .inputs
                    .extend(parts.into_iter().map(|part| (index, Some(part))));
            } else {
                features.inputs.push((index, None));
            }
        }
        Ok(features)
    }

    /// One note for each flawed column, but one for all that share a flaw where there are many.
    fn add_notes(&self, mut flawed: Vec<(&String, &Flaw, bool)>, notes: &mut Vec<Note>) {
        const TOLD_APART: usize = 5;
        flawed.sort_by_key(|(_, flaw, kept)| (*kept, flaw.code));
        for alike in flawed.chunk_by(|a, b| (a.1.code, a.2) == (b.1.code, b.2)) {
            for group in alike.chunks(if alike.len() > TOLD_APART {
                alike.len()
            } else {
                1
            }) {
                let names: Vec<String> = group.iter().map(|each| each.0.clone()).collect();
                let (_, flaw, kept) = group[0];
                let others = if names.len() > 1 {
                    format!(" The same holds for {}.", words::names(&names[1..]))
                } else {
                    String::new()
                };
                notes.push(if kept {
                    Note {
                        fix: self.without(&names),
                        ..Note::warning(flaw.code, format!("{}{others}", flaw.evidence))
                    }
                } else {
                    let subject = if names.len() > 1 { "They are" } else { "It is" };
                    let message = format!(
                        "{}{others} {subject} left out unless named in `features`.",
                        flaw.evidence
                    );
                    let fix = Fix::AddFeatures {
                        features: [&self.columns[..], &names].concat(),
                        with: names,
                    };
                    Note::info(flaw.code, message).with_fix(fix)
                });
            }
        }
    }

    /// The fix that leaves `names` out, unless nothing would be left.
    pub fn without(&self, names: &[String]) -> Option<Fix> {
        let features: Vec<String> = self
            .columns
            .iter()
            .filter(|name| !names.contains(name))
            .cloned()
            .collect();
        (!features.is_empty()).then(|| Fix::RemoveFeatures {
            without: names.to_vec(),
            features,
        })
    }

    pub fn values(&self, table: &Table) -> Vec<Values> {
        self.inputs
            .par_iter()
            .map(|&(index, part)| values::of_feature(&table.columns()[index], part))
            .collect()
    }
}

/// The recipe's shared list may hold one experiment's target, which that experiment passes over.
fn named(
    table: &Table,
    names: &[String],
    goal: &Goal,
    is_own_list: bool,
) -> Result<Vec<usize>, InputError> {
    let mut indices = Vec::new();
    let mut seen = vec![false; table.names().len()];
    for name in names {
        let index = values::find(table, name, "feature")?;
        if table.names()[index] == goal.name {
            if is_own_list {
                refuse!(
                    "The target `{}` cannot be one of its own `features`. Remove it from them.",
                    goal.name
                );
            }
        } else if !std::mem::replace(&mut seen[index], true) {
            indices.push(index);
        }
    }
    Ok(indices)
}

/// A date has no use for its hour. At least one part is given.
fn varying_parts(column: &Column, rows: &[u32]) -> Vec<DatePart> {
    let varies = |&part: &DatePart| {
        let mut known = rows
            .iter()
            .filter_map(|&row| values::date_part(column, row as usize, part));
        known
            .next()
            .is_some_and(|first| known.any(|other| other != first))
    };
    let parts: Vec<DatePart> = DatePart::ALL.into_iter().filter(varies).collect();
    if parts.is_empty() {
        vec![DatePart::Hour]
    } else {
        parts
    }
}
