//! Step 5, Evaluate: a leaderboard for each target, and a closer look at one model of each.

mod automatic;
mod curves;
mod detail;
mod explain;
mod history;
mod leaderboard;
mod mistakes;
pub mod model;
mod panel;
mod predicted_rows;
mod report;
mod shown_model;
mod threshold;
mod with_outputs;
mod without_target;
mod words;

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::{tables, text};
use tablab_format::project::TrainedModel;
use tablab_format::recipe::Section;
use tablab_format::report::{ExperimentReport, Failure};

use self::automatic::AutomaticProgress;
use self::panel::{LeaderboardPanel, RankedModels};
use self::report::ReportPanel;
use self::without_target::WithoutTargetPanel;
use crate::browser;
use crate::state::{ProjectState, training};
use crate::widgets::{Button, EmptyState, ForRange, Keyed, Prose, When};

/// The models of each leaderboard.
pub fn rank(models: &[Arc<TrainedModel>]) -> Vec<RankedModels> {
    let model_of = |report: &&ExperimentReport| {
        models
            .iter()
            .find(|trained| trained.report.name == report.name)
            .cloned()
    };
    tables::leaderboards(models.iter().map(|trained| &trained.report))
        .iter()
        .map(|leaderboard| leaderboard.ranked.iter().filter_map(model_of).collect())
        .collect()
}

#[component]
pub fn EvaluateScreen(state: ProjectState) -> impl IntoView {
    let models = Memo::new(move |_| state.models());
    let leaderboards = Memo::new(move |_| rank(&models.read()));
    let panel = move |index: usize| {
        let ranked =
            Memo::new(move |_| leaderboards.read().get(index).cloned().unwrap_or_default());
        view! { <LeaderboardPanel state ranked /> }
    };
    let without_target = Memo::new(move |_| {
        let mut models = models.get();
        models.retain(|trained| !trained.report.has_target());
        models
    });
    let panel_without_target = move |index: usize| {
        view! {
            <Keyed value=move || without_target.read().get(index).cloned() let:trained>
                <WithoutTargetPanel state trained />
            </Keyed>
        }
    };
    let alert = |failure| view! { <FailureAlert failure /> };
    let is_running = move || {
        state
            .job
            .get()
            .is_some_and(|job| job.label == training::TRAINING)
    };
    let can_run = move || state.can_run();
    let run = move || training::run(state, browser::now());
    let n_untrained = move || {
        let n_experiments = state.recipe.with(|recipe| recipe.experiments.len());
        n_experiments.saturating_sub(models.read().len() + state.current_failures().len())
    };
    let untrained = move || Some(n_untrained()).filter(|&count| count > 0 && !is_running());
    let untrained_note = move |count| {
        view! {
            <div class="note">
                <p>{format!("{} still to be trained.", text::counted(count, "model"))}</p>
                <Button label="Train" enabled=can_run on_click=run />
            </div>
        }
    };
    let has_experiments = move || state.recipe.with(|recipe| !recipe.experiments.is_empty());
    let has_models = move || !models.read().is_empty();
    let has_stale = move || models.read().iter().any(|trained| !state.is_fresh(trained));
    view! {
        <Recap state />
        <AutomaticProgress state />
        <Keyed value=move || Some(state.current_failures()) let:failures>
            {failures.into_iter().map(alert).collect_view()}
        </Keyed>
        <When condition=move || !has_models() && is_running()>
            <EmptyState text="Each model appears here as it finishes." />
        </When>
        <Keyed value=untrained children=untrained_note />
        <When condition=move || !has_experiments()>
            <EmptyState text="No model has been set up yet.">
                <Button label="Go to Train" on_click=move || state.go_to(Section::Train) />
            </EmptyState>
        </When>
        <ForRange range=move || 0..leaderboards.read().len() children=panel />
        <ForRange range=move || 0..without_target.read().len() children=panel_without_target />
        <When condition=has_models>
            <ReportPanel state />
        </When>
        <When condition=move || !is_running() && has_stale()>
            <div class="note warning stale-notice">
                <p>"The recipe has changed since the models marked stale were trained."</p>
                <Button label="Train again" enabled=can_run on_click=run />
            </div>
        </When>
    }
}

#[component]
fn FailureAlert(failure: Failure) -> impl IntoView {
    view! {
        <div class="note error" role="alert">
            <p>
                <strong>{format!("{} failed. ", failure.name)}</strong>
                <Prose text=failure.message />
            </p>
        </div>
    }
}

/// What the earlier sections did, with a link to each.
#[component]
fn Recap(state: ProjectState) -> impl IntoView {
    let summaries = move || {
        let table = state.cleaned.get()?;
        let steps = state.recipe.with(|recipe| recipe.steps.len());
        let views = state.recipe.with(|recipe| recipe.views.len());
        let read = text::counted(table.rows_read, "row");
        let mut summaries = vec![(Section::Data, format!("{read} read"))];
        if steps > 0 {
            let left = text::count(table.rows);
            let steps = text::counted(steps, "step");
            summaries.push((Section::Prepare, format!("{left} left by {steps}")));
        }
        if views > 0 {
            summaries.push((Section::Explore, text::counted(views, "chart")));
        }
        Some(summaries)
    };
    let link = move |(section, summary): (Section, String)| {
        view! { <a href=move || state.link_to(section)>{summary}</a> }
    };
    view! {
        <p class="recap">
            <Keyed value=summaries let:summaries>
                {summaries.into_iter().map(link).collect_view()}
            </Keyed>
            <span role="status">{move || state.last_run.get()}</span>
        </p>
    }
}
