//! Why a row got its held-out prediction, which came from a model that never saw it.

use tablab_format::explain::Explanation;
use tablab_learn::base::FoldData;
use tablab_learn::progress::Progress;

use super::shap;
use crate::error::{EngineError, bail};
use crate::score::Scorer;
use crate::trained::{TrainedExperiment, with_fit};

pub fn explain(
    mut trained: TrainedExperiment,
    row: usize,
    progress: &Progress,
) -> Result<Explanation, EngineError> {
    let partition = &trained.task.partition;
    let holds = |rows: &[u32]| rows.binary_search(&(row as u32)).is_ok();
    let fold = partition.folds.iter().position(|own| holds(&own.held_out));
    let (rows, whose) = match fold {
        Some(fold) => {
            let rows = partition.training_rows_of(fold).into_owned();
            (rows, format!("the model of fold {}", fold + 1))
        }
        None if !holds(&partition.test) => bail!("Row {} was never held out.", row + 1),
        None => (partition.train.clone(), "the tested model".to_owned()),
    };

    let refitted = match fold.is_none() && trained.has_unseen_rows() {
        true => None,
        false => Some(fit_on(&trained, &rows, progress)?),
    };
    trained.task.partition.train = rows;
    let trained = trained.with_scorer(refitted.as_ref());
    let mut explanation = shap::explain(&trained, row, None, &progress.subtask(0.5))?;
    explanation.basis += &format!(" They are those of {whose}, which did not learn from this row.");
    Ok(explanation)
}

/// The same candidate, fitted on other rows.
fn fit_on(
    trained: &TrainedExperiment,
    rows: &[u32],
    progress: &Progress,
) -> Result<Scorer, EngineError> {
    let dataset = trained.dataset()?;
    let data = FoldData::new(&dataset, rows);
    let pipeline = trained.unfitted_pipeline()?;
    let stored = pipeline.fit(&data, &progress.subtask(0.5))?.store()?;
    let model = with_fit(trained.scorer.model(), stored, rows.len());
    Ok(Scorer::of_checked(model))
}
