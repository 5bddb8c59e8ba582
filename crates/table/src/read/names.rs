//! Makes column names usable, and matches one file's names with another's.

use std::collections::{BTreeMap, BTreeSet};

use tablab_format::note::Note;

use crate::message::quote_list;
use crate::table::find_name;

/// Gives every column a name of its own. One without a name is called by its position.
pub(super) fn make_unique(written: &[String], notes: &mut Vec<Note>) -> Vec<String> {
    let spaced: Vec<String> = written.iter().map(|name| one_line(name)).collect();
    let reserved: BTreeSet<&String> = spaced.iter().collect();
    let mut taken = BTreeSet::new();
    let mut renamed = Vec::new();
    let mut repeats: BTreeMap<String, usize> = BTreeMap::new();
    let mut names = Vec::new();
    for (at, given) in spaced.iter().enumerate() {
        let stem = if given.is_empty() {
            format!("column_{}", at + 1)
        } else {
            given.clone()
        };
        let mut name = stem.clone();
        while taken.contains(&name) || name != *given && reserved.contains(&name) {
            let count = repeats
                .entry(stem.clone())
                .and_modify(|count| *count += 1)
                .or_insert(2);
            name = format!("{stem}_{count}");
        }
        if !given.is_empty() && name != *given {
            renamed.push(name.clone());
        }
        taken.insert(name.clone());
        names.push(name);
    }
    if !renamed.is_empty() {
        let message = format!(
            "Some columns share a name, so the later ones are called {}.",
            quote_list(&renamed)
        );
        notes.push(Note::info("repeated_names", message));
    }
    names
}

/// A name that was wrapped in its cell, or has a space that does not break, could not be typed as
/// it stands.
fn one_line(name: &str) -> String {
    let words = name
        .split(|c: char| c.is_whitespace() && c != ' ')
        .map(str::trim)
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// Where each of `wanted` is among `names`. Case and padding may differ, and so may spaces for
/// underscores.
pub(super) fn locate<'a>(
    wanted: impl Iterator<Item = &'a str> + Clone,
    names: &[String],
) -> Vec<Option<usize>> {
    let exact: BTreeMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let mut found: Vec<Option<usize>> = wanted
        .clone()
        .map(|name| exact.get(name).copied())
        .collect();
    let taken: BTreeSet<usize> = found.iter().flatten().copied().collect();
    let free = names
        .iter()
        .enumerate()
        .rev()
        .filter(|(at, _)| !taken.contains(at));
    let mut alike: BTreeMap<String, usize> =
        free.map(|(at, name)| (normalise_name(name), at)).collect();
    for (place, name) in found
        .iter_mut()
        .zip(wanted)
        .filter(|(place, _)| place.is_none())
    {
        *place = alike.remove(&normalise_name(name));
    }
    found
}

/// What is left of a name without its case, spaces and underscores, which a scored file may write
/// otherwise.
pub fn normalise_name(name: &str) -> String {
    name.chars()
        .filter(|&c| !c.is_whitespace() && c != '_')
        .flat_map(char::to_lowercase)
        .collect()
}

/// The settings that name a column, by that column's position. One that names none gets a note.
pub(super) fn by_column<'a, T>(
    settings: impl IntoIterator<Item = (&'a String, &'a T)>,
    names: &[String],
    notes: &mut Vec<Note>,
) -> Vec<Option<&'a T>> {
    let mut found = vec![None; names.len()];
    for (name, setting) in settings {
        match find_name(names, name) {
            Some(at) => found[at] = Some(setting),
            None => {
                let hint = tablab_format::suggest::hint(name, names.iter().map(String::as_str));
                let message = format!(
                    "A reading option is set for `{name}`, but the file has no such column. {hint}"
                );
                notes.push(Note::warning("unknown_column", message));
            }
        }
    }
    found
}

/// The words of a name such as `dateOfBirth` or `zip_code`, in lower case.
pub(super) fn name_words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in name.chars() {
        if after_lower && c.is_uppercase() {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        spaced.push(if c.is_alphabetic() { c } else { ' ' });
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}
