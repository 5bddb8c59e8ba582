//! One row's text, with the effect of each of its words.

use tablab_format::explain::MarkedText;
use tablab_format::model::text::{is_unspaced, normalise_letter, normalise_text};
use tablab_learn::base::OutputKind;
use tablab_learn::progress::Progress;

use super::{TextFeature, hide};
use crate::error::EngineError;
use crate::explain::shap::{outcome, unit};

/// Later words of a long text are shown without an effect.
const MAX_WORDS: usize = 500;
const MAX_ROWS_SEARCHED: usize = 1000;

/// Without a row, it takes a test row that has a text. The effects speak for the predicted class.
pub fn mark(
    feature: &TextFeature,
    row: Option<usize>,
    progress: &Progress,
) -> Result<MarkedText, EngineError> {
    let trained = feature.trained;
    let row = row.unwrap_or_else(|| {
        let rows = trained.evaluation_sample(MAX_ROWS_SEARCHED).rows;
        let mut rows = rows.into_iter().map(|row| row as usize);
        rows.find(|&row| !feature.column.is_missing(row))
            .unwrap_or(0)
    });
    let instance = trained.table.take(&[row as u32]);
    let prediction = trained.predict(&trained.features(&instance)?, 1, &progress.subtask(0.0))?;
    let class = trained
        .scorer
        .evaluator()
        .predict_class(prediction.as_slice());

    let written = feature.column.text_at(row).unwrap_or_default();
    let text = normalise_text(&written);
    let pieces = pieces(&written);
    let terms = Vec::from_iter(pieces.iter().map(|piece| term_of(piece, &text)));
    let mut hidden: Vec<&String> = Vec::new();
    for term in terms.iter().flatten() {
        if hidden.len() < MAX_WORDS && !hidden.contains(&term) {
            hidden.push(term);
        }
    }
    let texts = hidden
        .iter()
        .map(|term| hide(&text, term))
        .chain([text.clone()]);
    let outputs = feature.outputs(texts.map(|text| (row as u32, text)).collect(), progress)?;
    let effect = |term: &Option<String>| {
        let place = hidden.iter().position(|&own| Some(own) == term.as_ref());
        place.map_or(0.0, |at| outputs[hidden.len()][class] - outputs[at][class])
    };

    let target = &trained.scorer.model().target;
    let mut marked = MarkedText::default();
    marked.row = row;
    marked.unit = match target.classes.get(class) {
        Some(label) => format!("log-odds of {label}"),
        None => unit(target, class, OutputKind::Prediction),
    };
    marked.outcome = outcome(trained.scorer, &instance, prediction.as_slice());
    marked.pieces = pieces.into_iter().zip(terms.iter().map(effect)).collect();
    Ok(marked)
}

/// Words, and what stands between them. In a script without spaces each letter is a piece.
fn pieces(text: &str) -> Vec<String> {
    let letters = Vec::from_iter(text.chars());
    let is_separator = |letter: char| normalise_letter(letter) == ' ';
    let belong_together = |&a: &char, &b: &char| {
        is_separator(a) == is_separator(b)
            && (is_separator(a) || !(is_unspaced(a) || is_unspaced(b)))
    };
    letters
        .chunk_by(belong_together)
        .map(String::from_iter)
        .collect()
}

/// What to hide of the normalised `text`, unless the piece stands between words.
fn term_of(piece: &str, text: &str) -> Option<String> {
    let word = Some(normalise_text(piece)).filter(|word| word != " ")?;
    let stands_alone = text.contains(&word) && !word.chars().any(is_unspaced);
    Some(if stands_alone {
        word
    } else {
        word.trim_matches(' ').to_owned()
    })
}
