//! Each class's words, by their mean effect on the training rows that have them.

use std::collections::HashMap;

use tablab_format::explain::{TellingWords, WordList};
use tablab_format::model::text::{Vocabulary, is_unspaced, is_whole_words, normalise_text};
use tablab_format::short_sort::ShortSort;
use tablab_learn::progress::Progress;

use super::{TextFeature, hide};
use crate::error::EngineError;
use crate::text;

const MAX_ROWS: usize = 20_000;
/// The most frequent words are tried.
const MAX_WORDS: usize = 1200;
/// Words times the rows in which each is hidden.
const MAX_CASES: usize = 15_000;
const MAX_ROWS_PER_WORD: usize = 100;
/// A word's effects are divided by this many more rows than it has, so that rare words rank lower.
const PRIOR_ROWS: f64 = 2.0;
const WORDS_PER_LIST: usize = 15;

pub fn most_telling(
    feature: &TextFeature,
    vocabulary: &Vocabulary,
    progress: &Progress,
) -> Result<TellingWords, EngineError> {
    let terms = vocabulary.terms.iter().map(String::as_str);
    let words = Vec::from_iter(terms.filter(|term| is_word(term)).take(MAX_WORDS));
    let places: HashMap<&str, usize> = words.iter().copied().zip(0..).collect();
    let rows_per_word = (MAX_CASES / words.len().max(1)).min(MAX_ROWS_PER_WORD);
    let sample = feature.trained.training_sample(MAX_ROWS);

    let mut cases = Vec::new();
    // For each word, the cases with and without it.
    let mut pairs: Vec<Vec<[usize; 2]>> = vec![Vec::new(); words.len()];
    for &row in &sample.rows {
        let text = normalise_text(&feature.column.text_at(row as usize).unwrap_or_default());
        let mut whole = None;
        for &word in words_of(&text).iter().filter_map(|word| places.get(word)) {
            let is_repeat = pairs[word]
                .last()
                .is_some_and(|pair| Some(pair[0]) == whole);
            if is_repeat || pairs[word].len() == rows_per_word {
                continue;
            }
            let whole = *whole.get_or_insert_with(|| {
                cases.push((row, text.clone()));
                cases.len() - 1
            });
            pairs[word].push([whole, cases.len()]);
            cases.push((row, hide(&text, words[word])));
        }
    }
    let outputs = feature.outputs(cases, progress)?;

    let list = |title: String, output: usize, sign: f64| {
        let change =
            |&[with, without]: &[usize; 2]| outputs[with][output] - outputs[without][output];
        let effect = |(word, pairs): (&&str, &Vec<[usize; 2]>)| {
            let total: f64 = pairs.iter().map(change).sum();
            (
                word.trim().to_owned(),
                total / (pairs.len() as f64 + PRIOR_ROWS),
            )
        };
        let mut list = WordList::default();
        list.title = title;
        list.words = words.iter().zip(&pairs).map(effect).collect();
        list.words.retain(|(_, effect)| sign * effect > 0.0);
        list.words
            .sort_short_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        list.words.truncate(WORDS_PER_LIST);
        list
    };
    let target = &feature.trained.scorer.model().target;
    let mut telling = TellingWords::default();
    let mut measure = "a class's log-odds".to_owned();
    let classes = target.classes.iter().enumerate();
    telling.lists = classes
        .map(|(class, label)| list(label.clone(), class, 1.0))
        .collect();
    if target.classes.is_empty() {
        measure = format!("the predicted {}", target.name);
        telling
            .lists
            .push(list(format!("Higher {}", target.name), 0, 1.0));
        telling
            .lists
            .push(list(format!("Lower {}", target.name), 0, -1.0));
    }
    telling.basis = format!(
        "A word's effect is how far {measure} falls when the word is hidden. The {} were each \
         hidden in up to {rows_per_word} of {}. Rare words are shrunk toward 0.",
        text::count(words.len(), "most frequent word"),
        sample.description
    );
    Ok(telling)
}

/// In a script without spaces, two letters stand for a word.
fn is_word(term: &str) -> bool {
    match term.chars().filter(|&letter| is_unspaced(letter)).count() {
        0 => is_whole_words(term) && !term.trim().contains(' '),
        n_unspaced => n_unspaced == 2 && term.chars().count() == 2,
    }
}

/// The stretches of a normalised text that may be words.
fn words_of(text: &str) -> Vec<&str> {
    let spaces = Vec::from_iter(text.match_indices(' ').map(|(at, _)| at));
    let mut words = Vec::from_iter(spaces.windows(2).map(|around| &text[around[0]..=around[1]]));
    let letters = Vec::from_iter(text.char_indices());
    let unspaced = letters.windows(3).filter(|three| is_unspaced(three[0].1));
    words.extend(unspaced.map(|three| &text[three[0].0..three[2].0]));
    words
}
