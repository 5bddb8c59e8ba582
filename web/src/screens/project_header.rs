//! An open project's title and tools: undo, the File menu and sharing.

use leptos::ev;
use leptos::html::Details;
use leptos::prelude::*;
use tablab_format::protocol::ExportTarget;

use crate::browser;
use crate::state::{ProjectState, app, downloads, field, links, opening, report};
use crate::widgets::{Button, FileButton, TextBinding, TextField, When};

#[component]
pub fn ProjectHeader(state: ProjectState) -> impl IntoView {
    listen_for_undo_keys(state);
    let recipe = state.recipe;
    let title = TextBinding::new(
        field!(recipe.title),
        |title| title.clone().unwrap_or_default(),
        |text| Ok((!text.trim().is_empty()).then(|| text.to_owned())),
    );
    let can_undo = move || state.history.read().can_undo();
    let can_redo = move || state.history.read().can_redo();
    view! {
        <header class="bar">
            <a class="brand" href="#">
                <img src="icon.svg" alt="" />
                "Tablab"
            </a>
            {app().embedded.then(|| view! { <a href="#">"Your projects"</a> })}
            <TextField label="Project name" class="name" placeholder="Untitled" value=title />
            <div class="row">
                <Button label="Undo" enabled=can_undo on_click=move || state.undo() />
                <Button label="Redo" enabled=can_redo on_click=move || state.redo() />
                <FileMenu state />
                <Button label="Share" on_click=move || downloads::share(state) />
            </div>
        </header>
    }
}

#[component]
fn FileMenu(state: ProjectState) -> impl IntoView {
    let menu = NodeRef::<Details>::new();
    let close = move || {
        _ = menu
            .get_untracked()
            .map(|menu| menu.remove_attribute("open"))
    };
    let listener = window_event_listener(ev::click, move |event| {
        let target: web_sys::Element = event_target(&event);
        if !target.matches(".menu > summary").unwrap_or(false) {
            close();
        }
    });
    on_cleanup(move || listener.remove());
    let on_keydown = move |event: ev::KeyboardEvent| {
        if event.key() == "Escape" {
            close();
        }
    };
    let has_data = move || state.table.read().is_some();
    let can_export =
        move || has_data() && state.recipe.with(|recipe| !recipe.experiments.is_empty());
    let save_recipe = move || downloads::download_recipe(state);
    let download_report = move || report::download_report(state);
    let export = move |to| move || downloads::export_recipe(state, to);
    let edit_lesson = move || state.is_editing_lesson.set(true);
    view! {
        <details class="menu" node_ref=menu on:keydown=on_keydown>
            <summary>"File"</summary>
            <div>
                <FileButton label="Open a table, recipe or project" on_pick=opening::open_files />
                <Button label="Save the recipe" on_click=save_recipe />
                <Button label="Download project" on_click=downloads::download_project />
                <Button label="Download report" enabled=has_data on_click=download_report />
                <Button
                    label="Export as a scikit-learn script"
                    enabled=can_export
                    on_click=export(ExportTarget::Sklearn)
                />
                <Button
                    label="Export as a notebook (Jupyter, Colab)"
                    enabled=can_export
                    on_click=move || downloads::export_notebook(state)
                />
                <Button
                    label="Export as a PySpark script"
                    enabled=can_export
                    on_click=export(ExportTarget::Pyspark)
                />
                <When condition=move || !state.is_editing_lesson.get()>
                    <Button label="Write a lesson" on_click=edit_lesson />
                </When>
                <When condition=move || state.link.read().is_some()>
                    <Button label="Start again" on_click=move || links::start_again(state) />
                </When>
            </div>
        </details>
    }
}

/// A text field keeps these keys for its own undo.
fn listen_for_undo_keys(state: ProjectState) {
    let listener = window_event_listener(ev::keydown, move |event| {
        if !(event.ctrl_key() || event.meta_key()) || browser::is_typing(&event) {
            return;
        }
        match (event.key().to_lowercase().as_str(), event.shift_key()) {
            ("z", false) => state.undo(),
            ("z", true) | ("y", false) => state.redo(),
            _ => return,
        }
        event.prevent_default();
    });
    on_cleanup(move || listener.remove());
}
