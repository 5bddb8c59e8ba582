//! The cleaned table with each row's cluster or scores, as a table like any other.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_format::project::TrainedModel;
use tablab_format::protocol::PredictHeldOut;
use tablab_format::recipe::View;

use crate::screens::view_editor::ViewEditor;
use crate::state::{Binding, JobResource, ProjectState, opening};
use crate::widgets::{Button, Disclosure, JobStatus, Prose, When};

struct Words {
    summary: &'static str,
    help: &'static str,
    button: &'static str,
    query_help: &'static str,
}

const CLUSTERS: Words = Words {
    summary: "The table with its clusters",
    help: "The cleaned table, with each row's `cluster`.",
    button: "Add the clusters",
    query_help: "Optional. The table is `data`, as in `SELECT * FROM data WHERE cluster = '1'`.",
};

const SCORES: Words = Words {
    summary: "The table with its scores",
    help: "The cleaned table, with each row's score on `PC1`, `PC2` and so on.",
    button: "Add the scores",
    query_help: "Optional. The table is `data`, as in `SELECT * FROM data ORDER BY PC1`.",
};

#[component]
pub fn TableWithOutputs(
    state: ProjectState,
    trained: StoredValue<Arc<TrainedModel>>,
) -> impl IntoView {
    let words = match trained.get_value().report.learner.capabilities() {
        own if own.finds_clusters => &CLUSTERS,
        _ => &SCORES,
    };
    let is_wanted = RwSignal::new(false);
    let computed = JobResource::new(state, "Predicting", move || {
        is_wanted.get().then(|| PredictHeldOut {
            basis: trained.get_value().basis.clone(),
            model: trained.get_value().model.clone(),
        })
    });
    let table = Memo::new(move |_| computed.job.table());
    let view = Binding::local(View::default());
    let open_as_project = move || {
        if let Some(table) = table.get() {
            let name = format!("{} with {}", state.title(), trained.get_value().report.name);
            opening::open_computed(name, table);
        }
    };
    view! {
        <Disclosure summary=words.summary>
            <div class="stack">
                <p class="help">
                    <Prose text=words.help />
                </p>
                <When condition=move || !is_wanted.get()>
                    <div class="row">
                        <Button label=words.button on_click=move || is_wanted.set(true) />
                    </div>
                </When>
                <JobStatus job=computed.job />
                <When condition=move || table.read().is_some()>
                    <ViewEditor state table view query_help=words.query_help>
                        <Button label="Go on with this table" on_click=open_as_project />
                    </ViewEditor>
                </When>
            </div>
        </Disclosure>
    }
}
