//! The frame around an open project: its six sections and the progress bar.

use std::time::Duration;

use leptos::prelude::*;
use tablab_format::recipe::Section;

use super::changed_file::ChangedFile;
use super::data::{DataRequest, DataScreen};
use super::evaluate::EvaluateScreen;
use super::explore::ExploreScreen;
use super::lesson::{LessonQuestions, LessonText};
use super::predict::PredictScreen;
use super::prepare::PrepareScreen;
use super::project_header::ProjectHeader;
use super::train::TrainScreen;
use crate::browser::{self, engine, location, preferences};
use crate::state::{
    InitialProject, ProjectState, SaveStatus, app, current, lesson_updates, links, saving, training,
};
use crate::widgets::{Button, Keyed, Notices, RejectedField};

#[component]
pub fn ProjectScreen(initial: InitialProject) -> impl IntoView {
    let state = ProjectState::new(&initial);
    current::set_project(state);
    on_cleanup(engine::cancel_jobs);
    saving::autosave(state, initial.is_saved);
    training::forget_outdated_run(state);
    if initial.is_reopened {
        lesson_updates::check(state);
    }
    if let Some(clicked_at) = initial.run_clicked_at {
        training::run(state, clicked_at);
    }
    Effect::new(move || {
        let section = state.section.get().title();
        document().set_title(&format!("{section} · {} · Tablab", state.title()));
    });
    Effect::new(move || {
        if state.link.get_untracked().is_some() {
            preferences::set_last_section(&state.id.read(), state.section.get());
        }
    });
    Effect::new(move |ran_before: Option<()>| {
        state.section.track();
        // Keyboard and screen-reader users go on from the new section's heading.
        if ran_before.is_some() {
            set_timeout(|| browser::focus("step-title"), Duration::ZERO);
        }
        window().scroll_to_with_x_and_y(0.0, 0.0);
    });
    view! {
        <ProjectHeader state />
        <SectionNav state />
        <main>
            <Notices />
            <OwnTabOffer state />
            <ChangedFile state />
            <Keyed value=move || Some(state.section.get()) let:section>
                <SectionScreen state section />
            </Keyed>
        </main>
    }
}

/// A browser that lets a frame store nothing may still let a tab.
#[component]
fn OwnTabOffer(state: ProjectState) -> impl IntoView {
    let address = move || {
        let is_unsaved = location::is_framed() && app().save_status.get() == SaveStatus::Failed;
        let link = state.link.get().filter(|_| is_unsaved)?;
        Some(links::page_address(&link))
    };
    view! {
        <Keyed value=address let:address>
            <p>
                <a href=address target="_blank">"Open this lesson in a tab of its own"</a>
                ", where it may be saved. To take your work along, download it and drop it there."
            </p>
        </Keyed>
    }
}

#[component]
fn SectionNav(state: ProjectState) -> impl IntoView {
    let link = move |section: Section| {
        let href = move || state.link_to(section);
        let aria_current = move || (state.section.get() == section).then_some("step");
        view! {
            <li>
                <a href=href aria-current=aria_current>{section.title()}</a>
            </li>
        }
    };
    let can_run = move || state.can_run();
    let run = move || training::run(state, browser::now());
    let job_label = move || state.job.get().map(|job| job.label);
    view! {
        <nav class="steps" aria-label="Steps">
            <div class="bar">
                <ol>{Section::ALL.into_iter().map(link).collect_view()}</ol>
                <Button label="Run all" class="primary" enabled=can_run on_click=run />
            </div>
            <RejectedField />
            <Keyed value=job_label let:label>
                <ProgressBar state label />
            </Keyed>
        </nav>
    }
}

#[component]
fn ProgressBar(state: ProjectState, label: &'static str) -> impl IntoView {
    let fraction = move || state.job.get().map_or(1.0, |job| job.fraction);
    view! {
        <div class="bar progress">
            <span role="status">{format!("{label}…")}</span>
            <progress aria-label=label max="1" value=fraction />
            <Button label="Cancel" on_click=engine::cancel_jobs />
        </div>
    }
}

#[component]
fn SectionScreen(state: ProjectState, section: Section) -> impl IntoView {
    let purpose = match section {
        Section::Data => "Check that the file was read rightly.",
        Section::Prepare => "Clean the table, one step after another.",
        Section::Explore => "Chart and summarise the cleaned table.",
        Section::Train => "Choose what to predict, and with which models.",
        Section::Evaluate => "See how the models do on rows that they never saw.",
        Section::Predict => "Use a model on new data.",
    };
    let needs_data = move || Some(section != Section::Predict && state.table.read().is_none());
    let screen = move |needs_data: bool| match section {
        _ if needs_data => view! { <DataRequest state /> }.into_any(),
        Section::Data => view! { <DataScreen state /> }.into_any(),
        Section::Prepare => view! { <PrepareScreen state /> }.into_any(),
        Section::Explore => view! { <ExploreScreen state /> }.into_any(),
        Section::Train => view! { <TrainScreen state /> }.into_any(),
        Section::Evaluate => view! { <EvaluateScreen state /> }.into_any(),
        Section::Predict => view! { <PredictScreen state /> }.into_any(),
    };
    view! {
        <div class="heading">
            <h1 id="step-title" tabindex="-1">{section.title()}</h1>
            <p class="muted">{purpose}</p>
        </div>
        <LessonText state section />
        <Keyed value=needs_data children=screen />
        <LessonQuestions state section />
    }
}
