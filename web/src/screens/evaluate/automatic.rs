//! The offer of the automatic ensemble, and its progress while it runs.

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::learner::EFFORT;
use tablab_format::report::ExperimentReport;
use tablab_forms::automatic::{self, duration, is_automatic};

use super::panel::RankedModels;
use crate::browser;
use crate::state::{ProjectState, training};
use crate::widgets::{Button, When};

#[component]
pub fn AutomaticOffer(state: ProjectState, ranked: Memo<RankedModels>) -> impl IntoView {
    let best = move || ranked.read().first().cloned();
    let is_offered = move || {
        let recipe = state.recipe.get();
        let mut automatic = recipe.experiments.iter().filter(|own| is_automatic(own));
        let is_new =
            best().is_some_and(|best| automatic.all(|own| own.target != best.report.target));
        is_new && !recipe.split.is_leave_one_out()
    };
    let offer = move || {
        let n_folds = state.recipe.with(|recipe| recipe.split.folds);
        let n_rows = best()?.report.train_rows;
        let seconds = automatic::expected_seconds(n_rows, n_folds, browser::n_cores());
        Some(format!(
            "The automatic ensemble tries several kinds of model and blends them. It usually \
             predicts better, and takes {}.",
            duration(seconds)
        ))
    };
    let start = move || {
        let like = best()
            .map(|own| own.report.name.clone())
            .unwrap_or_default();
        state.recipe.update(|recipe| automatic::add(recipe, &like));
        training::run_changed(state);
    };
    view! {
        <When condition=is_offered>
            <div class="note">
                <p>{offer}</p>
                <Button label="Find the best model" enabled=move || state.can_run() on_click=start />
            </div>
        </When>
    }
}

#[component]
pub fn AutomaticProgress(state: ProjectState) -> impl IntoView {
    let checkpoints = state.checkpoints;
    let best_so_far = move || {
        let checkpoints = checkpoints.read();
        let reached = checkpoints.running.iter().flat_map(|(_, trained)| trained);
        String::from_iter(reached.map(|trained| score_so_far(&trained.report)))
    };
    let status = move || match best_so_far() {
        scores if scores.is_empty() => "Trying the first members. ".to_owned(),
        scores => scores,
    };
    let time_left = move || {
        let elapsed = (browser::now() - checkpoints.read().started_at) / 1000.0;
        let seconds = automatic::seconds_left(state.job.get()?.fraction, elapsed)?;
        Some(format!("Time left: {}.", duration(seconds)))
    };
    let can_stop = move || !best_so_far().is_empty();
    let stop = move || training::stop_and_keep(state);
    view! {
        <When condition=move || !checkpoints.read().running.is_empty()>
            <div class="note">
                <p>
                    <span role="status">{status}</span>
                    {time_left}
                </p>
                <Button label="Stop and keep the best" enabled=can_stop on_click=stop />
            </div>
        </When>
    }
}

fn score_so_far(report: &ExperimentReport) -> String {
    let metric = report.metric.title();
    let score = match &report.cv {
        Some(cv) => format!(": cross-validated {metric} {}", text::score(cv.score())),
        None => String::new(),
    };
    let effort = report.params.get(EFFORT).cloned().unwrap_or_default();
    format!(
        "Best so far for {}, at effort {effort}{score}. ",
        report.target
    )
}
