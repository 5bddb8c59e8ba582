//! Jobs: long work that owns its inputs, so that it can move to the pool.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;
use tablab_engine::{Control, Event, HeldOutTable, PreparedTable, Scorer};
use tablab_format::note::InputError;
use tablab_format::protocol::{
    BootstrapMean, DrawFit, DrawModel, Explain, ExplainHeldOutRow, ExplainWords, JobEvent,
    PredictHeldOut, RequestError, Response, RunSummary, Suggest,
};
use tablab_format::recipe::{Experiment, Recipe};
use tablab_format::report::Plan;
use tablab_table::Table;

use crate::error::request_error;
use crate::memory_budget;

/// Long work, which may run on any thread.
pub type Job = Box<dyn FnOnce(&JobContext) -> Result<JobOutput, RequestError> + Send>;

/// What a job needs of its caller, from any thread.
pub struct JobContext<'a> {
    pub cancel: &'a AtomicBool,
    /// Seconds since any fixed moment.
    pub clock: &'a (dyn Fn() -> f64 + Sync),
    /// Takes an event, and the file that goes with it.
    pub send: &'a (dyn Fn(JobEvent, Option<Vec<u8>>) + Sync),
}

pub struct JobOutput {
    pub response: Response,
    /// A job cannot reach the host from the pool, so it returns its file.
    pub file: Option<Vec<u8>>,
}

impl From<Response> for JobOutput {
    fn from(response: Response) -> Self {
        Self {
            response,
            file: None,
        }
    }
}

/// `work` can ask how many threads have reported so far.
fn job<F>(work: F) -> Job
where
    F: FnOnce(&Control, &dyn Fn() -> usize) -> Result<JobOutput, RequestError> + Send + 'static,
{
    Box::new(|context| {
        let threads_seen = AtomicU64::new(0);
        let on_event = |event| {
            let thread = rayon::current_thread_index().unwrap_or(0);
            threads_seen.fetch_or(1 << (thread % 64), Relaxed);
            match event {
                Event::Progress { done, total } => {
                    (context.send)(JobEvent::Progress(done / total), None);
                }
                Event::Finished(result) => {
                    let event = JobEvent::Finished(Box::new(result.report));
                    (context.send)(event, Some(result.model_json.into_bytes()));
                }
                Event::Failed(failure) => (context.send)(JobEvent::Failed(failure), None),
            }
        };
        let control = Control {
            cancel: context.cancel,
            clock: context.clock,
            on_event: &on_event,
        };
        let thread_count = || threads_seen.load(Relaxed).count_ones() as usize;
        work(&control, &thread_count)
    })
}

pub fn run(
    prepared: Arc<PreparedTable>,
    recipe: Recipe,
    with_checkpoints: bool,
) -> Result<Job, RequestError> {
    memory_budget::check_training(&prepared, &recipe)?;
    Ok(job(move |control, thread_count| {
        let (run, respond): (fn(_, _, _) -> _, fn(_) -> _) = match with_checkpoints {
            true => (
                tablab_engine::run_with_checkpoints,
                Response::RunWithCheckpoints,
            ),
            false => (tablab_engine::run, Response::Run),
        };
        run(&prepared, &recipe, control).map_err(request_error)?;
        let threads = thread_count();
        Ok(respond(RunSummary { threads }).into())
    }))
}

fn experiment_of(recipe: &Recipe) -> Result<&Experiment, RequestError> {
    let experiment = recipe.experiments.first();
    experiment.ok_or_else(|| RequestError::refused("There is no experiment."))
}

pub fn explain(prepared: Arc<PreparedTable>, scorer: Arc<Scorer>, call: Explain) -> Job {
    job(move |control, _| {
        let recipe = &call.basis.recipe;
        let experiment = experiment_of(recipe)?;
        let explanation = tablab_engine::explain(
            &prepared,
            recipe,
            experiment,
            &scorer,
            &call.question,
            control,
        );
        Ok(Response::Explain(explanation.map_err(request_error)?).into())
    })
}

