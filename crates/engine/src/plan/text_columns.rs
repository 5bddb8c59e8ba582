//! Which columns are read as words: those that are named, or those that look like text.

use std::collections::BTreeSet;

use tablab_format::model::text::is_unspaced;
use tablab_format::note::{InputError, Note};
use tablab_format::recipe::{Action, Experiment, Recipe, Step, preprocess};
use tablab_format::schema::ColumnType;
use tablab_table::{Column, Table};

use crate::derived::Measurement;
use crate::error::bail;
use crate::prepare::PreparedTable;
use crate::{columns, text};

/// With fewer different values, each has rows enough to be a level.
const MIN_LEVELS: usize = 50;
/// In fewer rows, anything may be all different by chance.
const MIN_ROWS: usize = 15;
/// With more different values than this share of the rows, a column is no category.
const UNIQUE_SHARE: f64 = 0.6;
const MIN_VOCABULARY: usize = 6;
const WORDS_IN_NAME: f64 = 1.5;
const WORDS_IN_PHRASE: f64 = 3.0;
const WORDS_IN_SENTENCE: f64 = 6.0;
/// In a script without spaces.
const LETTERS_PER_WORD: f64 = 2.0;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TextKind {
    /// Sentences, or phrases that seldom come again.
    FreeText,
    /// Many short names that share words, such as job titles.
    DirtyCategory,
}

impl TextKind {
    pub fn of(column: &Column, rows: &[u32]) -> Option<Self> {
        if column.kind() != ColumnType::Category {
            return None;
        }
        let counts = columns::level_counts(column, rows);
        let n_known: usize = counts.iter().sum();
        let levels = column.levels().into_iter().zip(counts);
        let used = Vec::from_iter(levels.filter_map(|(level, count)| (count > 0).then_some(level)));
        if !has_vocabulary(&used) {
            return None;
        }
        let mean_words =
            used.iter().map(|level| count_words(level)).sum::<f64>() / used.len() as f64;
        let is_unique = n_known >= MIN_ROWS && used.len() as f64 > UNIQUE_SHARE * n_known as f64;
        let has_many = used.len() >= MIN_LEVELS;
        if is_unique {
            // Shorter ones are more often names or IDs.
            return (mean_words >= WORDS_IN_PHRASE).then_some(Self::FreeText);
        }
        match mean_words {
            _ if !has_many => None,
            WORDS_IN_SENTENCE.. => Some(Self::FreeText),
            WORDS_IN_NAME.. => Some(Self::DirtyCategory),
            _ => None,
        }
    }
}

/// Else only their numbers differ, as in "Sample of batch 17". Those would tell the file's order.
fn has_vocabulary(texts: &[&str]) -> bool {
    let words = texts
        .iter()
        .flat_map(|text| text.split(|letter: char| !letter.is_alphabetic()));
    let mut seen = BTreeSet::new();
    words
        .filter(|word| !word.is_empty())
        .any(|word| seen.insert(word) && seen.len() >= MIN_VOCABULARY)
}

fn count_words(text: &str) -> f64 {
    let n_unspaced = text.chars().filter(|&letter| is_unspaced(letter)).count();
    (text.split_whitespace().count() as f64).max(n_unspaced as f64 / LETTERS_PER_WORD)
}

/// The columns that `preprocess.text` names, if the experiment has that key. A column that a step
/// has dropped is passed over, as the page names text columns unasked.
pub fn named(
    table: &Table,
    recipe: &Recipe,
    experiment: &Experiment,
) -> Result<Option<Vec<usize>>, InputError> {
    let Some(given) = experiment.preprocess(preprocess::TEXT) else {
        return Ok(None);
    };
    let mut indices = Vec::new();
    for name in preprocess::text_columns(given).map_err(InputError::new)? {
        let drops_it = |step: &Step| match &step.action {
            Action::Drop(names) => names.iter().any(|own| own.eq_ignore_ascii_case(&name)),
            _ => false,
        };
        if table.find(&name).is_none() && recipe.steps.iter().any(drops_it) {
            continue;
        }
        let index = columns::find(table, &name, "text column")?;
        let kind = table.columns()[index].kind();
        if kind != ColumnType::Category {
            bail!(
                "`text` names `{name}`, which is a {}. Read it as a category in `data.types`, or \
                 remove it from `text`.",
                kind.name()
            );
        }
        indices.push(index);
    }
    Ok(Some(indices))
}

pub fn found_note(names: &[String]) -> Option<Note> {
    names.first()?;
    let message = format!(
        "Read as words: {}. To choose the text columns, list them in `preprocess.text`.",
        text::names(names)
    );
    Some(Note::info("text_found", message))
}

pub fn unused_note(names: &[String]) -> Option<Note> {
    names.first()?;
    let message = format!(
        "Named as text, but not among the features: {}.",
        text::names(names)
    );
    Some(Note::info("text_unused", message))
}

/// The columns of free text among those that an experiment may learn from.
pub fn free_text_columns(
    prepared: &PreparedTable,
    recipe: &Recipe,
    experiment: &Experiment,
) -> Vec<String> {
    let table = &prepared.table;
    let find = |name: &String| table.find(name);
    let listed = experiment.features.as_ref().or(recipe.features.as_ref());
    let others = [Some(&experiment.target), recipe.split.group.as_ref()];
    let rows = Vec::from_iter(0..table.rows() as u32);
    let is_free_text = |&index: &usize| {
        listed.is_none_or(|names| names.iter().any(|name| find(name) == Some(index)))
            && !others.iter().any(|name| name.and_then(find) == Some(index))
            && TextKind::of(&table.columns()[index], &rows) == Some(TextKind::FreeText)
            && Measurement::to_learn_from(table, index, &recipe.data).is_none()
    };
    let indices = (0..table.names().len()).filter(is_free_text);
    indices.map(|index| table.names()[index].clone()).collect()
}
