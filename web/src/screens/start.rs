//! The start screen: ways in, samples, lessons and saved projects.

use leptos::prelude::*;
use tablab_format::recipe::Section;

use super::shell;
use crate::browser::address;
use crate::browser::store::Entry;
use crate::state::{Prompt, Tasks, app, opening, saving};
use crate::widgets::{button, file_button, folder_button, primary, quiet, when};

/// Each recipe's name in `samples/`, its title, and a line on it.
const SAMPLES: [(&str, &str, &str); 2] = [
    (
        "penguins",
        "Penguins",
        "Tell three species apart from 344 birds' measurements.",
    ),
    (
        "diamonds",
        "Diamonds",
        "Predict the prices of 53,940 diamonds.",
    ),
];
const LESSONS: [(&str, &str, &str); 2] = [
    (
        "lesson-penguins",
        "Lesson: a first model",
        "Ten minutes from a table to a tested model.",
    ),
    (
        "lesson-taxi",
        "Lesson: who tips?",
        "A model that looks too good, and why it does.",
    ),
];

pub fn screen() -> AnyView {
    document().set_title("Tablab");
    let card = |(name, title, line): (&'static str, &'static str, &'static str)| {
        view! {
            <button type="button" class="card" on:click=move |_| opening::sample(name, false)>
                <strong>{title}</strong> " " <span class="muted">{line}</span>
            </button>
        }
    };
    view! {
        <main class="start">
            <h1><img src="icon.svg" alt="" />"Tablab"</h1>
            <p class="lead">"Clean a table, chart it and train models on it, all in this tab: your data never leaves it."</p>
            {shell::notices()}
            {drop_area("Drop a table here, or paste one from a spreadsheet.")}
            <section class="panel feature">
                <div>
                    <h2>"See it at work"</h2>
                    <p>"Clean 120,000 New York taxi trips, and train nine cross-validated models of who tips and how much."</p>
                </div>
                {primary("Run the taxi walkthrough", || true, || opening::sample("taxi", true))}
            </section>
            <section>
                <h2>"Samples and lessons"</h2>
                <div class="cards">{SAMPLES.into_iter().chain(LESSONS).map(card).collect_view()}</div>
            </section>
            {projects()}
        </main>
    }
    .into_any()
}

pub fn drop_area(invitation: &str) -> AnyView {
    let by_address = || {
        wasm_bindgen_futures::spawn_local(async {
            let text =
                "The file is fetched straight into this tab, if its site allows that.".to_owned();
            let prompt = Prompt {
                title: "Open a web address",
                text,
                confirm: "Open",
                field: Some(("Address", String::new())),
            };
            app()
                .prompt(prompt)
                .await
                .into_iter()
                .for_each(opening::typed_address);
        });
    };
    view! {
        <div class="drop">
            <p class="lead">{crate::widgets::prose(invitation)}</p>
            <div class="row">
                {file_button("Open a file", opening::chosen)}
                {folder_button("Open a folder", opening::chosen)}
                {button("Open a web address", by_address)}
            </div>
            <p class="help">"CSV, TSV, Excel, OpenDocument, Parquet or JSON, zipped or not; or a Tablab recipe, model or project."</p>
        </div>
    }
    .into_any()
}

fn projects() -> AnyView {
    let entries = RwSignal::new(Vec::<Entry>::new());
    let tasks = Tasks::here();
    let refresh = move |outcome: Result<(), String>| {
        outcome
            .err()
            .into_iter()
            .for_each(|cause| app().inform("attempt", cause));
        tasks.spawn(async move { entries.set(saving::list().await) });
    };
    Effect::new(move || {
        app().saved.track();
        refresh(Ok(()));
    });
    let delete = move |id: Option<String>, title: &'static str, what: String| {
        tasks.spawn(async move {
            if app()
                .confirm(
                    title,
                    format!("This removes {what} from this browser, for good."),
                    "Delete",
                )
                .await
            {
                refresh(saving::delete(id.as_deref()).await);
            }
        });
    };
    let rename = move |id: String, title: String| {
        let prompt = Prompt {
            title: "Rename",
            text: String::new(),
            confirm: "Rename",
            field: Some(("Name", title)),
        };
        tasks.spawn(async move {
            if let Some(title) = app().prompt(prompt).await {
                refresh(saving::rename(&id, title).await);
            }
        });
    };
    let line = move |(id, title, updated): Entry| {
        let title = if title.trim().is_empty() {
            "Untitled".to_owned()
        } else {
            title
        };
        let time =
            js_sys::Date::new(&updated.into()).to_locale_string("default", &Default::default());
        let renamed = (id.clone(), title.clone());
        let deleted = (id.clone(), format!("“{title}”, with its data and models,"));
        view! {
            <li>
                <a href=address::fragment(&id, Section::Data)>{title.clone()}</a>
                <span class="muted spring">{if updated > 0.0 { String::from(time) } else { "not saved".to_owned() }}</span>
                {quiet("Rename", format!("Rename {title}"), move || rename(renamed.0.clone(), renamed.1.clone()))}
                {quiet("Delete", format!("Delete {title}"), move || delete(Some(deleted.0.clone()), "Delete this project?", deleted.1.clone()))}
            </li>
        }
    };
    let forget = move || {
        delete(
            None,
            "Forget everything?",
            "every project, with its data and models,".to_owned(),
        )
    };
    when(
        move || Some(entries.get()).filter(|entries| !entries.is_empty()),
        move |entries| {
            view! {
                <section>
                    <div class="row spread"><h2>"Your projects"</h2>{button("Forget everything", forget)}</div>
                    <ul class="projects panel">{entries.into_iter().map(line).collect_view()}</ul>
                </section>
            }
        },
    )
}
