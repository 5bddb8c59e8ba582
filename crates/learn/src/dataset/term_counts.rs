//! Counting the terms of texts: words, pairs of words and groups of letters.
//!
//! A term's count is how often it occurs in the normalised text, so an export can count a
//! vocabulary without knowing how it was chosen.

use std::collections::HashMap;
use std::ops::Range;

use tablab_format::model::text::{MAX_TERM_LETTERS, is_unspaced, is_whole_words, normalise_text};

const GROUP_LETTERS: [usize; 2] = [3, 4];
/// In a script without spaces, these lengths count too.
const UNSPACED_LETTERS: [usize; 2] = [1, 2];

/// Each text's terms, in an order that depends on that text alone.
#[derive(Debug, Default)]
pub struct TermCounts {
    ids: HashMap<String, u32>,
    /// A term's id, and its count.
    entries: Vec<(u32, u32)>,
    of_texts: Vec<Range<usize>>,
}

impl TermCounts {
    pub fn new(texts: &mut dyn Iterator<Item = &str>) -> Self {
        let mut counter = Counter::default();
        for text in texts {
            counter.add_text(&normalise_text(text));
        }
        counter.counts
    }

    pub fn n_terms(&self) -> usize {
        self.ids.len()
    }

    pub fn id(&self, term: &str) -> Option<u32> {
        self.ids.get(term).copied()
    }

    /// Each term with its id, in no fixed order.
    pub fn terms(&self) -> impl Iterator<Item = (&str, u32)> {
        self.ids.iter().map(|(term, &id)| (term.as_str(), id))
    }

    /// The id and the count of each term in one text. `None` past the last text.
    pub fn of_text(&self, text: usize) -> Option<&[(u32, u32)]> {
        Some(&self.entries[self.of_texts.get(text)?.clone()])
    }

    fn add_term(&mut self, term: &str) -> u32 {
        self.id(term).unwrap_or_else(|| {
            let id = self.ids.len() as u32;
            self.ids.insert(term.to_owned(), id);
            id
        })
    }
}

#[derive(Default)]
struct Counter {
    counts: TermCounts,
    /// Most words come again, so each is cut into terms once.
    words: HashMap<String, u32>,
    terms_of_words: Vec<Vec<u32>>,
    /// For each term, one more than the place of its latest entry.
    latest_entries: Vec<usize>,
}

impl Counter {
    fn add_text(&mut self, text: &str) {
        let start = self.counts.entries.len();
        let spaces = Vec::from_iter(text.match_indices(' ').map(|(at, _)| at));
        for around in spaces.windows(2) {
            let word = self.word(&text[around[0]..=around[1]]);
            for at in 0..self.terms_of_words[word].len() {
                self.count(self.terms_of_words[word][at], start);
            }
        }
        for around in spaces.windows(3) {
            let pair = &text[around[0]..=around[2]];
            if pair.chars().count() <= MAX_TERM_LETTERS {
                let id = self.counts.add_term(pair);
                self.count(id, start);
            }
        }
        self.counts.of_texts.push(start..self.counts.entries.len());
    }

    /// `start` is the first entry of the text.
    fn count(&mut self, id: u32, start: usize) {
        self.latest_entries.resize(self.counts.n_terms(), 0);
        let latest = &mut self.latest_entries[id as usize];
        if *latest > start {
            self.counts.entries[*latest - 1].1 += 1;
        } else {
            self.counts.entries.push((id, 1));
            *latest = self.counts.entries.len();
        }
    }

    /// The index of a word, which has a space at each end.
    fn word(&mut self, word: &str) -> usize {
        if let Some(&known) = self.words.get(word) {
            return known as usize;
        }
        let ids = terms_of_word(word).into_iter();
        let ids = ids.map(|term| self.counts.add_term(term)).collect();
        self.words.insert(word.to_owned(), self.words.len() as u32);
        self.terms_of_words.push(ids);
        self.words.len() - 1
    }
}

/// The word itself, and its groups of letters.
fn terms_of_word(word: &str) -> Vec<&str> {
    let starts = word.char_indices().map(|(at, _)| at);
    let bounds = Vec::from_iter(starts.chain([word.len()]));
    let groups = |length: usize| {
        let windows = bounds.windows(length + 1);
        windows.map(move |window| &word[window[0]..window[length]])
    };
    let mut terms = Vec::from_iter((bounds.len() <= MAX_TERM_LETTERS + 1).then_some(word));
    for length in GROUP_LETTERS {
        terms.extend(groups(length).filter(|group| !is_whole_words(group)));
    }
    for length in UNSPACED_LETTERS {
        terms.extend(groups(length).filter(|group| group.chars().all(is_unspaced)));
    }
    terms
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_count_is_how_often_the_term_occurs_in_the_normalised_text() {
        let texts = ["A banana, a BANANA!", "很好很好 ok", "", "a a a"];
        let counts = TermCounts::new(&mut texts.into_iter());
        for term in [
            " banana ",
            " a banana ",
            "ana",
            " ban",
            "好",
            "很好",
            " a a ",
        ] {
            assert!(counts.id(term).is_some(), "{term}");
        }
        assert_eq!(counts.id("a"), None);
        for (index, text) in texts.map(normalise_text).iter().enumerate() {
            for (term, id) in counts.terms() {
                let starts = text.char_indices().map(|(at, _)| at);
                let expected = starts.filter(|&at| text[at..].starts_with(term)).count();
                let entries = counts.of_text(index).unwrap();
                let found = entries.iter().find(|entry| entry.0 == id);
                assert_eq!(found.map_or(0, |entry| entry.1), expected as u32, "{term}");
            }
        }
    }
}
