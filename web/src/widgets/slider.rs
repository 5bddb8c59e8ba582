//! Choosing one of several ordered values.

use leptos::prelude::*;

use super::text_field::next_field_id;
use crate::state::Binding;

#[component]
pub fn Slider(
    #[prop(into)] label: String,
    value: Binding<usize>,
    min: usize,
    max: usize,
    /// The value in words, if the number alone does not say it.
    #[prop(optional, into)]
    text: Option<Signal<String>>,
) -> impl IntoView {
    let id = format!("field-{}", next_field_id());
    let text = move || text.map_or_else(|| value.get().to_string(), |text| text.get());
    let on_input = move |event| value.set(event_target_value(&event).parse().unwrap_or(min));
    view! {
        <div class="field slider">
            <label for=id.clone()>{label}</label>
            <span aria-hidden="true">{text}</span>
            <input
                id=id
                type="range"
                min=min
                max=max
                aria-valuetext=text
                prop:value=move || value.get()
                on:input=on_input
            />
        </div>
    }
}
