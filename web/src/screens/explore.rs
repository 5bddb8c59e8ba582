//! Step 3, Explore: a chart in the making, and those that were kept as views.

use leptos::prelude::*;
use tablab_format::recipe::{ChartKind, View};

use super::bootstrap_mean::BootstrapMeanForm;
use super::fits::{FitsLink, FitsPanel};
use super::view_editor::ViewEditor;
use super::view_output::ViewOutput;
use crate::state::{Binding, ProjectState, field};
use crate::widgets::{Button, Disclosure, ForRange, Keyed, QuietButton, When};

const QUERY_HELP: &str = "Optional. The cleaned table is `data`, as in \
                          `SELECT city, AVG(price) AS price FROM data GROUP BY city`.";

#[component]
pub fn ExploreScreen(state: ProjectState) -> impl IntoView {
    let recipe = state.recipe;
    let views = field!(recipe.views);
    // A recipe that brings charts shows them first.
    let is_gallery_first = !views.with(Vec::is_empty);
    let gallery = move || view! { <Gallery state views /> };
    view! {
        <FitsLink />
        {is_gallery_first.then(gallery)}
        <NewView state views is_gallery_first />
        <FitsPanel state />
        {(!is_gallery_first).then(gallery)}
        <section class="panel">
            <Disclosure summary="How sure is a column's mean?">
                <BootstrapMeanForm state />
            </Disclosure>
        </section>
    }
}

#[component]
fn NewView(
    state: ProjectState,
    views: Binding<Vec<View>>,
    is_gallery_first: bool,
) -> impl IntoView {
    let draft = state.draft_view;
    let can_keep = move || draft.with(|draft| *draft != View::default());
    let keep = move || {
        views.update(|views| views.push(draft.get()));
        draft.set(View::default());
    };
    view! {
        <section class="panel">
            <h2 class:unseen=!is_gallery_first>"New chart or summary"</h2>
            <ViewEditor state table=state.table view=draft query_help=QUERY_HELP>
                <Button label="Keep this view" class="primary" enabled=can_keep on_click=keep />
            </ViewEditor>
        </section>
    }
}

#[component]
fn Gallery(state: ProjectState, views: Binding<Vec<View>>) -> impl IntoView {
    let kept_view = move |index| {
        let view = views.item(index)?;
        let on_remove = move || views.remove(index);
        Some(view! { <KeptView state view number=index + 1 on_remove /> })
    };
    view! {
        <When condition=move || !views.with(Vec::is_empty)>
            <h2>"Kept views"</h2>
        </When>
        <div class="gallery">
            <ForRange range=move || views.indices() children=kept_view />
        </div>
    }
}

#[component]
fn KeptView(
    state: ProjectState,
    view: Binding<View>,
    number: usize,
    #[prop(into)] on_remove: Callback<()>,
) -> impl IntoView {
    let is_editing = RwSignal::new(false);
    let tools = move |label: &'static str| {
        let toggle = move || is_editing.set(!is_editing.get());
        let remove_label = format!("Remove view {number}");
        view! {
            <QuietButton label aria_label=format!("{label}: view {number}") on_click=toggle />
            <QuietButton label="Remove" aria_label=remove_label on_click=on_remove />
        }
    };
    // A chart draws its own title.
    let table_title =
        move || view.with(|view| (view.chart == ChartKind::Table).then(|| view.title.clone()));
    view! {
        <section class="panel" class:wide=move || is_editing.get()>
            <When condition=is_editing>
                <ViewEditor state table=state.table view query_help=QUERY_HELP>
                    {tools("Done")}
                </ViewEditor>
            </When>
            <When condition=move || !is_editing.get()>
                <Keyed value=table_title let:title>
                    <h3>{title}</h3>
                </Keyed>
                <ViewOutput table=state.table view />
                <div class="row end">{tools("Edit")}</div>
            </When>
        </section>
    }
}