pub fn explain_held_out_row(
    prepared: Arc<PreparedTable>,
    scorer: Arc<Scorer>,
    call: ExplainHeldOutRow,
) -> Job {
    job(move |control, _| {
        let recipe = &call.basis.recipe;
        let experiment = experiment_of(recipe)?;
        let explanation = tablab_engine::explain_held_out_row(
            &prepared, recipe, experiment, &scorer, call.row, control,
        );
        Ok(Response::ExplainHeldOutRow(explanation.map_err(request_error)?).into())
    })
}

pub fn explain_words(prepared: Arc<PreparedTable>, scorer: Arc<Scorer>, call: ExplainWords) -> Job {
    job(move |control, _| {
        let recipe = &call.basis.recipe;
        let experiment = experiment_of(recipe)?;
        let words =
            tablab_engine::explain_words(&prepared, recipe, experiment, &scorer, call.row, control);
        Ok(Response::ExplainWords(words.map_err(request_error)?).into())
    })
}

pub fn predict_held_out(
    prepared: Arc<PreparedTable>,
    scorer: Arc<Scorer>,
    call: PredictHeldOut,
) -> Job {
    job(move |control, _| {
        let recipe = &call.basis.recipe;
        let experiment = experiment_of(recipe)?;
        let table =
            tablab_engine::held_out_predictions(&prepared, recipe, experiment, &scorer, control);
        let mut table = table.map_err(request_error)?;
        if experiment.learner.capabilities().needs_target {
            let classes = &scorer.model().target.classes;
            table = HeldOutTable::new(&table, classes, None)?.worst_first()?;
        }
        Ok(JobOutput {
            response: Response::PredictHeldOut(()),
            // Unlike CSV, the packed form keeps each column's type.
            file: Some(tablab_table::pack_table(&table)),
        })
    })
}

pub fn bootstrap_mean(table: Table, call: BootstrapMean) -> Job {
    job(move |control, _| {
        let estimate =
            tablab_engine::bootstrap_mean(&table, &call.column, call.resamples, call.seed, control);
        Ok(Response::BootstrapMean(estimate.map_err(request_error)?).into())
    })
}

pub fn draw_fit(prepared: Arc<PreparedTable>, call: DrawFit) -> Job {
    job(move |control, _| {
        let figures = tablab_engine::draw_fit(&prepared, &call.basis.recipe, call.extend, control);
        Ok(Response::DrawFit(figures.map_err(request_error)?).into())
    })
}

pub fn draw_model(prepared: Arc<PreparedTable>, scorer: Arc<Scorer>, call: DrawModel) -> Job {
    job(move |control, _| {
        let recipe = &call.trained.basis.recipe;
        let report = &call.trained.report;
        let figures =
            tablab_engine::draw_model(&prepared, recipe, report, &scorer, call.figure, control);
        Ok(Response::DrawModel(figures.map_err(request_error)?).into())
    })
}

pub fn mutual_information(
    prepared: &PreparedTable,
    recipe: &Recipe,
) -> Result<Vec<(String, f64)>, RequestError> {
    let experiment = experiment_of(recipe)?;
    Ok(tablab_engine::mutual_information(
        prepared, recipe, experiment,
    )?)
}

/// The experiments of a new recipe, which read free text as words.
pub fn suggest(prepared: &PreparedTable, call: &Suggest) -> Result<Vec<Experiment>, RequestError> {
    let mut experiments = tablab_engine::default_experiments(prepared, &call.target, call.task)?;
    let find_texts = |first| tablab_engine::free_text_columns(prepared, &Recipe::default(), first);
    let texts = experiments.first().map(find_texts).unwrap_or_default();
    for experiment in &mut experiments {
        experiment.set_text_columns(&texts);
    }
    Ok(experiments)
}

pub fn plan_all(prepared: &PreparedTable, recipe: &Recipe) -> Vec<Result<Plan, InputError>> {
    recipe
        .experiments
        .par_iter()
        .map(|experiment| tablab_engine::plan(prepared, recipe, experiment))
        .collect()
}
