//! Tells by their names which of a zip's files may be parts of one table.

use std::collections::BTreeSet;

/// Words that give a file a role. Files with different roles are different tables.
const ROLES: [&str; 18] = [
    "train",
    "test",
    "valid",
    "val",
    "dev",
    "eval",
    "holdout",
    "submission",
    "solution",
    "predict",
    "unlabel",
    "tst",
    "tra",
    "trn",
    "tr",
    "te",
    "learn",
    "scoring",
];
/// Words that say that a file may repeat the rows of another.
const VARIANTS: [&str; 40] = [
    "sample",
    "subset",
    "small",
    "mini",
    "full",
    "all",
    "clean",
    "cleaned",
    "raw",
    "processed",
    "original",
    "old",
    "new",
    "final",
    "copy",
    "backup",
    "fold",
    "version",
    "v",
    "imp",
    "imputed",
    "scaled",
    "unscaled",
    "normalized",
    "normalised",
    "standardized",
    "standardised",
    "adjusted",
    "unadjusted",
    "encoded",
    "transformed",
    "preprocessed",
    "filtered",
    "balanced",
    "resampled",
    "corrected",
    "revised",
    "updated",
    "combined",
    "merged",
];
/// After these, `new` is part of a place's name.
const NEW_PLACES: [&str; 13] = [
    "brunswick",
    "caledonia",
    "delhi",
    "england",
    "guinea",
    "hampshire",
    "haven",
    "jersey",
    "mexico",
    "orleans",
    "south",
    "york",
    "zealand",
];

/// How surely the names say that the files belong together.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Naming {
    /// `part-00000` and so on, as Spark and Hadoop write them.
    Spark,
    /// Names that differ only in their numbers.
    Numbered,
    /// Names that say nothing either way.
    Unrelated,
}

/// The sets of files that may form one table with the largest, widest first. Each lists positions,
/// in natural order.
pub(super) fn groups(paths: &[&str], largest: usize) -> Vec<(Naming, Vec<usize>)> {
    let mut paths: Vec<Path> = paths.iter().map(|path| Path::new(path)).collect();
    // With no other role beside it, `tr` is a country or a language.
    if paths
        .iter()
        .all(|path| matches!(path.roles[..], [] | ["tr"]))
    {
        paths.iter_mut().for_each(|path| path.roles.clear());
    }
    let anchor = &paths[largest];
    let padded = |&at: &usize| with_numbers(&paths[at].stem, |digits| format!("{digits:0>20}"));
    let matching = |belongs: &dyn Fn(&Path) -> bool| {
        let is_member = |&at: &usize| paths[at].roles == anchor.roles && belongs(&paths[at]);
        let mut group: Vec<usize> = (0..paths.len()).filter(is_member).collect();
        group.sort_by_cached_key(padded);
        group
    };
    let (naming, narrow) = if anchor.is_spark() {
        let is_beside = |path: &Path| path.is_spark() && path.dataset() == anchor.dataset();
        (Naming::Spark, matching(&is_beside))
    } else {
        let is_numbered = |path: &Path| path.pattern == anchor.pattern;
        (Naming::Numbered, matching(&is_numbered))
    };
    let wide = matching(&|path| path.extension == anchor.extension);
    let mut groups = Vec::new();
    if wide.len() > narrow.len() {
        groups.push((Naming::Unrelated, wide));
    }
    groups.push((naming, narrow));
    groups.retain(|(naming, group)| {
        group.len() > 1 && (*naming == Naming::Spark || !has_variants(&paths, group, *naming))
    });
    groups
}

/// Whether the names alone say that the files are parts: they are numbered, or called so.
pub(super) fn are_parts<'a>(names: impl Iterator<Item = &'a str>) -> bool {
    let paths: Vec<Path> = names.map(Path::new).collect();
    let is_part = |path: &Path| {
        path.stem
            .split(|c: char| !c.is_alphabetic())
            .any(|word| word == "part")
    };
    let bases = paths
        .iter()
        .map(|path| path.pattern.trim_end_matches(['#', '_', '-', ' ']));
    paths.iter().all(is_part) || bases.collect::<BTreeSet<_>>().len() == 1
}

/// Whether `stem` is the first of a series such as `sales`, `sales_2`, `sales_3`.
fn opens_series(stem: &str, stems: &[&str]) -> bool {
    let has = |number: &str| {
        let mut rests = stems.iter().filter_map(|other| other.strip_prefix(stem));
        rests.any(|rest| rest.trim_start_matches(['_', '-', ' ', '0']) == number)
    };
    has("2") && has("3") && !has("1")
}

