//! The bootstrap of a column's mean.

use leptos::prelude::*;
use tablab_charts::judging;
use tablab_format::protocol::BootstrapMean;
use tablab_format::schema::ColumnType;
use tablab_forms::values;

use crate::browser::engine::WorkerError;
use crate::state::{Binding, ProjectState, training};
use crate::widgets::{
    Button, ErrorAlert, Keyed, Select, Table, TextBinding, TextField, optional_name_options,
};

#[component]
pub fn BootstrapMeanForm(state: ProjectState) -> impl IntoView {
    let column = Binding::local(None::<String>);
    let resamples = Binding::local(1000);
    let table = RwSignal::new(None);
    let error = RwSignal::new(None::<WorkerError>);
    let columns = move || {
        let mut columns = state
            .cleaned
            .map(|table| table.columns.clone())
            .unwrap_or_default();
        columns.retain(|column| column.kind == ColumnType::Number);
        optional_name_options(
            "Choose…",
            columns.into_iter().map(|column| column.name).collect(),
        )
    };
    let parse = |text: &str| Ok(values::integer(text, 10, 10_000)? as u32);
    let resample = move || {
        let Some((cleaned, column)) = state.table.get().zip(column.get()) else {
            return;
        };
        let request = BootstrapMean {
            table: cleaned,
            column,
            resamples: resamples.get(),
            seed: state.recipe.with(|recipe| recipe.split.seed),
        };
        // The job belongs to the project, so that its progress bar goes even if this has gone
        // first.
        state.scope.spawn(async move {
            let result = training::run_job(state, "Resampling", request, &mut |_, _| {}).await;
            let estimate = result.as_ref().ok().map(|(estimate, _)| estimate);
            table.try_set(estimate.map(|estimate| judging::estimates([estimate])));
            error.try_set(
                result
                    .err()
                    .filter(|error| *error != WorkerError::Cancelled),
            );
        });
    };
    let can_start = move || column.get().is_some() && state.is_idle.get();
    view! {
        <div class="stack">
            <p class="help">
                "The bootstrap draws the rows again and again, with replacement, \
                 and shows how much the mean varies."
            </p>
            <div class="fields">
                <Select label="Mean of" value=column options=columns />
                <TextField label="Resamples" value=TextBinding::new(resamples, u32::to_string, parse) />
                <Button label="Resample" enabled=can_start on_click=resample />
            </div>
            <ErrorAlert error />
            <Keyed value=move || table.get() let:table>
                <Table name="Bootstrap of the mean" table />
            </Keyed>
        </div>
    }
}
