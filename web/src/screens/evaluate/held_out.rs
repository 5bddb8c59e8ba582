//! The cleaned table with each row's cluster or scores, as a table like any other.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_format::project::{FileRef, TrainedModel};
use tablab_format::protocol::{PredictHeldOut, TableRef};
use tablab_format::recipe::View;

use crate::browser::engine::WorkerError;
use crate::browser::files;
use crate::screens::view_editor::ViewEditor;
use crate::state::{Binding, ProjectState, opening, training};
use crate::widgets::{Button, Disclosure, ErrorText, Keyed, Prose, When};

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
pub fn HeldOutPredictions(
    state: ProjectState,
    trained: StoredValue<Arc<TrainedModel>>,
) -> impl IntoView {
    let words = match trained.get_value().report.learner.capabilities() {
        own if own.finds_clusters => &CLUSTERS,
        _ => &SCORES,
    };
    let file = RwSignal::new(None::<FileRef>);
    let error = RwSignal::new(None::<WorkerError>);
    let table = Memo::new(move |_| file.get().map(TableRef::computed));
    let view = Binding::local(View::default());
    on_cleanup(move || {
        if let Some(file) = file.try_get_untracked().flatten() {
            files::release(&file);
        }
    });
    let compute = move || {
        let request = PredictHeldOut {
            basis: trained.get_value().basis.clone(),
            model: trained.get_value().model.clone(),
        };
        error.set(None);
        // The job belongs to the project, so that its progress bar goes even if this has gone
        // first.
        state.scope.spawn(async move {
            match training::run_job(state, "Predicting", request, &mut |_, _| {}).await {
                _ if file.is_disposed() => {}
                Ok(((), mut blobs)) => {
                    file.set(blobs.pop().map(|blob| files::register("predictions", blob)));
                }
                Err(WorkerError::Cancelled) => {}
                Err(other) => error.set(Some(other)),
            }
        });
    };
    let is_idle = move || state.job.read().is_none();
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
                <When condition=move || file.read().is_none()>
                    <div class="row">
                        <Button label=words.button enabled=is_idle on_click=compute />
                    </div>
                </When>
                <div aria-live="polite">
                    <Keyed value=move || error.get() let:error>
                        <ErrorText message=error.to_string() />
                    </Keyed>
                </div>
                <When condition=move || file.read().is_some()>
                    <ViewEditor state table view query_help=words.query_help>
                        <Button label="Go on with this table" on_click=open_as_project />
                    </ViewEditor>
                </When>
            </div>
        </Disclosure>
    }
}