/// Whether one file may repeat another, as with `bank` and `bank-full`, or `data_v1` and `data_v2`.
fn has_variants(paths: &[Path], group: &[usize], naming: Naming) -> bool {
    let mut stems: Vec<&str> = group.iter().map(|&at| paths[at].stem.as_str()).collect();
    stems.sort_unstable();
    if let Some(first) = stems
        .iter()
        .position(|stem| !stem.ends_with(|c: char| c.is_ascii_digit()))
        && opens_series(stems[first], &stems)
    {
        stems.remove(first);
    }
    let extends = |pair: &[&str]| {
        let rest = pair[1].strip_prefix(pair[0]);
        rest.is_some_and(|rest| rest.is_empty() || naming == Naming::Unrelated)
    };
    let marks: Vec<Vec<&str>> = group.iter().map(|&at| paths[at].variant_marks()).collect();
    stems.windows(2).any(extends) || marks.windows(2).any(|pair| pair[0] != pair[1])
}

struct Path {
    /// In lower case, with its folders.
    stem: String,
    /// Without `.gz`.
    extension: String,
    /// The stem, whatever its numbers.
    pattern: String,
    roles: Vec<&'static str>,
}

impl Path {
    fn new(path: &str) -> Self {
        let path = split_camel_case(path).to_lowercase().replace('\\', "/");
        let path = path.strip_suffix(".gz").unwrap_or(&path);
        let is_extension =
            |text: &str| !text.contains('/') && text.starts_with(char::is_alphabetic);
        let split = path.rsplit_once('.').filter(|(_, end)| is_extension(end));
        let (stem, extension) = split.unwrap_or((path, ""));
        // A long role also counts within a word, as in `traindata`.
        let has_role = |role: &&str| {
            let is_role = |word: &str| word == *role || role.len() > 3 && word.starts_with(role);
            path.split(|c: char| !c.is_alphabetic()).any(is_role)
                || role.len() > 3 && stem.ends_with(role)
        };
        Self {
            stem: stem.to_owned(),
            extension: extension.to_owned(),
            pattern: with_numbers(stem, |_| "#".to_owned()),
            roles: ROLES.into_iter().filter(has_role).collect(),
        }
    }

    fn is_spark(&self) -> bool {
        let name = self.stem.rsplit('/').next().unwrap_or_default();
        let number = ["part-r-", "part-m-", "part-"]
            .into_iter()
            .find_map(|prefix| name.strip_prefix(prefix));
        number.is_some_and(|number| number.bytes().take_while(u8::is_ascii_digit).count() >= 5)
    }

    /// Its folders, less partitions such as `year=2020`.
    fn dataset(&self) -> Vec<&str> {
        let folders = self.stem.rsplit('/').skip(1);
        folders.filter(|folder| !folder.contains('=')).collect()
    }

    /// The words such as `raw`, `v2` and `(1)` that it has.
    fn variant_marks(&self) -> Vec<&str> {
        let is_mark = |word: &&str| {
            let is_copy = word.starts_with('(');
            is_copy || VARIANTS.contains(&word.trim_end_matches(|c: char| c.is_ascii_digit()))
        };
        let words = self.stem.split(|c: char| !c.is_alphanumeric() && c != '(');
        let nexts = words.clone().skip(1).chain([""]);
        let mut marks: Vec<&str> = words
            .zip(nexts)
            .filter(|(word, next)| *word != "new" || !NEW_PLACES.contains(next))
            .map(|(word, _)| word)
            .filter(is_mark)
            .collect();
        // In `fold_1` the number stands apart.
        if marks
            .iter()
            .any(|mark| matches!(*mark, "fold" | "version" | "imp" | "imputed"))
        {
            marks.push(&self.stem);
        }
        marks
    }
}

fn split_camel_case(text: &str) -> String {
    let mut split = String::new();
    for c in text.chars() {
        if c.is_uppercase() && split.ends_with(char::is_lowercase) {
            split.push('_');
        }
        split.push(c);
    }
    split
}

/// Replaces each run of digits.
fn with_numbers(mut text: &str, replace: fn(&str) -> String) -> String {
    let mut replaced = String::new();
    while let Some(start) = text.find(|c: char| c.is_ascii_digit()) {
        let length = text[start..].bytes().take_while(u8::is_ascii_digit).count();
        replaced.push_str(&text[..start]);
        replaced.push_str(&replace(&text[start..start + length]));
        text = &text[start + length..];
    }
    replaced + text
}
