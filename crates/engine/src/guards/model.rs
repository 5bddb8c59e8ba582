//! What anyone who takes a model away should know.

use tablab_format::model::Model;
use tablab_format::note::Note;
use tablab_learn::registry;

use crate::text;

pub fn model_notes(model: &Model) -> Vec<Note> {
    let mut notes = Vec::new();
    let n_stored_rows = registry::fitted_estimator(&model.predictor).n_stored_rows();
    if n_stored_rows > 0 {
        let rows = text::count(n_stored_rows, "training row");
        let held = match model.learner.capabilities().needs_target {
            true => "features and targets",
            false => "features",
        };
        let message = format!(
            "This model holds the {held} of {rows}. Whoever has the file has that \
             data."
        );
        notes.push(Note::warning("holds_rows", message));
    }
    if registry::fitted_estimator(&model.predictor).is_logarithmic() {
        let message = format!(
            "This model works on the logarithm of `{}`, as do any coefficients. Its predictions \
             and scores are in the target's own units.",
            model.target.name
        );
        notes.push(Note::info("log_scale", message));
    }
    if model.refit_all {
        let message = "This model was fitted again on all rows, test rows included. Its scores are \
                       from before that.";
        notes.push(Note::info("refitted", message));
    }
    notes
}
