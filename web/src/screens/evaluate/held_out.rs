//! A model's held-out predictions, as a table like any other.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_format::project::{FileRef, TrainedModel};
use tablab_format::protocol::{PredictHeldOut, TableRef};
use tablab_format::recipe::View;

use crate::browser::engine::WorkerError;
use crate::browser::files;
use crate::screens::view_editor::ViewEditor;
use crate::state::{Binding, ProjectState, training};
use crate::widgets::{Button, Disclosure, ErrorText, Keyed, When};

const QUERY_HELP: &str = "Optional. The predictions are `data`, as in \
                          `SELECT * FROM data WHERE fold = 'test' AND actual <> predicted`.";

#[component]
pub fn HeldOutPredictions(
    state: ProjectState,
    trained: StoredValue<Arc<TrainedModel>>,
) -> impl IntoView {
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
    view! {
        <Disclosure summary="Held-out predictions">
            <div class="stack">
                <p class="help">
                    "Each row is predicted by a model that was not trained on it: \
                     that of its fold, or for a test row the final one."
                </p>
                <When condition=move || file.read().is_none()>
                    <div class="row">
                        <Button label="Compute the predictions" enabled=is_idle on_click=compute />
                    </div>
                </When>
                <div aria-live="polite">
                    <Keyed value=move || error.get() let:error>
                        <ErrorText message=error.to_string() />
                    </Keyed>
                </div>
                <When condition=move || file.read().is_some()>
                    <ViewEditor state table view query_help=QUERY_HELP />
                </When>
            </div>
        </Disclosure>
    }
}
