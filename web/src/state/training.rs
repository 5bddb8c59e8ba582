//! Running the recipe's experiments.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::project::{FileRef, TrainedModel, TrainingInputs};
use tablab_format::protocol::{Call, JobEvent, Run, RunSummary};
use tablab_format::recipe::{Experiment, Recipe, Section};
use tablab_format::report::Failure;
use web_sys::Blob;

use super::bench::Job;
use super::{Bench, Notice, app};
use crate::browser::engine::{self, Trouble};
use crate::browser::{self, files};

/// Runs a job under the progress bar, and passes on its other events.
pub async fn job<C: Call>(
    bench: Bench,
    label: &'static str,
    call: C,
    on_event: &mut dyn FnMut(JobEvent, Vec<Blob>),
) -> Result<C::Answer, Trouble> {
    bench.job.set(Some(Job {
        label,
        progress: 0.0,
    }));
    let answer = engine::follow(call, &mut |event, blobs| match event {
        JobEvent::Progress(progress) => bench.job.set(Some(Job { label, progress })),
        other => on_event(other, blobs),
    })
    .await;
    bench.job.set(None);
    answer.map(|(answer, _)| answer)
}

/// Trains what has no fresh model. If all have one, trains them all again.
pub fn run(bench: Bench, clicked: f64) {
    bench.tasks.spawn(async move {
        if !bench.can_run() {
            return;
        }
        let files = bench.files.get();
        let recipe = bench.recipe.get();
        bench.trained.set(bench.results());
        let mut wanted = recipe.experiments.clone();
        wanted.retain(|experiment| !has_model(bench, &files, &recipe, experiment));
        if wanted.is_empty() {
            wanted.clone_from(&recipe.experiments);
        }
        app().dismiss("run");
        bench.failures.set(Vec::new());
        bench.last_run.set(None);
        bench.go(Section::Evaluate);

        let count = wanted.len();
        let recipe = Recipe {
            experiments: wanted,
            ..recipe
        };
        match train(bench, &files, recipe).await {
            Ok(RunSummary { threads }) => {
                let models =
                    text::counted(count.saturating_sub(bench.failures.read().len()), "model");
                let seconds = (browser::now() - clicked) / 1000.0;
                bench.last_run.set(Some(format!(
                    "Trained {models} in {seconds:.1} s on {}.",
                    text::counted(threads, "thread")
                )));
                crate::widgets::charts_painted().await;
                browser::measure("tablab:run", clicked);
            }
            Err(Trouble::Cancelled) => bench.last_run.set(Some(
                "Cancelled. The models that had finished are kept.".into(),
            )),
            Err(trouble) => {
                let again = || {
                    _ = app()
                        .bench
                        .get_value()
                        .map(|bench| run(bench, browser::now()))
                };
                let action = trouble
                    .may_pass()
                    .then(|| ("Try again", Arc::new(again) as Arc<_>));
                app().post(Notice {
                    topic: "run",
                    text: trouble.to_string(),
                    alarming: true,
                    action,
                });
            }
        }
    });
}

fn has_model(bench: Bench, files: &[FileRef], recipe: &Recipe, experiment: &Experiment) -> bool {
    let basis = TrainingInputs::of(files, recipe, experiment);
    bench
        .trained
        .read()
        .iter()
        .any(|trained| trained.basis == basis)
}

/// After a crash, the experiments that had not ended run one at a time, so that only the one at fault fails.
async fn train(bench: Bench, files: &[FileRef], recipe: Recipe) -> Result<RunSummary, Trouble> {
    let mut left = recipe.experiments.clone();
    match attempt(bench, files, &recipe, &mut left).await {
        Err(Trouble::Panic | Trouble::OutOfMemory) if !left.is_empty() => {}
        outcome => return outcome,
    }
    let mut ran = RunSummary { threads: 1 };
    for experiment in left {
        let name = experiment.name.clone();
        match attempt(bench, files, &recipe, &mut vec![experiment]).await {
            Ok(RunSummary { threads }) => ran.threads = ran.threads.max(threads),
            Err(crash @ (Trouble::Panic | Trouble::OutOfMemory)) => {
                bench.failures.write().push(Failure {
                    name,
                    message: crash.to_string(),
                });
            }
            Err(other) => return Err(other),
        }
    }
    Ok(ran)
}

/// Runs the experiments in `left`, and takes out each as it ends.
async fn attempt(
    bench: Bench,
    data: &[FileRef],
    recipe: &Recipe,
    left: &mut Vec<Experiment>,
) -> Result<RunSummary, Trouble> {
    let call = Run {
        files: data.to_vec(),
        recipe: Recipe {
            experiments: left.clone(),
            ..recipe.clone()
        },
    };
    let mut take =
        |name: &str| Some(left.remove(left.iter().position(|experiment| experiment.name == name)?));
    let mut on_event = |event, mut blobs: Vec<Blob>| match event {
        JobEvent::Finished(report) => {
            let (Some(experiment), Some(blob)) = (take(&report.name), blobs.pop()) else {
                return;
            };
            let model = files::hold(&format!("{}.model.json", report.name), blob);
            let mut trained = bench.trained.write();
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
            bench.failures.write().push(failure);
        }
        JobEvent::Progress(_) => {}
    };
    job(bench, "Training", call, &mut on_event).await
}
