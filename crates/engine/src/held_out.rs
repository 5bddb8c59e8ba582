//! Held-out predictions as a table.

use tablab_format::note::InputError;
use tablab_format::recipe::{Experiment, Recipe};
use tablab_format::schema::ColumnType;
use tablab_learn::dataset::Predictions;
use tablab_learn::model_selection::{CrossValidator, FoldCache, FoldScorer};
use tablab_learn::progress::Progress;
use tablab_table::{Column, Table};

use crate::control::Control;
use crate::error::{EngineError, bail};
use crate::output_columns::{input_columns, predicted_labels, probability_columns};
use crate::prepare::PreparedTable;
use crate::score::Scorer;
use crate::trained::TrainedExperiment;
use crate::unsupervised::with_outputs;
use crate::{columns, limits};

/// Each held-out row's prediction, from a model that did not train on it. These are the predictions
/// behind the report's `cv` and `test` scores: the folds are fitted again, which gives the same
/// models.
///
/// The columns are `row` (of the cleaned table, from 1), `fold` (from 1, or `test`), `actual`,
/// `predicted`, `p_CLASS` for each class, and then the cleaned table's columns. `scorer` holds the
/// model that `experiment` gave on this table.
///
/// An experiment with no target holds no row out. It gives the cleaned table, and then each row's
/// `cluster` or its scores from `PC1` on.
pub fn held_out_predictions(
    prepared: &PreparedTable,
    recipe: &Recipe,
    experiment: &Experiment,
    scorer: &Scorer,
    control: &Control,
) -> Result<Table, EngineError> {
    if !experiment.learner.capabilities().needs_target {
        prepared.check()?;
        return control.with_progress(|progress| with_outputs(prepared, scorer, progress));
    }
    let trained = TrainedExperiment::new(prepared, recipe, experiment, scorer)?;
    let by_fold = control.with_progress(|progress| predict_folds_and_test(&trained, progress))?;
    let Some(predictions) = Predictions::concat(&by_fold) else {
        bail!(
            "No row was held out. Give the split some folds (`split.folds`), or train on fewer \
             than all the rows (`split.train`)."
        );
    };
    let predicted = predicted_column(&trained, &by_fold);
    Ok(to_table(&trained, &predictions, predicted)?)
}

/// Each fold's predictions, and then those of the test rows if there are any.
fn predict_folds_and_test(
    trained: &TrainedExperiment,
    progress: &Progress,
) -> Result<Vec<Predictions>, EngineError> {
    let partition = &trained.task.partition;
    let pipeline = trained.unfitted_pipeline()?;
    let dataset = trained.dataset()?;
    let n_folds = partition.folds.len();
    let fits_in_memory =
        limits::folds_fit_in_memory(trained.table.rows(), dataset.features.len(), n_folds);
    let folds = FoldCache::new(&dataset, partition, fits_in_memory);
    let validator = CrossValidator {
        folds: &folds,
        evaluator: trained.scorer.evaluator(),
        metric: trained.metric,
        threshold_metric: None,
    };
    let folds_share = n_folds as f64 / (n_folds + 1) as f64;
    let mut predictions = validator.cross_val_predict(&pipeline, &progress.subtask(folds_share))?;
    if trained.has_unseen_rows() {
        let fitted = &trained.scorer.pipeline;
        let features = fitted.transform(&dataset.features);
        predictions.push(fitted.predict(&features, &partition.test, progress)?);
    } else if !partition.test.is_empty() {
        // The model file was fitted on the test rows too.
        let fit = pipeline.fit(
            &folds.all_training_rows(),
            &progress.subtask(1.0 - folds_share),
        )?;
        predictions.push(
            fit.compile()
                .predict(fit.features(), &partition.test, progress)?,
        );
    }
    Ok(predictions)
}

/// `predictions` are in the order of [`predict_folds_and_test`], and the table in that of the rows.
fn to_table(
    trained: &TrainedExperiment,
    predictions: &Predictions,
    predicted: Column,
) -> Result<Table, InputError> {
    let partition = &trained.task.partition;
    let target_spec = &trained.task.target_spec;
    let numbered = (1..).zip(&partition.folds);
    let mut folds: Vec<(String, &[u32])> = numbered
        .map(|(number, fold): (usize, _)| (number.to_string(), &fold.held_out[..]))
        .collect();
    folds.push(("test".to_owned(), &partition.test));
    let rows: Vec<u32> = folds.iter().flat_map(|&(_, rows)| rows).copied().collect();
    let fold_names = folds
        .iter()
        .flat_map(|(name, rows)| rows.iter().map(move |_| Some(name)));

    let target = columns::find(trained.table, &target_spec.name, "target")?;
    let row_numbers = rows.iter().map(|&row| Some(f64::from(row) + 1.0));
    let mut columns = vec![
        ("row".to_owned(), Column::from_numbers(row_numbers)),
        ("fold".to_owned(), Column::from_texts(fold_names)),
        (
            "actual".to_owned(),
            trained.task.derived.table.columns()[target].take(&rows),
        ),
        ("predicted".to_owned(), predicted),
    ];
    columns.extend(probability_columns(predictions, &target_spec.classes));
    columns.extend(input_columns(&trained.table.take(&rows), &columns));

    let mut order = Vec::from_iter(0..rows.len() as u32);
    order.sort_unstable_by_key(|&position| rows[position as usize]);
    Ok(Table::new(columns).map_err(InputError::new)?.take(&order))
}

/// It has the target's type, so that `predicted = actual` compares like with like.
fn predicted_column(trained: &TrainedExperiment, by_fold: &[Predictions]) -> Column {
    let target_spec = &trained.task.target_spec;
    if target_spec.classes.is_empty() {
        let numbers = by_fold.iter().flat_map(|fold| fold.column(0));
        return Column::from_numbers(numbers.map(Some));
    }
    let scorer = FoldScorer {
        target: &target_spec.target,
        partition: &trained.task.partition,
        evaluator: trained.scorer.evaluator(),
        metric: trained.metric,
        threshold_metric: trained.threshold_metric,
    };
    let n_folds = scorer.partition.folds.len();
    let labels = by_fold.iter().enumerate().flat_map(|(fold, predictions)| {
        let evaluator = if fold < n_folds {
            scorer.evaluator_for(fold, &by_fold[..n_folds])
        } else {
            scorer.evaluator
        };
        predicted_labels(predictions, &target_spec.classes, evaluator)
    });
    match target_spec.kind {
        ColumnType::Number => Column::from_numbers(labels.map(|label| label.parse().ok())),
        _ => Column::from_texts(labels.map(Some)),
    }
}
