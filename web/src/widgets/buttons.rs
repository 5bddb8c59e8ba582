//! Buttons.

use leptos::html::Input;
use leptos::prelude::*;
use tablab_format::project::FileRef;

use crate::browser::files;

type Enabled = Box<dyn Fn() -> bool + Send + Sync>;

fn plain(
    class: &'static str,
    text: String,
    name: Option<String>,
    enabled: Enabled,
    act: Box<dyn Fn()>,
) -> AnyView {
    view! {
        <button type="button" class=class aria-label=name disabled=move || !enabled() on:click=move |_| untrack(&act)>
            {text}
        </button>
    }
    .into_any()
}

pub fn button(text: impl ToString, act: impl Fn() + 'static) -> AnyView {
    button_if(text, || true, act)
}

pub fn button_if(
    text: impl ToString,
    enabled: impl Fn() -> bool + Send + Sync + 'static,
    act: impl Fn() + 'static,
) -> AnyView {
    plain("", text.to_string(), None, Box::new(enabled), Box::new(act))
}

pub fn primary(
    text: &str,
    enabled: impl Fn() -> bool + Send + Sync + 'static,
    act: impl Fn() + 'static,
) -> AnyView {
    plain(
        "primary",
        text.to_owned(),
        None,
        Box::new(enabled),
        Box::new(act),
    )
}

/// A small button, with a fuller `name` for those who cannot see what it stands beside.
pub fn quiet(text: &str, name: impl ToString, act: impl Fn() + 'static) -> AnyView {
    plain(
        "quiet",
        text.to_owned(),
        Some(name.to_string()),
        Box::new(|| true),
        Box::new(act),
    )
}

pub fn file_button(text: &str, chosen: fn(Vec<FileRef>)) -> AnyView {
    picker(text, chosen, false)
}

pub fn folder_button(text: &str, chosen: fn(Vec<FileRef>)) -> AnyView {
    picker(text, chosen, true)
}

fn picker(text: &str, chosen: fn(Vec<FileRef>), folder: bool) -> AnyView {
    let input = NodeRef::<Input>::new();
    let changed = move |event: leptos::ev::Event| {
        let input: web_sys::HtmlInputElement = event_target(&event);
        chosen(files::hold_all(input.files()));
        // Or choosing the same file again would do nothing.
        input.set_value("");
    };
    let open = move || {
        if let Some(input) = input.get() {
            input.set_webkitdirectory(folder);
            input.click();
        }
    };
    view! {
        {button(text, open)}
        <input type="file" multiple hidden node_ref=input on:change=changed />
    }
    .into_any()
}
