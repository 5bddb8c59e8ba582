//! The form of a download: which columns, in what order of rows, and how many rows.

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::protocol::TablePart;
use tablab_forms::table_part::PartChoices;
use tablab_forms::values;

use super::buttons::Button;
use super::checkbox::Checklist;
use super::control_flow::{Disclosure, Keyed, When};
use super::messages::ErrorText;
use super::rejected::is_rejected;
use super::select::{Select, labelled, optional_name_options};
use super::text_field::{TextBinding, TextField};
use crate::state::{Binding, field};

/// With more columns than this, fields for their names would hide the rest of the form.
const MAX_RENAMED: usize = 6;
const LIMIT: &str = "Only the first";

#[component]
pub fn PartForm(
    #[prop(into)] names: Signal<Vec<String>>,
    #[prop(into)] rows: Signal<usize>,
    on_download: Callback<TablePart>,
) -> impl IntoView {
    let choices = Binding::local(PartChoices::default());
    view! {
        <Disclosure summary="Download chosen columns and rows">
            <PartFields names rows choices on_download />
        </Disclosure>
    }
}

#[component]
fn PartFields(
    names: Signal<Vec<String>>,
    rows: Signal<usize>,
    choices: Binding<PartChoices>,
    on_download: Callback<TablePart>,
) -> impl IntoView {
    let checked = choices.lens(
        move |choices| choices.chosen(&names.get()),
        move |choices, checked| {
            choices.left_out = names.get_untracked();
            choices.left_out.retain(|name| !checked.contains(name));
        },
    );
    let renamed = move || Some(checked.get()).filter(|chosen| chosen.len() <= MAX_RENAMED);
    let name_field = move |column: String| {
        let label = format!("Write {column} as");
        let placeholder = column.clone();
        let own = column.clone();
        let value = choices.lens(
            move |choices| choices.new_name(&own),
            move |choices, new| choices.set_new_name(&column, new),
        );
        view! { <TextField label placeholder value /> }
    };
    let sort_by = field!(choices.sort_by);
    let sort_options = move || optional_name_options("Do not sort", names.get());
    let is_ascending = field!(choices.is_ascending);
    let directions = || labelled([(false, "Highest first"), (true, "Lowest first")]);
    let limit = TextBinding::optional(field!(choices.limit), u32::to_string, |text| {
        Ok(values::integer(text, 1, u32::MAX.into())? as u32)
    });
    let part = move || choices.with(|choices| choices.part(&names.get()));
    let size = move || {
        let part = part().ok()?;
        let rows = text::counted(rows.get().min(part.limit.unwrap_or(usize::MAX)), "row");
        let columns = text::counted(part.columns.len(), "column");
        Some(format!("The file will have {columns} of {rows}."))
    };
    let can_download = move || part().is_ok() && !is_rejected(LIMIT);
    let download = move || _ = part().map(|part| on_download.run(part));
    view! {
        <div class="stack form">
            <Checklist legend="Columns to download" names checked />
            <div class="fields">
                <Keyed value=renamed let:names>
                    {names.into_iter().map(name_field).collect_view()}
                </Keyed>
            </div>
            <div class="fields">
                <Select label="Sort by" value=sort_by options=sort_options />
                <When condition=move || sort_by.get().is_some()>
                    <Select label="Direction" value=is_ascending options=directions />
                </When>
                <TextField label=LIMIT placeholder="All rows" value=limit />
                <Button
                    label="Download these"
                    class="primary"
                    enabled=can_download
                    on_click=download
                />
                <p class="aside">{size}</p>
            </div>
            <Keyed value=move || part().err() let:message>
                <ErrorText message />
            </Keyed>
        </div>
    }
}
