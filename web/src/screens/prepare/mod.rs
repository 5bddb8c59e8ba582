//! Step 2, Prepare: the cleaning steps, and the table that they leave.

mod bins_form;
mod filter_form;
mod step_card;
mod step_columns;
mod step_form;

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::recipe::Action;
use tablab_format::schema::{ColumnSummary, ColumnType};
use tablab_forms::bins::Bins;
use tablab_forms::filter::{self, Condition};
use tablab_forms::{columns, quote_identifier};

use self::step_card::StepCard;
use crate::state::{ProjectState, field};
use crate::widgets::{Button, ErrorAlert, ForRange, Grid, When};

#[component]
pub fn PrepareScreen(state: ProjectState) -> impl IntoView {
    let recipe = state.recipe;
    let steps = field!(recipe.steps);
    let edited_index = RwSignal::new(None);
    let on_add = Callback::new(move |action: Action| {
        edited_index.set(Some(steps.with(Vec::len)));
        steps.update(|steps| steps.push(action.into()));
    });
    let card = move |index| {
        let step = steps.item(index)?;
        Some(view! { <StepCard state steps step index edited_index /> })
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
            <AddStepButtons state on_add />
        </section>
        <section class="panel">
            <h2>"The cleaned table"</h2>
            <ErrorAlert error=state.cleaned.error />
            <Grid name="cleaned table" table=state.table info=state.cleaned />
        </section>
    }
}

#[component]
fn AddStepButtons(state: ProjectState, on_add: Callback<Action>) -> impl IntoView {
    let first_column = move || state.column_names().into_iter().next().unwrap_or_default();
    let unused_name = move |wanted: &str| columns::unused_name(wanted, &state.column_names());
    let add_filter = move || {
        let sql = filter::write(&[Condition::present(&first_column())], |_| false);
        on_add.run(Action::Filter(sql));
    };
    let add_drop = move || on_add.run(Action::Drop(Vec::new()));
    let add_column = move || {
        let name = unused_name("new_column");
        let sql = quote_identifier(&first_column());
        on_add.run(Action::Derive { name, sql });
    };
    let can_bin = move || column_to_bin(state).is_some();
    let add_bins = move || {
        let Some(ColumnSummary { name, min, max, .. }) = column_to_bin(state) else {
            return;
        };
        let sql = Bins::for_range(&name, min.unwrap_or(0.0), max.unwrap_or(1.0)).to_sql();
        let name = unused_name(&format!("{name}_bin"));
        on_add.run(Action::Derive { name, sql });
    };
    let add_distinct = move || on_add.run(Action::Distinct);
    view! {
        <div class="row">
            <Button label="Filter rows" on_click=add_filter />
            <Button label="Drop columns" on_click=add_drop />
            <Button label="Add a column" on_click=add_column />
            <Button label="Bin a number" enabled=can_bin on_click=add_bins />
            <Button label="Drop repeated rows" on_click=add_distinct />
        </div>
    }
}

/// The first numeric column with many values that does not just number the rows.
fn column_to_bin(state: ProjectState) -> Option<ColumnSummary> {
    let numbers_the_rows = |column: &ColumnSummary| {
        let rows = column.histogram.iter().sum::<usize>() as f64;
        rows - 1.0 == column.max.unwrap_or(0.0) - column.min.unwrap_or(0.0)
    };
    let table = state.cleaned.get()?;
    let numeric = table
        .columns
        .iter()
        .filter(|column| column.kind == ColumnType::Number);
    numeric
        .rev()
        .max_by_key(|column| (!numbers_the_rows(column), column.distinct.min(20)))
        .cloned()
}
