//! How a text is read as terms, and the vocabulary that a model keeps of them.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

/// The most letters in a term.
pub const MAX_TERM_LETTERS: usize = 40;

/// Spaces and punctuation. They are listed, so that no version of Unicode changes a model.
pub const SEPARATORS: [RangeInclusive<char>; 22] = [
    '\0'..='&',
    '('..='/',
    ':'..='@',
    '['..='`',
    '{'..='\u{a9}',
    '\u{ab}'..='\u{b1}',
    '\u{b6}'..='\u{b8}',
    '\u{bb}'..='\u{bb}',
    '\u{bf}'..='\u{bf}',
    '\u{60c}'..='\u{60c}',
    '\u{61b}'..='\u{61f}',
    '\u{6d4}'..='\u{6d4}',
    '\u{964}'..='\u{965}',
    '\u{2000}'..='\u{2018}',
    '\u{201a}'..='\u{206f}',
    '\u{3000}'..='\u{3003}',
    '\u{3008}'..='\u{301f}',
    '\u{fe0e}'..='\u{fe6f}',
    '\u{feff}'..='\u{ff0f}',
    '\u{ff1a}'..='\u{ff20}',
    '\u{ff3b}'..='\u{ff40}',
    '\u{ff5b}'..='\u{ff65}',
];

/// Thai, Lao, Tibetan, Burmese, Khmer, Chinese, Japanese, Korean, symbols and emoji.
const UNSPACED: [RangeInclusive<char>; 8] = [
    '\u{e00}'..='\u{109f}',
    '\u{1780}'..='\u{17ff}',
    '\u{2600}'..='\u{27bf}',
    '\u{2e80}'..='\u{9fff}',
    '\u{ac00}'..='\u{d7af}',
    '\u{f900}'..='\u{faff}',
    '\u{ff66}'..='\u{ff9f}',
    '\u{1f000}'..='\u{3ffff}',
];

/// A letter as terms spell it: in lower case, or a space if it is a separator.
pub fn normalise_letter(letter: char) -> char {
    match letter {
        'a'..='z' => letter,
        'ς' => 'σ',
        '’' => '\'',
        _ if SEPARATORS.iter().any(|range| range.contains(&letter)) => ' ',
        _ => letter.to_lowercase().next().unwrap_or(letter),
    }
}

/// The text's words with one space between them, and one at each end.
pub fn normalise_text(text: &str) -> String {
    let mut normalised = String::from(' ');
    for letter in text.chars().map(normalise_letter).chain([' ']) {
        if letter != ' ' || !normalised.ends_with(' ') {
            normalised.push(letter);
        }
    }
    normalised
}

/// Whether it is of a script in which one or two letters may be a word, with no space around it.
pub fn is_unspaced(letter: char) -> bool {
    !letter.is_ascii() && UNSPACED.iter().any(|range| range.contains(&letter))
}

/// Whether a term is a word or a pair of words. Else it is a group of letters.
pub fn is_whole_words(term: &str) -> bool {
    term.starts_with(' ') && term.ends_with(' ')
}

/// A term that occurs `n` times in the normalised text has the value `(1 + ln n) × idf`. The values
/// of the words and pairs are then scaled to a length of 1, and so are those of the letter groups.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Vocabulary {
    /// By falling count. A word or a pair of words has a space at each end.
    pub terms: Vec<String>,
    /// How many training rows had each term.
    pub counts: Vec<u32>,
    /// How many training rows had a text, and how many had none.
    pub texts: u32,
    pub blanks: u32,
}

impl Vocabulary {
    /// Each term's inverse document frequency, smoothed as in scikit-learn.
    pub fn idf(&self) -> Vec<f64> {
        let n_texts = f64::from(self.texts);
        let idf = |&count: &u32| 1.0 + libm::log((1.0 + n_texts) / (1.0 + f64::from(count)));
        self.counts.iter().map(idf).collect()
    }

    /// The terms as a person reads them. Dots show where a group of letters may go on.
    pub fn labels(&self) -> Vec<String> {
        let mark = |is_edge: bool| if is_edge { "" } else { "…" };
        let label = |term: &String| {
            let [start, end] = [term.starts_with(' '), term.ends_with(' ')].map(mark);
            format!("{start}{}{end}", term.trim_matches(' '))
        };
        self.terms.iter().map(label).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn case_and_punctuation_do_not_count() {
        assert_eq!(normalise_text("It’s GREAT -- 5/5!"), " it's great 5 5 ");
        assert_eq!(normalise_text("ΟΔΟΣ οδος"), " οδοσ οδοσ ");
        assert_eq!(normalise_text("很好，谢谢。"), " 很好 谢谢 ");
        assert_eq!(normalise_text("हिन्दी ठीक।"), " हिन्दी ठीक ");
        assert_eq!(normalise_text("?!"), " ");
    }
}
