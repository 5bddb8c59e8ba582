//! From a search to finished experiments: refitting each winner on all the training rows, scoring
//! it, and making its model file.

use rayon::prelude::*;
use tablab_format::model::{Model, Predictor};
use tablab_format::note::Note;
use tablab_format::report::{ExperimentReport, StageTime};
use tablab_format::short_sort::ShortSort;
use tablab_learn::FitError;
use tablab_learn::base::FoldData;
use tablab_learn::pipeline::{Pipeline, PipelineFit, StoredPipeline, total_cost};
use tablab_learn::progress::Progress;

use super::bootstrap::BootstrapPlan;
use super::model_file::ModelParts;
use super::search::{SearchResult, all_candidates, search};
use super::task_data::TaskData;
use super::{coefficients, inference, report};
use crate::control::{Control, ExperimentResult};
use crate::error::EngineError;
use crate::guards;
use crate::plan::ExperimentPlan;

/// Takes each experiment as it ends, on any thread.
type OnResult<'a> = dyn Fn(&ExperimentPlan, Result<ExperimentResult, EngineError>) + Sync + 'a;

/// `plans` share a search. Returns the time of each stage.
pub fn search_and_refit(
    data: &TaskData,
    plans: &[ExperimentPlan],
    control: &Control,
    progress: &Progress,
    on_result: &OnResult,
) -> Vec<StageTime> {
    let mut stages = Vec::new();
    let search_share = search_share(data, plans);
    let results = control.timed("cross-validation", &mut stages, || {
        search(data, plans, &progress.subtask(search_share))
    });
    let mut searches = Vec::new();
    for (plan, result) in plans.iter().zip(results) {
        match result {
            Ok(searched) => searches.push(searched),
            Err(error) => on_result(plan, Err(error)),
        }
    }

    let winners: Vec<Pipeline> = searches
        .iter()
        .map(SearchResult::best_pipeline)
        .cloned()
        .collect();
    let fits = control.timed("final fit", &mut stages, || {
        let progress = progress.subtask(0.9 * (1.0 - search_share));
        Pipeline::fit_many(
            &winners,
            &data.folds.all_training_rows(),
            &progress,
            |fit, _| Ok(fit),
        )
    });

    let shared_stages = stages.clone();
    let finish_share = 0.1 * (1.0 - search_share) / winners.len() as f64;
    let finish_one = |(search, fit): (SearchResult, Result<PipelineFit, FitError>)| {
        let plan = search.plan;
        let progress = progress.subtask(finish_share);
        let finish_fit = |fit| finish(data, search, fit, shared_stages.clone(), control, &progress);
        on_result(plan, fit.map_err(EngineError::from).and_then(finish_fit));
    };
    control.timed("evaluation", &mut stages, || {
        searches.into_par_iter().zip(fits).for_each(finish_one)
    });
    stages
}

/// Of all the work, the share that cross-validation takes.
fn search_share(data: &TaskData, plans: &[ExperimentPlan]) -> f64 {
    let candidates = all_candidates(plans);
    // K folds train on as many rows as K - 1 fits on all of them.
    let n_full_fits = data.task.partition.folds.len().saturating_sub(1);
    let search_cost = n_full_fits as f64 * total_cost(&candidates);
    let refit_cost = candidates.iter().map(Pipeline::cost).fold(0.0, f64::max);
    search_cost / (search_cost + refit_cost)
}

fn finish(
    data: &TaskData,
    search: SearchResult,
    fit: PipelineFit,
    mut stages: Vec<StageTime>,
    control: &Control,
    progress: &Progress,
) -> Result<ExperimentResult, EngineError> {
    let partition = &data.task.partition;
    let pipeline = search.best_pipeline();
    let (fitted, test) = control.timed("test predictions", &mut stages, || {
        let fitted = fit.compile();
        let test = fitted.predict(fit.features(), &partition.test, &progress.subtask(0.25));
        test.map(|test| (fitted, test))
    })?;
    let bootstrap = BootstrapPlan::new(data, &search, &test);
    let mut report = control.timed("evaluation", &mut stages, || {
        let predict = || fitted.predict(fit.features(), &partition.train, &progress.subtask(0.25));
        let train = fit.training_predictions().map_or_else(predict, Ok);
        train.map(|train| report::experiment_report(data, search, train, test))
    })?;
    // A large model need not be held twice.
    drop(fitted);
    if let Some(out_of_bag) = pipeline.out_of_bag(&fit, &progress.subtask(0.0))? {
        report::add_out_of_bag(&mut report, data, &out_of_bag);
    }

    let mut all_rows = Vec::new();
    let mut fit = fit;
    if report.refit_all {
        all_rows.extend(partition.train.iter().chain(&partition.test));
        all_rows.sort_unstable();
        fit = control.timed("fit on all rows", &mut stages, || {
            let all = FoldData::new(data.dataset(), &all_rows);
            pipeline.fit(&all, &progress.subtask(0.5))
        })?;
    }
    let gains = std::mem::take(&mut fit.result.gains);
    let converged = fit.result.converged;
    let model = model_file(data, &report, fit.store()?);
    report.coefficients = coefficients::coefficients(&model);
    if let Some(table) = inference::inference(&model, data.task.n_dropped)? {
        report.notes.extend(inference::notes(&table, &model));
        // Those that diverge have no value to show.
        report.coefficients.retain(|_| table.separated.is_empty());
        report.update_details(|details| details.inference = Some(table));
    }
    if let Predictor::Combination(all) = without_exp(model.final_predictor()) {
        report.update_details(|details| details.members.clone_from(&all.trials));
    }
    report.importances = coefficients::feature_importances(&model, &gains);
    if let Some(bootstrap) = bootstrap {
        let rows = if report.refit_all {
            &all_rows
        } else {
            &partition.train
        };
        let so_far = report.clone();
        let refit = |drawn: &FoldData, progress: &Progress| {
            let stored = pipeline
                .fit(drawn, progress)
                .and_then(PipelineFit::store)
                .ok()?;
            Some(coefficients::coefficients(&model_file(
                data, &so_far, stored,
            )))
        };
        control.timed("bootstrap", &mut stages, || {
            bootstrap.add_to(&mut report, rows, &refit, &progress.subtask(0.5))
        })?;
    }
    report
        .notes
        .extend(guards::result_notes(&report, converged));
    report.notes.extend(data.leaks.too_good(&report));
    report.notes.extend(guards::model_notes(&model));
    report.notes.sort_short_by_key(Note::rank);
    report.stages = stages;
    Ok(ExperimentResult {
        report,
        model_json: model.to_json()?,
    })
}

/// With `log_target`, the predictor of the logarithm.
fn without_exp(predictor: &Predictor) -> &Predictor {
    match predictor {
        Predictor::Exp(inner) => inner,
        other => other,
    }
}

fn model_file(data: &TaskData, report: &ExperimentReport, pipeline: StoredPipeline) -> Model {
    let parts = ModelParts {
        prepared: data.prepared,
        recipe: data.recipe,
        task: data.task,
        raw_columns: &data.raw_columns,
    };
    parts.model_file(report, pipeline)
}
