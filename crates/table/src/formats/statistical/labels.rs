//! Value labels, and whether a labelled number is a category or a quantity.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use tablab_format::fix::Fix;
use tablab_format::note::Note;
use tablab_format::schema::ColumnType;
use tablab_format::short_sort::ShortSort;

use crate::message::{quote_list, quote_text, sql_name};
use crate::value::{format_number, trim};

/// A column with this many different values that have no label is a quantity.
const MANY_UNLABELLED: usize = 100;
/// A rating scale has labels at its ends, and perhaps in its middle.
const SCALE_ANCHORS: usize = 3;
const NON_ANSWERS: [&str; 11] = [
    "refus",
    "t know",
    "unknown",
    "missing",
    "no answer",
    "no response",
    "not answered",
    "not applicable",
    "inapplicable",
    "not asked",
    "not stated",
];

/// A number as the key of a map.
fn key(value: f64) -> u64 {
    // Adding zero turns -0 into 0.
    (value + 0.0).to_bits()
}

#[derive(Default)]
pub(super) struct ValueLabels {
    numbers: BTreeMap<u64, String>,
    texts: BTreeMap<String, String>,
}

impl ValueLabels {
    pub fn for_numbers(labels: Vec<(f64, String)>) -> Self {
        let labels = distinct(labels, |&code| format_number(code));
        Self {
            numbers: labels.map(|(code, label)| (key(code), label)).collect(),
            ..Self::default()
        }
    }

    pub fn for_texts(labels: Vec<(String, String)>) -> Self {
        Self {
            texts: distinct(labels, String::clone).collect(),
            ..Self::default()
        }
    }

    pub fn of_number(&self, code: f64) -> Option<&str> {
        self.numbers.get(&key(code)).map(String::as_str)
    }

    pub fn of_text(&self, code: &str) -> Option<&str> {
        self.texts.get(code).map(String::as_str)
    }
}

/// Drops empty labels, and adds the code to a label that several codes share.
fn distinct<Code>(
    labels: Vec<(Code, String)>,
    show: fn(&Code) -> String,
) -> impl Iterator<Item = (Code, String)> {
    let mut uses: BTreeMap<String, usize> = BTreeMap::new();
    for (_, label) in &labels {
        *uses.entry(trim(label).to_owned()).or_default() += 1;
    }
    labels.into_iter().filter_map(move |(code, label)| {
        let label = match trim(&label) {
            "" => return None,
            label if uses.get(label) == Some(&1) => label.to_owned(),
            label => format!("{label} ({})", show(&code)),
        };
        Some((code, label))
    })
}

/// Which of a column's values have a label.
pub(super) struct LabelUsage {
    labels: Rc<ValueLabels>,
    labelled: BTreeSet<u64>,
    /// Up to [`MANY_UNLABELLED`] of them.
    unlabelled: BTreeSet<u64>,
    min_unlabelled: f64,
    max_unlabelled: f64,
}

impl LabelUsage {
    pub fn new(labels: Rc<ValueLabels>) -> Self {
        Self {
            labels,
            labelled: BTreeSet::new(),
            unlabelled: BTreeSet::new(),
            min_unlabelled: f64::INFINITY,
            max_unlabelled: f64::NEG_INFINITY,
        }
    }

    pub fn add(&mut self, value: f64) {
        if self.labels.of_number(value).is_some() {
            self.labelled.insert(key(value));
            return;
        }
        self.min_unlabelled = self.min_unlabelled.min(value);
        self.max_unlabelled = self.max_unlabelled.max(value);
        if self.unlabelled.len() < MANY_UNLABELLED {
            self.unlabelled.insert(key(value));
        }
    }

    /// The labelled values in order: those that say why there is no answer, and the others.
    fn non_answers_and_answers(&self) -> (Vec<f64>, Vec<f64>) {
        let mut codes: Vec<f64> = self.labelled.iter().copied().map(f64::from_bits).collect();
        codes.sort_short_by(f64::total_cmp);
        codes
            .into_iter()
            .partition(|&code| self.is_non_answer(code))
    }

