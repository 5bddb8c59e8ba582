//! Explaining a trained model, on demand. Large tables are sampled, and each explanation says so.

mod held_out_row;
mod learning_curve;
mod partial_dependence;
mod permutation_importance;
mod shap;
mod tree;
mod words;

use tablab_format::explain::{Explanation, ExplanationRequest as Request, TellingWords};
use tablab_format::recipe::{Experiment, Recipe};

use crate::control::Control;
use crate::error::EngineError;
use crate::prepare::PreparedTable;
use crate::score::Scorer;
use crate::trained::TrainedExperiment;

/// `scorer` holds the model that `experiment` gave on this table.
pub fn explain(
    prepared: &PreparedTable,
    recipe: &Recipe,
    experiment: &Experiment,
    scorer: &Scorer,
    request: &Request,
    control: &Control,
) -> Result<Explanation, EngineError> {
    let trained = || TrainedExperiment::new(prepared, recipe, experiment, scorer);
    control.with_progress(|progress| {
        progress.check_cancelled()?;
        match request {
            Request::Importance => permutation_importance::explain(&trained()?, progress),
            Request::Dependence { column } => {
                partial_dependence::explain(&trained()?, column, progress)
            }
            Request::Why { row, class } => {
                shap::explain(&trained()?, *row, class.as_deref(), progress)
            }
            Request::Tree { index, depth } => tree::explain(scorer, *index, *depth),
            Request::LearningBySize => learning_curve::by_size(&trained()?, progress),
            Request::LearningByRound => learning_curve::by_round(&trained()?, progress),
        }
    })
}

/// SHAP values that add up to the row's prediction in
/// [`held_out_predictions`](crate::held_out_predictions). `row` counts from 0.
pub fn explain_held_out_row(
    prepared: &PreparedTable,
    recipe: &Recipe,
    experiment: &Experiment,
    scorer: &Scorer,
    row: usize,
    control: &Control,
) -> Result<Explanation, EngineError> {
    let trained = TrainedExperiment::new(prepared, recipe, experiment, scorer)?;
    control.with_progress(|progress| held_out_row::explain(trained, row, progress))
}

/// For each of the model's text columns, its most telling words, and their effects in one row.
/// `row` counts from 0. Without one, it takes a test row.
pub fn explain_words(
    prepared: &PreparedTable,
    recipe: &Recipe,
    experiment: &Experiment,
    scorer: &Scorer,
    row: Option<usize>,
    control: &Control,
) -> Result<Vec<TellingWords>, EngineError> {
    let trained = TrainedExperiment::new(prepared, recipe, experiment, scorer)?;
    control.with_progress(|progress| words::explain(&trained, row, progress))
}
