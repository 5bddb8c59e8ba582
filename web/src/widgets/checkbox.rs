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
    /// Gives the words to show beside a name.
    #[prop(optional)]
    describe: Option<Callback<String, String>>,
    /// Puts the names in the order to list them in.
    #[prop(optional)]
    arrange: Option<Callback<Vec<String>, Vec<String>>>,
    /// More controls, which stand beside the search.
    #[prop(optional_no_strip)]
    tools: Option<AnyView>,
) -> impl IntoView {
    /// More boxes than this would take long to draw, and longer to read.
    const MAX_SHOWN: usize = 150;
    let names = Memo::new(move |_| names.get());
    let search = Binding::local(String::new());
    let matching = move || {
        let search = search.get().to_lowercase();
        let mut names = names.get();
        names.retain(|name| name.to_lowercase().contains(&search));
        match arrange {
            Some(arrange) => arrange.run(names),
            None => names,
        }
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
        let name = label.clone();
        let details = move || describe?.try_run(name.clone());
        view! {
            <div>
                <Checkbox label value />
                <p class="help">{details}</p>
            </div>
        }
    };
    let check_all = move || set_checked(&matching(), true);
    let check_none = move || set_checked(&matching(), false);
    let is_long = move || names.read().len() > 12 || !search.with(String::is_empty);
    let status = move || {
        // Sorted, as a table may have tens of thousands of columns.
        let mut listed = Vec::from_iter(names.read().iter().map(|name| name.to_ascii_lowercase()));
        listed.sort();
        let is_listed = |name: &&String| listed.binary_search(&name.to_ascii_lowercase()).is_ok();
        let ticked = checked.with(|checked| checked.iter().filter(is_listed).count());
        let more = match matching().len() {
            0 => " No name matches.".to_owned(),
            1..=MAX_SHOWN => String::new(),
            _ => format!(" The first {MAX_SHOWN} are listed. Search for the others."),
        };
        format!("{ticked} of {} ticked.{more}", names.read().len())
    };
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
                <span class="help" role="status">{status}</span>
            </legend>
            <div class="fields">
                <When condition=is_long>
                    <TextField label="Find" placeholder="Part of a name" value=search />
                </When>
                {tools}
            </div>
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
