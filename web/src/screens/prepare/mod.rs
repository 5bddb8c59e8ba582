//! Step 2, Prepare: the cleaning steps, and the table that they leave.

mod add_step;
mod bins_form;
mod fill_form;
mod filter_form;
mod formula_form;
mod recode_form;
mod rename_form;
mod step_card;
mod step_columns;
mod step_form;

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::protocol::WriteCsv;
use tablab_format::recipe::Action;
use tablab_forms::{imputation, steps};

use self::add_step::AddStep;
use self::fill_form::LearnedFill;
use self::step_card::StepCard;
use crate::state::{ProjectState, downloads, field};
use crate::widgets::{Button, ErrorAlert, ForRange, Grid, When};

#[component]
pub fn PrepareScreen(state: ProjectState) -> impl IntoView {
    let recipe = state.recipe;
    let steps = field!(recipe.steps);
    let edited_index = RwSignal::new(None);
    let on_add = Callback::new(move |action: Action| {
        recipe.update(|recipe| {
            // This keeps a fill that waits for experiments after the steps, and out of their count.
            imputation::keep_through(recipe, |recipe| recipe.steps.push(action.into()));
            let is_shown = |step| !imputation::is_waiting(step);
            edited_index.set(recipe.steps.iter().rposition(is_shown));
        });
    });
    let card = move |index| {
        let step = steps.optional_lens(
            move |steps| steps.get(index).cloned(),
            move |steps, step| steps::replace(steps, index, step),
        )?;
        Some(view! {
            <When condition=move || !step.with(imputation::is_waiting)>
                <StepCard state steps step index edited_index />
            </When>
        })
    };
    let download = move || {
        if let Some(table) = state.table.get() {
            let name = format!("{} cleaned.csv", state.title());
            downloads::download_answer(name, WriteCsv { table, sort: None });
        }
    };
    let rows_read = move || {
        let rows = text::counted(state.raw.get()?.rows, "row");
        Some(format!("The file has {rows}."))
    };
    view! {
        <section class="panel">
            <div class="row space-between">
                <h2>"Steps"</h2>
                <p class="muted">{rows_read}</p>
            </div>
            <When condition=move || steps.with(Vec::is_empty)>
                <p class="muted">"There are none yet. A clean table needs none."</p>
            </When>
            <ol class="step-list">
                <ForRange range=move || steps.indices() children=card />
            </ol>
            <LearnedFill state />
            <AddStep state on_add on_open=move || edited_index.set(None) />
        </section>
        <section class="panel">
            <div class="row space-between">
                <h2>"The cleaned table"</h2>
                <Button label="Download the cleaned table" on_click=download />
            </div>
            <ErrorAlert error=state.cleaned.error />
            <Grid name="cleaned table" table=state.table info=state.cleaned />
        </section>
    }
}
