//! Choosing a vocabulary, and weighing each row's terms by it.

use tablab_format::model::text::{Vocabulary, is_whole_words};

use crate::dataset::{CategoricalFeature, CsrMatrix};

/// A term of one row alone tells nothing of another.
const MIN_ROWS: u32 = 2;

/// The `max_terms` that most of `rows` have.
pub fn fit_vocabulary(feature: &CategoricalFeature, rows: &[u32], max_terms: usize) -> Vocabulary {
    let counts = feature.term_counts();
    let mut vocabulary = Vocabulary::default();
    let mut n_rows = vec![0; counts.n_terms()];
    for &row in rows {
        let Some(entries) = counts.of_text(feature.text_index(row)) else {
            vocabulary.blanks += 1;
            continue;
        };
        vocabulary.texts += 1;
        entries.iter().for_each(|&(id, _)| n_rows[id as usize] += 1);
    }
    let counted = |(term, id)| (std::cmp::Reverse(n_rows[id as usize]), term);
    let mut terms = Vec::from_iter(counts.terms().map(counted));
    terms.retain(|(count, _)| count.0 >= MIN_ROWS);
    terms.sort_unstable();
    for (count, term) in terms.into_iter().take(max_terms) {
        vocabulary.terms.push(term.to_owned());
        vocabulary.counts.push(count.0);
    }
    vocabulary
}

/// A column for each term, and last one for a missing text.
pub fn tf_idf(feature: &CategoricalFeature, vocabulary: &Vocabulary) -> CsrMatrix {
    let counts = feature.term_counts();
    let n_terms = vocabulary.terms.len();
    let mut columns = vec![None; counts.n_terms()];
    for (column, term) in (0u32..).zip(&vocabulary.terms) {
        if let Some(id) = counts.id(term) {
            columns[id as usize] = Some(column);
        }
    }
    let idf = vocabulary.idf();
    let kind = |term: &String| usize::from(is_whole_words(term));
    let kinds = Vec::from_iter(vocabulary.terms.iter().map(kind));
    let mut matrix = CsrMatrix::new(n_terms + 1);
    let mut values = Vec::new();
    for row in 0..feature.n_rows() as u32 {
        let Some(entries) = counts.of_text(feature.text_index(row)) else {
            matrix.push_row([(n_terms, 1.0)]);
            continue;
        };
        let mut squares = [0.0; 2];
        for &(id, count) in entries {
            if let Some(column) = columns[id as usize].map(|column| column as usize) {
                let value = term_frequency(count) * idf[column];
                squares[kinds[column]] += value * value;
                values.push((column, value));
            }
        }
        let lengths = squares.map(f64::sqrt);
        let scaled = |(column, value): (usize, f64)| (column, value / lengths[kinds[column]]);
        matrix.push_row(values.drain(..).map(scaled));
    }
    matrix
}

fn term_frequency(count: u32) -> f64 {
    match count {
        1 => 1.0,
        _ => 1.0 + libm::log(f64::from(count)),
    }
}

/// `offset` plus a row's first values, each times its weight.
pub fn project(matrix: &CsrMatrix, row: u32, weights: &[f64], offset: f64) -> f64 {
    // Clamping the column saves a branch that no processor could predict.
    let Some(last) = weights.len().checked_sub(1) else {
        return offset;
    };
    let product = |(column, value): (usize, f64)| {
        value * weights[column.min(last)] * f64::from(column <= last)
    };
    offset + matrix.row(row as usize).map(product).sum::<f64>()
}
