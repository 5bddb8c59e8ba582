//! A row of buttons, of which one is chosen.

use leptos::html::Div;
use leptos::prelude::*;

use crate::browser;
use crate::state::Binding;

#[component]
pub fn Tabs(
    label: &'static str,
    names: Vec<&'static str>,
    chosen: Binding<&'static str>,
) -> impl IntoView {
    let bar = NodeRef::<Div>::new();
    let choose = move |name| {
        chosen.set(name);
        // What a tab opens is below the bar, and would be out of sight.
        let reveal = move || {
            bar.try_get_untracked()
                .flatten()
                .map(|bar| browser::scroll_up_to(&bar))
        };
        request_animation_frame(move || _ = reveal());
    };
    let tab = move |name: &'static str| {
        let is_pressed = move || (chosen.get() == name).to_string();
        view! {
            <button type="button" aria-pressed=is_pressed on:click=move |_| choose(name)>
                {name}
            </button>
        }
    };
    view! {
        <div class="tabs" role="group" aria-label=label node_ref=bar>
            {names.into_iter().map(tab).collect_view()}
        </div>
    }
}
