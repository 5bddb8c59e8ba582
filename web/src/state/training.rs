//! Running the recipe's experiments.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::project::{FileRef, TrainedModel, TrainingInputs};
use tablab_format::protocol::{Call, JobEvent, Run, RunSummary};
use tablab_format::recipe::{Experiment, Recipe, Section};
use tablab_format::report::Failure;
use web_sys::Blob;

use super::app::{Notice, NoticeAction, app};
use super::current;
use super::project::{JobProgress, ProjectState};
use crate::browser::engine::{self, WorkerError};
use crate::browser::{self, files, scheduler};

/// Runs a job under the progress bar, and passes on its other events.
pub async fn run_job<C: Call>(
    state: ProjectState,
    label: &'static str,
    request: C,
    on_event: &mut dyn FnMut(JobEvent, Vec<Blob>),
) -> Result<(C::Answer, Vec<Blob>), WorkerError> {
    let show_progress = |fraction| state.job.set(Some(JobProgress { label, fraction }));
    let mut on_any_event = |event, blobs| match event {
        JobEvent::Progress(fraction) => show_progress(fraction),
        other => on_event(other, blobs),
    };
    show_progress(0.0);
    let answer = engine::call_with_events(request, &mut on_any_event).await;
    state.job.set(None);
    answer
}

/// Trains what has no fresh model. If all have one, trains them all again.
pub fn run(state: ProjectState, clicked_at: f64) {
    state.scope.spawn(async move {
        if !state.can_run() {
            return;
        }
        let files = state.files.get();
        let recipe = state.recipe.get();
        state.trained.set(state.models());
        let mut wanted = recipe.experiments.clone();
        wanted.retain(|experiment| !has_model(state, &files, &recipe, experiment));
        if wanted.is_empty() {
            wanted.clone_from(&recipe.experiments);
        }
        app().dismiss("run");
        state.failures.set(Vec::new());
        state.last_run.set(None);
        state.go_to(Section::Evaluate);

        let count = wanted.len();
        let recipe = Recipe {
            experiments: wanted,
            ..recipe
        };
        match train(state, &files, recipe).await {
            Ok(RunSummary { threads }) => {
                let models =
                    text::counted(count.saturating_sub(state.failures.read().len()), "model");
                let seconds = (browser::now() - clicked_at) / 1000.0;
                state.last_run.set(Some(format!(
                    "Trained {models} in {seconds:.1} s on {}.",
                    text::counted(threads, "thread")
                )));
                scheduler::all_painted().await;
                browser::measure("tablab:run", clicked_at);
            }
            Err(WorkerError::Cancelled) => state.last_run.set(Some(
                "Cancelled. The models that had finished are kept.".into(),
            )),
            Err(error) => {
                let retry = || _ = current::project().map(|state| run(state, browser::now()));
                let action = error
                    .is_retryable()
                    .then(|| NoticeAction::new("Try again", retry));
                app().post(Notice {
                    topic: "run",
                    text: error.to_string(),
                    is_error: true,
                    action,
                });
            }
        }
    });
}

fn has_model(
    state: ProjectState,
    files: &[FileRef],
    recipe: &Recipe,
    experiment: &Experiment,
) -> bool {
    let basis = TrainingInputs::of(files, recipe, experiment);
    state
        .trained
        .read()
        .iter()
        .any(|trained| trained.basis == basis)
}

/// After a crash, the experiments that had not ended run one at a time, so that only the one at
/// fault fails.
async fn train(
    state: ProjectState,
    files: &[FileRef],
    recipe: Recipe,
) -> Result<RunSummary, WorkerError> {
    let mut pending = recipe.experiments.clone();
    match train_batch(state, files, &recipe, &mut pending).await {
        Err(WorkerError::Panic | WorkerError::OutOfMemory) if !pending.is_empty() => {}
        result => return result,
    }
    let mut summary = RunSummary { threads: 1 };
    for experiment in pending {
        let name = experiment.name.clone();
        match train_batch(state, files, &recipe, &mut vec![experiment]).await {
            Ok(RunSummary { threads }) => summary.threads = summary.threads.max(threads),
            Err(crash @ (WorkerError::Panic | WorkerError::OutOfMemory)) => {
                state.failures.write().push(Failure {
                    name,
                    message: crash.to_string(),
                });
            }
            Err(other) => return Err(other),
        }
    }
    Ok(summary)
}

/// Runs the experiments in `pending`, and takes out each as it ends.
async fn train_batch(
    state: ProjectState,
    data: &[FileRef],
    recipe: &Recipe,
    pending: &mut Vec<Experiment>,
) -> Result<RunSummary, WorkerError> {
    let request = Run {
        files: data.to_vec(),
        recipe: Recipe {
            experiments: pending.clone(),
            ..recipe.clone()
        },
    };
    let mut take = |name: &str| {
        let index = pending
            .iter()
            .position(|experiment| experiment.name == name)?;
        Some(pending.remove(index))
    };
    let mut on_event = |event, mut blobs: Vec<Blob>| match event {
        JobEvent::Finished(report) => {
            let Some(experiment) = take(&report.name) else {
                return;
            };
            let Some(blob) = blobs.pop() else {
                return;
            };
            let model = files::register(&format!("{}.model.json", report.name), blob);
            let mut trained = state.trained.write();
            trained
                .extract_if(.., |old| old.report.name == report.name)
                .for_each(|old| files::release(&old.model));
            trained.push(Arc::new(TrainedModel {
                basis: TrainingInputs::of(data, recipe, &experiment),
                report: *report,
                model,
            }));
        }
        JobEvent::Failed(failure) => {
            take(&failure.name);
            state.failures.write().push(failure);
        }
        JobEvent::Progress(_) => {}
    };
    let (summary, _) = run_job(state, "Training", request, &mut on_event).await?;
    Ok(summary)
}
