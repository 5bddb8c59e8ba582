//! One step in the list, with the rows that it leaves.

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::recipe::Step;
use tablab_forms::steps;

use super::step_columns::StepColumns;
use super::step_form::StepForm;
use crate::state::{Binding, ProjectState, field};
use crate::widgets::{Checkbox, EditToggle, ErrorText, Keyed, Notes, Prose, QuietButton, When};

#[component]
pub fn StepCard(
    state: ProjectState,
    steps: Binding<Vec<Step>>,
    step: Binding<Step>,
    index: usize,
    /// The one step whose form is open.
    edited_index: RwSignal<Option<usize>>,
) -> impl IntoView {
    let number = index + 1;
    let action = field!(step.action);
    let is_on = step.lens(|step| !step.off, |step, is_on| step.off = !is_on);
    let is_editing = Binding::new(
        move || edited_index.get() == Some(index),
        move |is_editing| edited_index.set(is_editing.then_some(index)),
    );
    let report = Memo::new(move |_| {
        let report = state.cleaned.map(|table| table.steps.get(index).cloned());
        report.flatten().unwrap_or_default()
    });
    let error = move || report.get().problem;
    let swap_with = move |other: usize| {
        edited_index.set(None);
        steps.update(|steps| {
            if other < steps.len() {
                steps.swap(index, other);
            }
        });
    };
    let remove = move || {
        edited_index.set(None);
        steps.update(|steps| steps::remove(steps, index));
    };
    let words = move || action.with(|action| steps::words(action).or(Some(text::action(action))));
    let rows_left = move || {
        let rows = text::counted(report.read().rows, "row");
        match report.read().removed {
            0 => rows,
            removed => format!("{rows} (−{})", text::count(removed)),
        }
    };
    view! {
        <li class:off=move || !is_on.get()>
            <div class="summary">
                <div class="switch">
                    <Checkbox label=format!("Step {number} is on") value=is_on />
                </div>
                <p class="description">
                    <Keyed value=words let:text>
                        <Prose text />
                    </Keyed>
                </p>
                <p class="count">{rows_left}</p>
                <div class="tools">
                    <EditToggle item=format!("step {number}") is_editing />
                    <QuietButton
                        label="↑"
                        aria_label=format!("Move step {number} up")
                        on_click=move || swap_with(index.wrapping_sub(1))
                    />
                    <QuietButton
                        label="↓"
                        aria_label=format!("Move step {number} down")
                        on_click=move || swap_with(index + 1)
                    />
                    <QuietButton
                        label="Remove"
                        aria_label=format!("Remove step {number}")
                        on_click=remove
                    />
                </div>
            </div>
            <When condition=move || is_editing.get()>
                <StepForm action columns=StepColumns::new(state, index) error />
            </When>
            <Keyed value=move || error().filter(|_| !is_editing.get()) let:error>
                <ErrorText message=error.message />
            </Keyed>
            <Notes state notes=move || report.get().notes />
        </li>
    }
}