    /// Goes by the label's words, and in any language by a code such as -9 or 98 that lies apart
    /// from the values.
    fn is_non_answer(&self, code: f64) -> bool {
        let label = self.labels.of_number(code).unwrap_or_default();
        let start: String = label.chars().take(80).collect();
        let start = start.to_lowercase();
        let digits = format_number(code);
        let is_nines = digits.len() > 1
            && matches!(digits.trim_start_matches('9'), "" | "8" | "7")
            && code > self.max_unlabelled + 1.0;
        let is_negative = code < 0.0 && self.min_unlabelled >= 0.0;
        is_nines || is_negative || NON_ANSWERS.iter().any(|words| start.contains(words))
    }

    pub fn column_type(&self) -> ColumnType {
        if self.unlabelled.is_empty() {
            return ColumnType::Category;
        }
        let (_, answers) = self.non_answers_and_answers();
        let is_scale = answers.len() <= SCALE_ANCHORS
            && answers
                .first()
                .is_some_and(|&low| low < self.min_unlabelled)
            && answers.last().is_some_and(|&top| top > self.max_unlabelled);
        let is_mostly_labelled =
            answers.len() > self.unlabelled.len() && self.unlabelled.len() < MANY_UNLABELLED;
        if is_mostly_labelled && !is_scale {
            ColumnType::Category
        } else {
            ColumnType::Number
        }
    }

    fn non_answer_note(&self, name: &str, codes: &[f64]) -> Note {
        let labelled = |&code: &f64| {
            let label = self.labels.of_number(code).unwrap_or_default();
            format!("{} = {label}", format_number(code))
        };
        let labelled: Vec<String> = codes.iter().map(labelled).collect();
        let message = format!(
            "{} is a number, but the file labels {}. Such a code may stand for a missing value, \
             and was read as a number like any other.",
            quote_text(name),
            quote_list(&labelled)
        );
        let codes: Vec<String> = codes.iter().copied().map(format_number).collect();
        let codes = codes.join(", ");
        let column = sql_name(name);
        Note::warning("labelled_missing", message).with_fix(Fix::ReplaceColumn {
            label: format!("Read {codes} as missing in {name}"),
            column: name.to_owned(),
            sql: format!("CASE WHEN {column} IN ({codes}) THEN NULL ELSE {column} END"),
        })
    }
}

/// Says what became of the columns in which only some values have a label.
pub(super) fn notes<'a>(columns: impl Iterator<Item = (&'a str, &'a LabelUsage)>) -> Vec<Note> {
    let mut notes = Vec::new();
    let mut numbers = Vec::new();
    let mut categories = Vec::new();
    for (name, usage) in columns {
        if usage.labelled.is_empty() || usage.unlabelled.is_empty() {
            continue;
        }
        let (non_answers, _) = usage.non_answers_and_answers();
        match usage.column_type() {
            ColumnType::Category => categories.push(name),
            _ if non_answers.is_empty() => numbers.push(name),
            _ => notes.push(usage.non_answer_note(name, &non_answers)),
        }
    }
    let as_numbers = "so the numbers were kept. For the labels, set the type to `category`";
    let as_categories = "and the others show their code. For codes alone, set the type to `number`";
    notes.extend(partly_labelled(&numbers, as_numbers, ColumnType::Category));
    notes.extend(partly_labelled(
        &categories,
        as_categories,
        ColumnType::Number,
    ));
    notes
}

fn partly_labelled(names: &[&str], outcome: &str, other_type: ColumnType) -> Option<Note> {
    let message = format!(
        "In {}, only some values have a label, {outcome}.",
        quote_list(names)
    );
    let note = Note::info("partly_labelled", message);
    match names {
        [] => None,
        [name] => Some(note.with_fix(Fix::SetType {
            column: (*name).to_owned(),
            to: other_type,
        })),
        _ => Some(note),
    }
}
