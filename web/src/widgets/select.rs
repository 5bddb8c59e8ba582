//! Choosing one of several options.

use leptos::html;
use leptos::prelude::*;
use web_sys::{HtmlOptionElement, HtmlSelectElement};

use super::text_field::next_field_id;
use crate::state::{Binding, SignalValue};

/// Each value with its label.
pub type SelectOptions<T> = Vec<(T, String)>;

pub fn labelled<T>(options: impl IntoIterator<Item = (T, &'static str)>) -> SelectOptions<T> {
    options
        .into_iter()
        .map(|(value, label)| (value, label.to_owned()))
        .collect()
}

pub fn name_options(names: Vec<String>) -> SelectOptions<String> {
    names.into_iter().map(|name| (name.clone(), name)).collect()
}

/// The names, after an option for none.
pub fn optional_name_options(none: &str, names: Vec<String>) -> SelectOptions<Option<String>> {
    let names = names.into_iter().map(|name| (Some(name.clone()), name));
    [(None, none.to_owned())].into_iter().chain(names).collect()
}

#[component(transparent)]
pub fn Select<T: SignalValue>(
    #[prop(into)] label: String,
    value: Binding<T>,
    #[prop(into)] options: Signal<SelectOptions<T>>,
    #[prop(optional, into)] help: String,
) -> impl IntoView {
    let labels =
        move || -> Vec<String> { options.get().into_iter().map(|(_, label)| label).collect() };
    let selected = move || {
        let value = value.get();
        options
            .get()
            .iter()
            .position(|(option, _)| *option == value)
    };
    let on_select = move |index: usize| {
        if let Some((option, _)) = untrack(|| options.get()).into_iter().nth(index) {
            value.set(option);
        }
    };
    view! { <IndexSelect label help labels selected on_select=Callback::new(on_select) /> }
}

/// All of [`Select`] that need not be compiled again for each type of value.
#[component]
fn IndexSelect(
    label: String,
    help: String,
    #[prop(into)] labels: Signal<Vec<String>>,
    #[prop(into)] selected: Signal<Option<usize>>,
    on_select: Callback<usize>,
) -> impl IntoView {
    let id = format!("field-{}", next_field_id());
    let element = NodeRef::<html::Select>::new();
    let labels = Memo::new(move |_| labels.get());
    let selected = Memo::new(move |_| selected.get());
    // The options are written here, since the selection can only be set once they are there.
    Effect::new(move |written: Option<Vec<String>>| {
        let Some(element) = element.get() else {
            return Vec::new();
        };
        let labels = labels.get();
        if written.as_ref() != Some(&labels) {
            element.set_length(0);
            for option in labels
                .iter()
                .flat_map(|text| HtmlOptionElement::new_with_text(text))
            {
                _ = element.append_child(&option);
            }
        }
        element.set_selected_index(selected.get().map_or(-1, |index| index as i32));
        labels
    });
    let on_change = move |event: leptos::ev::Event| {
        let element: HtmlSelectElement = event_target(&event);
        on_select.run(element.selected_index() as usize);
    };
    view! {
        <div class="field">
            <label for=id.clone()>{label}</label>
            <select id=id node_ref=element on:change=on_change />
            {(!help.is_empty()).then(|| view! { <p class="help">{help}</p> })}
        </div>
    }
}
