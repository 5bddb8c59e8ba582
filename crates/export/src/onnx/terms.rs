//! The TF-IDF values of a text. Each letter becomes a number, and the terms are counted as n-grams
//! of those. Cutting a string into letters takes the `Tokenizer` of ONNX Runtime's own domain.

use std::collections::BTreeMap;

use tablab_format::model::text::{SEPARATORS, Vocabulary, is_whole_words, normalise_letter};

use super::graph::{Attribute, ElementType, Tensor};
use super::ops::concat_columns;
use super::predict::row;
use super::text::{TextTensor, Unsupported};

/// No letter past this has another case.
const LAST_CASED_LETTER: char = '\u{1ffff}';
const SPACE: f64 = 0.0;
const UNKNOWN_LETTER: f64 = -1.0;

/// A column for each term, and last one for a missing text.
pub fn tf_idf<'g>(
    text: TextTensor<'g>,
    vocabulary: &Vocabulary,
) -> Result<Tensor<'g>, Unsupported> {
    let graph = text.tensor.graph;
    let is_missing = text.null.cast(ElementType::Double);
    if vocabulary.terms.is_empty() {
        return Ok(is_missing);
    }
    let mut alphabet = BTreeMap::from([(' ', SPACE)]);
    for letter in vocabulary.terms.iter().flat_map(|term| term.chars()) {
        let next = alphabet.len() as f64;
        alphabet.entry(letter).or_insert(next);
    }
    let counts = count_terms(letters(text, &alphabet)?, &vocabulary.terms, &alphabet);
    let frequencies = (counts.with("Max", 1.0).map("Log") + 1.0) * counts.map("Sign");
    let values = frequencies * row(counts, &vocabulary.idf());

    // Words and letter groups are scaled apart. `kinds` has a 1 in the column of each term's kind.
    let kind = |term: &String| [is_whole_words(term), !is_whole_words(term)].map(f64::from);
    let kinds = Vec::from_iter(vocabulary.terms.iter().flat_map(kind));
    let kinds = graph.constant(Attribute::doubles(&[vocabulary.terms.len(), 2], &kinds));
    let lengths = (values * values).with("MatMul", kinds).map("Sqrt");
    let factors = (graph.number(1.0) - is_missing) / lengths.with("Max", 1e-100);
    let scaled = values * factors.with("MatMul", kinds.map("Transpose"));
    Ok(concat_columns(graph, &[scaled, is_missing]))
}

/// The numbers of the normalised text's letters. Shorter texts are padded with unknown ones.
fn letters<'g>(
    text: TextTensor<'g>,
    alphabet: &BTreeMap<char, f64>,
) -> Result<Tensor<'g>, Unsupported> {
    let graph = text.tensor.graph;
    let space = graph.text(" ");
    let padded = space
        .with("StringConcat", text.strings()?)
        .with("StringConcat", space);
    let flat = padded.with("Reshape", graph.constant(Attribute::longs(&[-1])));
    let escaped = |letter: &char| format!(r"\x{{{:x}}}", u32::from(*letter));
    let ranges = SEPARATORS
        .iter()
        .map(|own| format!("{}-{}", escaped(own.start()), escaped(own.end())));
    let separators = String::from_iter(ranges);
    let run_or_letter = format!("[{separators}]+|[^{separators}]");
    let attributes = vec![
        ("tokenexp", Attribute::Text(&run_or_letter)),
        ("mark", Attribute::Integer(0)),
        ("mincharnum", Attribute::Integer(1)),
        ("pad_value", Attribute::Text("padding")),
    ];
    let tokens = graph.call("Tokenizer", &[flat], attributes);
    let tokens = TextTensor::plain(tokens, tokens);

    let others = alphabet
        .keys()
        .copied()
        .filter(|&letter| letter > LAST_CASED_LETTER);
    let spelling = |letter: char| {
        let number = *alphabet.get(&normalise_letter(letter))?;
        (number != SPACE).then(|| (letter.to_string(), number))
    };
    let spellings = Vec::from_iter(
        ('\0'..=LAST_CASED_LETTER)
            .chain(others)
            .filter_map(spelling),
    );
    let is_space = tokens.matches(&format!("[{separators}]+"))?;
    let numbers = is_space.select(SPACE, tokens.look_up(&spellings, UNKNOWN_LETTER)?);
    Ok(numbers.cast(ElementType::Integer))
}

/// `TfIdfVectorizer` wants its n-grams by length, and where those of each length start.
fn count_terms<'g>(
    letters: Tensor<'g>,
    terms: &[String],
    alphabet: &BTreeMap<char, f64>,
) -> Tensor<'g> {
    let lengths = Vec::from_iter(terms.iter().map(|term| term.chars().count()));
    let longest = lengths.iter().copied().max().unwrap_or(1);
    let mut pool = Vec::new();
    let mut starts = Vec::new();
    let mut columns = Vec::new();
    for length in 1..=longest {
        starts.push(pool.len() as i64);
        for column in (0..terms.len()).filter(|&column| lengths[column] == length) {
            pool.extend(terms[column].chars().map(|letter| alphabet[&letter] as i64));
            columns.push(column as i64);
        }
    }
    let attributes = vec![
        ("mode", Attribute::Text("TF")),
        ("min_gram_length", Attribute::Integer(1)),
        ("max_gram_length", Attribute::Integer(longest as i64)),
        ("max_skip_count", Attribute::Integer(0)),
        ("pool_int64s", Attribute::Integers(&pool)),
        ("ngram_counts", Attribute::Integers(&starts)),
        ("ngram_indexes", Attribute::Integers(&columns)),
    ];
    let counts = letters
        .graph
        .call("TfIdfVectorizer", &[letters], attributes);
    counts.cast(ElementType::Double)
}
