//! The frame around an open project: its title, its tools, the six steps and the progress bar.

use leptos::ev;
use leptos::html::Details;
use leptos::prelude::*;
use tablab_format::protocol::ExportTarget;
use tablab_format::recipe::Section;

use super::{data, evaluate, explore, lesson, predict, prepare, shell, train};
use crate::browser::{self, engine};
use crate::field;
use crate::state::{Bench, opening, sharing, training};
use crate::widgets::{Field, button, button_if, file_button, primary, show, when};

pub fn screen(bench: Bench) -> AnyView {
    Effect::new(move || {
        document().set_title(&format!(
            "{} · {} · Tablab",
            bench.section.get().title(),
            bench.title()
        ))
    });
    Effect::new(move |ran_before: Option<()>| {
        bench.section.track();
        // Keyboard and screen-reader users go on from the new step's heading.
        if ran_before.is_some() {
            set_timeout(|| browser::focus("step-title"), std::time::Duration::ZERO);
        }
        window().scroll_to_with_x_and_y(0.0, 0.0);
    });
    shortcuts(bench);
    let recipe = bench.recipe;
    let link = move |section: Section| {
        let current = move || (bench.section.get() == section).then_some("step");
        view! { <li><a href=move || bench.link_to(section) aria-current=current>{section.title()}</a></li> }
    };
    view! {
        <header class="bar">
            <a class="brand" href="#"><img src="icon.svg" alt="" />"Tablab"</a>
            {Field::new("Project name").class("name").placeholder("Untitled").optional(field!(recipe.title))}
            <div class="row">
                {button_if("Undo", move || bench.history.read().can_undo(), move || bench.undo())}
                {button_if("Redo", move || bench.history.read().can_redo(), move || bench.redo())}
                {menu(bench)}
                {button("Share", move || sharing::share(bench))}
            </div>
        </header>
        <nav class="steps" aria-label="Steps">
            <div class="bar">
                <ol>{Section::ALL.map(link).into_iter().collect_view()}</ol>
                {primary("Run all", move || bench.can_run(), move || training::run(bench, browser::now()))}
            </div>
            {when(move || bench.job.get().map(|job| job.label), move |label| progress(bench, label))}
        </nav>
        <main class="bench">
            {shell::notices()}
            {when(move || Some(bench.section.get()), move |section| step(bench, section))}
        </main>
    }
    .into_any()
}

fn step(bench: Bench, section: Section) -> AnyView {
    let (screen, purpose): (fn(Bench) -> AnyView, _) = match section {
        Section::Data => (data::screen, "Check that the file was read rightly."),
        Section::Prepare => (prepare::screen, "Clean the table, one step after another."),
        Section::Explore => (explore::screen, "Chart the cleaned table."),
        Section::Train => (
            train::screen,
            "Choose what to predict, and with which models.",
        ),
        Section::Evaluate => (
            evaluate::screen,
            "See how the models do on rows that they never saw.",
        ),
        Section::Predict => (predict::screen, "Use a model on new data."),
    };
    let content = move |ready: bool| {
        if ready {
            screen(bench)
        } else {
            data::wanted(bench)
        }
    };
    view! {
        <div class="heading"><h1 id="step-title" tabindex="-1">{section.title()}</h1><p class="muted">{purpose}</p></div>
        {lesson::text(bench, section)}
        {when(move || Some(section == Section::Predict || bench.table.read().is_some()), content)}
        {lesson::questions(bench, section)}
    }
    .into_any()
}

fn progress(bench: Bench, label: &'static str) -> AnyView {
    view! {
        <div class="bar progress">
            <span role="status">{label}"…"</span>
            <progress aria-label=label max="1" value=move || bench.job.get().map_or(1.0, |job| job.progress) />
            {button("Cancel", engine::cancel_jobs)}
        </div>
    }
    .into_any()
}

fn menu(bench: Bench) -> AnyView {
    let menu = NodeRef::<Details>::new();
    let close = move || {
        _ = menu
            .get_untracked()
            .map(|menu| menu.remove_attribute("open"))
    };
    let clicks = window_event_listener(ev::click, move |event| {
        let target: web_sys::Element = event_target(&event);
        if !target.matches(".menu > summary").unwrap_or(false) {
            close();
        }
    });
    on_cleanup(move || clicks.remove());
    let has_data = move || bench.table.read().is_some();
    let export = move |words, to| {
        let can = move || has_data() && bench.recipe.with(|recipe| !recipe.experiments.is_empty());
        button_if(words, can, move || sharing::export_recipe(bench, to))
    };
    view! {
        <details class="menu" node_ref=menu on:keydown=move |event| _ = (event.key() == "Escape").then(close)>
            <summary>"File"</summary>
            <div>
                {file_button("Open a table, recipe or project", opening::chosen)}
                {button("Save the recipe", move || sharing::download_recipe(bench))}
                {button("Download project", move || sharing::download_project(bench))}
                {button_if("Download report", has_data, move || sharing::download_report(bench))}
                {export("Export as a scikit-learn script", ExportTarget::Sklearn)}
                {export("Export as a PySpark script", ExportTarget::Pyspark)}
                {show(move || !bench.writing_lesson.get(), move || button("Write a lesson", move || bench.writing_lesson.set(true)))}
            </div>
        </details>
    }
    .into_any()
}

/// A text field keeps these keys for its own undo.
fn shortcuts(bench: Bench) {
    let keys = window_event_listener(ev::keydown, move |event| {
        if !(event.ctrl_key() || event.meta_key()) || shell::is_typing(&event) {
            return;
        }
        match (event.key().to_lowercase().as_str(), event.shift_key()) {
            ("z", false) => bench.undo(),
            ("z", true) | ("y", false) => bench.redo(),
            _ => return,
        }
        event.prevent_default();
    });
    on_cleanup(move || keys.remove());
}
