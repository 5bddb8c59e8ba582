//! Checkboxes, alone and in a list.

use leptos::prelude::*;

use super::buttons::QuietButton;
use super::control_flow::{Keyed, When};
use super::text_field::TextField;
use crate::state::Binding;

#[component]
pub fn Checkbox(#[prop(into)] label: String, value: Binding<bool>) -> impl IntoView {
    let on_change = move |event| value.set(event_target_checked(&event));
    view! {
        <label class="check">
            <input type="checkbox" prop:checked=move || value.get() on:change=on_change />
            <span>{label}</span>
        </label>
    }
}

/// Any number of the names. Those that are checked keep the order of `names`, whatever the order of
/// the clicks.
#[component]
pub fn Checklist(
    legend: &'static str,
    #[prop(into)] names: Signal<Vec<String>>,
    checked: Binding<Vec<String>>,
) -> impl IntoView {
    /// More boxes than this would take long to draw, and longer to read.
    const MAX_SHOWN: usize = 150;
    let names = Memo::new(move |_| names.get());
    let search = Binding::local(String::new());
    let matching = move || {
        let search = search.get().to_lowercase();
        let mut names = names.get();
        names.retain(|name| name.to_lowercase().contains(&search));
        names
    };
    let set_checked = move |changed: &[String], is_checked: bool| {
        checked.update(|checked| {
            checked.retain(|name| position(changed, name).is_none());
            if is_checked {
                checked.extend_from_slice(changed);
            }
            checked.sort_by_cached_key(|name| position(&names.read_untracked(), name));
        });
    };
    let checkbox = move |label: String| {
        let name = label.clone();
        let is_checked = move || checked.with(|checked| position(checked, &name).is_some());
        let changed = [label.clone()];
        let value = Binding::new(is_checked, move |is_checked| {
            set_checked(&changed, is_checked)
        });
        view! { <Checkbox label value /> }
    };
    let check_all = move || set_checked(&matching(), true);
    let check_none = move || set_checked(&matching(), false);
    let is_long = move || names.read().len() > 40;
    let shown = move || Some(matching().into_iter().take(MAX_SHOWN).collect::<Vec<_>>());
    view! {
        <fieldset class="checklist">
            <legend>
                {legend}
                " "
                <QuietButton label="All" aria_label=format!("{legend}: all") on_click=check_all />
                <QuietButton
                    label="None"
                    aria_label=format!("{legend}: none")
                    on_click=check_none
                />
            </legend>
            <When condition=is_long>
                <TextField
                    label="Find"
                    help=format!("The first {MAX_SHOWN} matches are listed.")
                    value=search
                />
            </When>
            <div class="boxes">
                <Keyed value=shown let:names>
                    {names.into_iter().map(checkbox).collect_view()}
                </Keyed>
            </div>
        </fieldset>
    }
}

fn position(names: &[String], name: &str) -> Option<usize> {
    names
        .iter()
        .position(|other| other.eq_ignore_ascii_case(name))
}
