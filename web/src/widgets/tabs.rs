//! A row of buttons, of which one is chosen.

use leptos::prelude::*;

use crate::state::Binding;

#[component]
pub fn Tabs(
    label: &'static str,
    names: Vec<&'static str>,
    chosen: Binding<&'static str>,
) -> impl IntoView {
    let tab = move |name: &'static str| {
        let is_pressed = move || (chosen.get() == name).to_string();
        view! {
            <button type="button" aria-pressed=is_pressed on:click=move |_| chosen.set(name)>
                {name}
            </button>
        }
    };
    view! {
        <div class="tabs" role="group" aria-label=label>
            {names.into_iter().map(tab).collect_view()}
        </div>
    }
}
