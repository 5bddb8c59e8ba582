//! Running the recipe's experiments.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::project::{FileRef, TrainedModel, TrainingInputs};
use tablab_format::protocol::{Call, JobEvent, Run, RunSummary, RunWithCheckpoints};
use tablab_format::recipe::{Experiment, Recipe, Section};
use tablab_format::report::Failure;
use tablab_forms::automatic;
use web_sys::Blob;

use super::app::{Notice, NoticeAction, app};
use super::checkpoints::Checkpoints;
use super::current;
use super::project::{JobProgress, ProjectState};
use crate::browser::engine::{self, WorkerError};
use crate::browser::{self, files, scheduler};

/// The label of a run's job.
pub const TRAINING: &str = "Training";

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
        let mut wanted = recipe.experiments.clone();
        wanted.retain(|experiment| !has_model(state, &files, &recipe, experiment));
        if wanted.is_empty() {
            wanted.clone_from(&recipe.experiments);
        }
        app().dismiss("run");
        state.failures.set(Vec::new());
        state.last_run.set(None);
        state.go_to(Section::Evaluate);

        let automatic = wanted.iter().filter(|own| automatic::is_automatic(own));
        state.checkpoints.set(Checkpoints {
            started_at: clicked_at,
            running: automatic.map(|own| (own.name.clone(), None)).collect(),
            are_wanted: false,
        });

        let count = wanted.len();
        let trained_by = recipe.clone();
        let recipe = Recipe {
            experiments: wanted,
            ..recipe
        };
        let result = train(state, &files, recipe).await;
        let reached = state.checkpoints.write().finish();
        match result {
            _ if !reached.is_empty() => keep_reached(state, reached, &files).await,
            Ok(RunSummary { threads }) => {
                state.record_run_of(&trained_by, &files);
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

/// Ends the run, and keeps the automatic ensembles as far as they have come.
pub fn stop_and_keep(state: ProjectState) {
    state.checkpoints.write().are_wanted = true;
    engine::cancel_jobs();
}

/// Each one's effort is written into the recipe, which then gives the same model again.
async fn keep_reached(state: ProjectState, reached: Vec<TrainedModel>, files: &[FileRef]) {
    let mut message = "Stopped.".to_owned();
    for trained in reached {
        let name = trained.report.name.clone();
        let effort = trained
            .basis
            .recipe
            .experiments
            .first()
            .and_then(Experiment::effort);
        let effort = effort.unwrap_or(1);
        state.recipe.update(|recipe| {
            let named = recipe.experiments.iter_mut().filter(|own| own.name == name);
            named.for_each(|own| own.set_effort(effort));
        });
        keep(state, trained);
        message += &format!(" {name} is kept at effort {effort}, which is now in the recipe.");
    }
    state.record_run_of(&state.recipe.get(), files);
    // The change of the recipe clears the last message.
    scheduler::all_painted().await;
    state.last_run.set(Some(message));
}

/// Trains what has no fresh model, if anything.
pub fn run_changed(state: ProjectState) {
    let files = state.files.get_untracked();
    let recipe = untrack(|| state.recipe.get());
    let is_trained = |experiment| untrack(|| has_model(state, &files, &recipe, experiment));
    if recipe.experiments.iter().all(is_trained) {
        state.last_run.set(None);
        untrack(|| state.record_run_of(&recipe, &files));
    } else {
        run(state, browser::now());
    }
}

/// Adds a model. Those that it makes stale stay for Undo and the history, within a limit.
fn keep(state: ProjectState, new: TrainedModel) {
    const MAX_UNUSED_MODELS: usize = 30;
    const MAX_UNUSED_BYTES: u64 = 100_000_000;
    let release = |old: Arc<TrainedModel>| files::release(&old.model);
    state.trained.update(|trained| {
        trained
            .extract_if(.., |old| old.basis == new.basis)
            .for_each(release);
        trained.push(Arc::new(new));
    });

    let in_use = state.models();
    let mut trained = state.trained.write();
    let mut count = 0;
    let mut bytes = 0;
    let is_over_limit = |old: &mut Arc<TrainedModel>| {
        if in_use.iter().any(|own| own.model == old.model) {
            return false;
        }
        count += 1;
        bytes += old.model.size;
        count > MAX_UNUSED_MODELS || bytes > MAX_UNUSED_BYTES
    };
    trained.reverse();
    trained.extract_if(.., is_over_limit).for_each(release);
    trained.reverse();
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
    let run = Run {
        files: data.to_vec(),
        recipe: Recipe {
            experiments: pending.clone(),
            ..recipe.clone()
        },
    };
    let end = |pending: &mut Vec<Experiment>, name: &str| {
        pending.retain(|experiment| experiment.name != name);
        state.checkpoints.write().remove(name);
    };
    let mut on_event = |event, mut blobs: Vec<Blob>| match event {
        JobEvent::Finished(report) => {
            let experiment = pending.iter().find(|own| own.name == report.name);
            let Some((experiment, blob)) = experiment.zip(blobs.pop()) else {
                return;
            };
            let lower = automatic::at_lower_effort(experiment, &report);
            let trained = TrainedModel {
                basis: TrainingInputs::of(data, recipe, lower.as_ref().unwrap_or(experiment)),
                model: files::register(&format!("{}.model.json", report.name), blob),
                report: *report,
            };
            if lower.is_some() {
                return state.checkpoints.write().add(trained);
            }
            end(pending, &trained.report.name);
            keep(state, trained);
        }
        JobEvent::Failed(failure) => {
            end(pending, &failure.name);
            state.failures.write().push(failure);
        }
        JobEvent::Progress(_) => {}
    };
    let request = RunWithCheckpoints { run };
    let (summary, _) = run_job(state, TRAINING, request, &mut on_event).await?;
    Ok(summary)
}

/// The sentence on the last run goes once the recipe has other experiments than it spoke of.
pub fn forget_outdated_run(state: ProjectState) {
    let experiments = Memo::new(move |_| state.recipe.with(|recipe| recipe.experiments.clone()));
    Effect::new(move || {
        experiments.with(|_| ());
        state.last_run.set(None);
    });
}
