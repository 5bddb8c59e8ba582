//! A leaderboard's earlier runs, and the way back to one.

use leptos::prelude::*;
use tablab_forms::runs::{self, HistoryEntry};

use super::panel::RankedModels;
use crate::state::{ProjectState, training};
use crate::widgets::{Button, EmptyState, Keyed};

/// The newest first.
fn entries(state: ProjectState, ranked: Memo<RankedModels>) -> Option<Vec<HistoryEntry>> {
    let best = &ranked.read().first().cloned()?.report;
    Some(runs::history(
        &state.results.read().runs,
        &best.target,
        best.metric,
    ))
}

fn is_current(state: ProjectState, number: u32) -> bool {
    let now = state.current_run();
    let runs = &state.results.read().runs;
    runs.iter()
        .any(|run| run.number == number && run.is_of_same_inputs(&now))
}

/// Whether the last change helped, if there was one.
#[component]
pub fn LastChange(state: ProjectState, ranked: Memo<RankedModels>) -> impl IntoView {
    let sentence = move || {
        let [latest, before, ..] = &entries(state, ranked)?[..] else {
            return None;
        };
        is_current(state, latest.number).then(|| {
            let changes = latest.changes.join(". ");
            // A change to one model leaves the best as it was, so that model's score is told too.
            let n_told = if latest.outcomes.len() == 2 { 2 } else { 1 };
            let outcomes = latest.outcomes[..n_told].join(" ");
            format!("Changed since run {}. {changes}. {outcomes}", before.number)
        })
    };
    view! {
        <Keyed value=sentence let:sentence>
            <div class="note"><p>{sentence}</p></div>
        </Keyed>
    }
}

#[component]
pub fn RunHistory(state: ProjectState, ranked: Memo<RankedModels>) -> impl IntoView {
    let entry = move |entry| view! { <RunEntry state entry /> };
    let list = move |entries: Vec<HistoryEntry>| {
        let hint = (entries.len() < 2).then(|| {
            let text = "Change something and run again, to see whether it helped.";
            view! { <EmptyState text /> }
        });
        view! {
            <ol class="step-list">{entries.into_iter().map(entry).collect_view()}</ol>
            {hint}
        }
    };
    view! {
        <p class="help">
            "Runs are compared fold by fold, with a corrected paired t-test at the 5% level. Among \
             many tries, some will pass it by luck."
        </p>
        <Keyed value=move || entries(state, ranked) children=list />
    }
}

#[component]
fn RunEntry(state: ProjectState, entry: HistoryEntry) -> impl IntoView {
    let number = entry.number;
    let go_back = move || {
        let runs = state.results.get().runs;
        if let Some(run) = runs.iter().find(|run| run.number == number) {
            state.recipe.update(|recipe| run.restore(recipe));
            training::run_changed(state);
        }
    };
    let can_go_back = move || state.is_idle.get() && !is_current(state, number);
    let line = |text: String| view! { <p>{text}</p> };
    view! {
        <li>
            <div class="row space-between">
                <strong>{format!("Run {number}")}</strong>
                <Button
                    label=format!("Go back to run {number}")
                    enabled=can_go_back
                    on_click=go_back
                />
            </div>
            <div class="muted">{entry.changes.into_iter().map(line).collect_view()}</div>
            <div>{entry.outcomes.into_iter().map(line).collect_view()}</div>
        </li>
    }
}
