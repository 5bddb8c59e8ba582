//! What a report does not keep of a sweep: each candidate's training score and coefficients.

use tablab_charts::model;
use tablab_format::model::Model;
use tablab_format::recipe::Recipe;
use tablab_format::report::{Coefficient, ExperimentReport};
use tablab_learn::FitError;
use tablab_learn::base::FoldData;
use tablab_learn::pipeline::{Pipeline, PipelineFit};
use tablab_learn::progress::Progress;

use super::{Figures, only_experiment};
use crate::error::bail;
use crate::plan::ExperimentPlan;
use crate::run::coefficients::coefficients;
use crate::trained::{OUT_OF_DATE, TrainedExperiment, with_fit};

const MAX_SCORED_ROWS: usize = 20_000;
const PENALTY: &str = "penalty";

/// Each candidate's score and coefficients. One that fails has neither.
type Refits = (Vec<Option<f64>>, Vec<Vec<Coefficient>>);

/// Fits each candidate on `data`, and scores it on `rows`. Coefficients need the winner's `model`,
/// which names the features.
pub fn refit(
    plan: &ExperimentPlan,
    data: &FoldData,
    rows: &[u32],
    model: Option<&Model>,
    progress: &Progress,
) -> Result<Refits, FitError> {
    let actual = data.target.gather(rows);
    let describe = |fit: PipelineFit, progress: &Progress| {
        let predictions = fit.compile().predict(fit.features(), rows, progress)?;
        let score = plan.evaluator.score(plan.metric, &actual, &predictions);
        let Some(model) = model else {
            return Ok((score, Vec::new()));
        };
        let model = with_fit(model, fit.store()?, data.rows.len());
        Ok((score, coefficients(&model)))
    };
    let results = Pipeline::fit_many(&plan.pipelines, data, progress, describe);
    progress.check_cancelled()?;
    Ok(results.into_iter().map(Result::unwrap_or_default).unzip())
}

pub fn figures(
    trained: &TrainedExperiment,
    recipe: &Recipe,
    report: &ExperimentReport,
    progress: &Progress,
) -> Figures {
    let mut plan = ExperimentPlan::new(&trained.task, recipe, only_experiment(recipe)?)?;
    if plan.pipelines.len() != report.candidates.len() {
        bail!("{OUT_OF_DATE}");
    }
    plan.evaluator = trained.scorer.evaluator();
    let dataset = trained.task.dataset(trained.seed);
    let data = FoldData::new(&dataset, &trained.task.partition.train);
    let scored = trained.training_sample(trained.prediction_budget(MAX_SCORED_ROWS).max(2000));
    let is_penalty_swept = model::swept_params(&report.candidates).contains(&PENALTY);
    let has_paths = is_penalty_swept && !report.coefficients.is_empty();
    let winner = has_paths.then(|| trained.scorer.model());
    let (scores, fits) = refit(&plan, &data, &scored.rows, winner, progress)?;

    let mut figures = model::sweep(report.metric, &report.candidates, report.winner, &scores);
    if let Some(first) = figures.first_mut() {
        first.figure.caption += &format!(" Training scores are on {}.", scored.description);
    }
    figures.extend(model::coefficient_paths(report, PENALTY, &fits));
    Ok(figures)
}
