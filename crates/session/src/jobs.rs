//! Training and explaining: long work that owns its inputs, so that it can move to the pool.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;
use serde::Serialize;
use tablab_engine::{Control, Event as Engine, Prepared, Scorer};
use tablab_format::note::InputError;
use tablab_format::protocol::{Explain, JobEvent, RequestError, RunSummary};
use tablab_format::recipe::Recipe;
use tablab_format::report::Plan;

use crate::{fault, json, room};

/// Returns the JSON of a `Result` of the call's answer.
pub type Job = Box<dyn FnOnce(&Line) -> String + Send>;

/// A job's line to the page, used from any thread.
pub struct Line<'a> {
    pub cancel: &'a AtomicBool,
    /// Seconds since any fixed moment.
    pub clock: &'a (dyn Fn() -> f64 + Sync),
    /// Takes the JSON of an event, and the file that goes with it.
    pub send: &'a (dyn Fn(String, Option<String>) + Sync),
}

/// `work` can ask how many threads have reported so far.
fn job<T: Serialize>(
    work: impl FnOnce(&Control, &dyn Fn() -> usize) -> Result<T, RequestError> + Send + 'static,
) -> Job {
    Box::new(|line| {
        let seen = AtomicU64::new(0);
        let on_event = |event| {
            seen.fetch_or(
                1 << (rayon::current_thread_index().unwrap_or(0) % 64),
                Relaxed,
            );
            let (event, file) = match event {
                Engine::Progress { done, total } => (JobEvent::Progress(done / total), None),
                Engine::Finished(outcome) => (
                    JobEvent::Finished(Box::new(outcome.report)),
                    Some(outcome.model_json),
                ),
                Engine::Failed(failure) => (JobEvent::Failed(failure), None),
            };
            (line.send)(json(&event), file);
        };
        let control = Control {
            cancel: line.cancel,
            clock: line.clock,
            on_event: &on_event,
        };
        json(&work(&control, &|| {
            seen.load(Relaxed).count_ones() as usize
        }))
    })
}

pub fn run(prepared: Arc<Prepared>, recipe: Recipe) -> Result<Job, RequestError> {
    room::check_training(&prepared, &recipe)?;
    Ok(job(move |control, threads| {
        tablab_engine::run(&prepared, &recipe, control).map_err(fault)?;
        Ok(RunSummary { threads: threads() })
    }))
}

pub fn explain(
    prepared: Arc<Prepared>,
    scorer: Arc<Scorer>,
    Explain {
        basis, question, ..
    }: Explain,
) -> Job {
    job(move |control, _| {
        let experiment = basis
            .recipe
            .experiments
            .first()
            .ok_or_else(|| RequestError::refused("There is no experiment."))?;
        tablab_engine::explain(
            &prepared,
            &basis.recipe,
            experiment,
            &scorer,
            &question,
            control,
        )
        .map_err(fault)
    })
}

pub fn plan_all(prepared: &Prepared, recipe: &Recipe) -> Vec<Result<Plan, InputError>> {
    recipe
        .experiments
        .par_iter()
        .map(|experiment| tablab_engine::plan(prepared, recipe, experiment))
        .collect()
}
