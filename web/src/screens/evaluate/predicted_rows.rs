//! Held-out predictions in a grid, where a click on a row says why it got its prediction.

use std::sync::Arc;

use leptos::html::H4;
use leptos::prelude::*;
use tablab_charts::{explanations, text};
use tablab_format::explain::ExplanationRequest;
use tablab_format::project::TrainedModel;
use tablab_format::protocol::{ExplainHeldOutRow, Peek, TableRef};

use crate::browser::{self, engine};
use crate::state::{AsyncScope, EngineResource, JobResource, ProjectState};
use crate::widgets::{Button, Chart, ErrorAlert, Grid, JobStatus, Keyed};

#[component]
pub fn PredictedRows(
    state: ProjectState,
    trained: StoredValue<Arc<TrainedModel>>,
    table: TableRef,
    name: &'static str,
    help: &'static str,
) -> impl IntoView {
    let table = Signal::stored(Some(table));
    let info = EngineResource::open(table);
    let row = RwSignal::new(None);
    let scope = AsyncScope::new();
    let explain = move |place: usize| {
        scope.spawn(async move {
            if let Some(table) = table.get() {
                row.set(cleaned_row(table, place).await);
            }
        });
    };
    view! {
        <p class="help">{help}
            " The column “row” counts the cleaned table's rows. Click a row to see why it got its \
             prediction."
        </p>
        <ErrorAlert error=info.error />
        <Grid name table info on_row=Callback::new(explain) row_action="Explain row" />
        <Keyed value=move || row.get() let:row>
            <RowExplanation state trained row />
        </Keyed>
    }
}

/// From 0. The predictions' first column counts the cleaned table's rows from 1.
async fn cleaned_row(table: TableRef, place: usize) -> Option<usize> {
    let request = Peek {
        table,
        sort: None,
        rows: (place, place + 1),
        columns: (0, 1),
    };
    let (_, mut cells) = engine::call(request).await.ok()?.rows.pop()?;
    cells.pop()??.parse::<usize>().ok()?.checked_sub(1)
}

#[component]
fn RowExplanation(
    state: ProjectState,
    trained: StoredValue<Arc<TrainedModel>>,
    row: usize,
) -> impl IntoView {
    let explanation = JobResource::new(state, "Explaining", move || {
        Some(ExplainHeldOutRow {
            basis: trained.get_value().basis.clone(),
            model: trained.get_value().model.clone(),
            row,
        })
    });
    let number = text::count(row + 1);
    let text = format!("Row {number} of the cleaned table");
    let figure = move || {
        let question = ExplanationRequest::Why { row, class: None };
        Some(explanations::figure(&question, &*explanation.get()?))
    };
    view! {
        <div class="stack revealed">
            <RevealedHeading text />
            <JobStatus job=explanation.job />
            <Chart figure />
        </div>
    }
}

/// Above the rows behind a mark.
#[component]
pub fn SelectionHeading(text: String, #[prop(into)] on_clear: Callback<()>) -> impl IntoView {
    view! {
        <div class="row space-between">
            <RevealedHeading text />
            <Button label="List all the rows" on_click=on_clear />
        </div>
    }
}

/// The heading of what a click has brought up, which may be out of sight.
#[component]
fn RevealedHeading(text: String) -> impl IntoView {
    let heading = NodeRef::<H4>::new();
    heading.on_load(|heading| {
        browser::scroll_up_to(&heading);
        _ = heading.focus();
    });
    view! { <h4 tabindex="-1" node_ref=heading>{text}</h4> }
}
