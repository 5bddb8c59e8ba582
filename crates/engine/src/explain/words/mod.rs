//! The most telling words of a text, by occlusion: how a prediction changes when a word is hidden.
//! It asks a model only for predictions, so it serves every learner.

mod lists;
mod marked;

use tablab_format::explain::TellingWords;
use tablab_format::model::Derivation;
use tablab_learn::dataset::FeatureBlock;
use tablab_learn::progress::Progress;
use tablab_table::Column;

use super::shap::check_row;
use crate::error::{EngineError, bail};
use crate::trained::{OUT_OF_DATE, TrainedExperiment};

/// Stands for a hidden word. It is for private use, so no vocabulary has it.
const HIDDEN: &str = "\u{e000}";
/// Log-odds are cut here, as a forest can be certain.
const LEAST_PROBABILITY: f64 = 1e-6;

/// One of a model's text features.
struct TextFeature<'a> {
    trained: &'a TrainedExperiment<'a>,
    index: usize,
    column: &'a Column,
}

pub fn explain(
    trained: &TrainedExperiment,
    row: Option<usize>,
    progress: &Progress,
) -> Result<Vec<TellingWords>, EngineError> {
    let model = trained.scorer.model();
    let n_texts = model.text_features().len();
    if n_texts == 0 {
        bail!("This model reads no column as words. List some in `preprocess.text`.");
    }
    if let Some(row) = row {
        check_row(trained, row)?;
    }
    let mut all = Vec::new();
    for derivation in model.preprocessing().iter().flat_map(|own| &own.derived) {
        let Derivation::TfIdf { input, vocabulary } = derivation else {
            continue;
        };
        let name = &model.features[*input].column;
        let Some(column) = trained.table.find(name) else {
            bail!("{OUT_OF_DATE}");
        };
        let feature = TextFeature {
            trained,
            index: *input,
            column: &trained.table.columns()[column],
        };
        let progress = progress.subtask(1.0 / n_texts as f64);
        let mut words = lists::most_telling(&feature, vocabulary, &progress.subtask(0.9))?;
        words.column.clone_from(name);
        words.marked = marked::mark(&feature, row, &progress.subtask(0.1))?;
        all.push(words);
    }
    Ok(all)
}

impl TextFeature<'_> {
    /// For each case, every class's log-odds or the one number. A case is a row of the table with
    /// another text, which is made one that is no level, so that only its words count.
    fn outputs(
        &self,
        cases: Vec<(u32, String)>,
        progress: &Progress,
    ) -> Result<Vec<Vec<f64>>, EngineError> {
        let trained = self.trained;
        let rows = Vec::from_iter(cases.iter().map(|(row, _)| *row));
        let texts = cases
            .into_iter()
            .map(|(_, text)| format!("{text} {HIDDEN}"));
        let mut features = trained.features(&trained.table.take(&rows))?;
        features[self.index] =
            FeatureBlock::categorical((0..rows.len() as u32).collect(), texts.collect());
        let predictions = trained.predict(&features, rows.len(), progress)?;
        let log_odds = |&probability: &f64| {
            let probability = probability.clamp(LEAST_PROBABILITY, 1.0 - LEAST_PROBABILITY);
            (probability / (1.0 - probability)).ln()
        };
        let of_row = |row: &[f64]| match row {
            [number] => vec![*number],
            _ => row.iter().map(log_odds).collect(),
        };
        Ok(predictions.rows().map(of_row).collect())
    }
}

/// A normalised text without a term, which is a word between spaces or a group of letters.
fn hide(text: &str, term: &str) -> String {
    let stand_in = match term.starts_with(' ') {
        true => format!(" {HIDDEN} "),
        false => HIDDEN.to_owned(),
    };
    // A word that comes twice in a row shares a space with itself.
    text.replace(term, &stand_in).replace(term, &stand_in)
}
