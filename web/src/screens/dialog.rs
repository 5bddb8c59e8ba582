//! The one modal dialog.

use leptos::html::{Dialog, Input};
use leptos::prelude::*;

use crate::state::{Prompt, app};
use crate::widgets::{button, prose, when};

pub fn dialog() -> AnyView {
    when(
        || {
            app()
                .prompt
                .read()
                .as_ref()
                .map(|(prompt, _)| prompt.clone())
        },
        open,
    )
}

fn open(
    Prompt {
        title,
        text,
        confirm,
        field,
    }: Prompt,
) -> AnyView {
    let dialog = NodeRef::<Dialog>::new();
    let input = NodeRef::<Input>::new();
    Effect::new(move || {
        _ = dialog.get().map(|dialog| dialog.show_modal());
        _ = input.get().map(|input| input.select());
    });
    let answer = move |value: Option<String>| {
        // Closing it, rather than just removing it, gives the focus back.
        _ = dialog.get_untracked().map(|dialog| dialog.close());
        _ = app()
            .prompt
            .read_untracked()
            .as_ref()
            .map(|(_, sender)| sender.unbounded_send(value));
    };
    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        answer(Some(
            input
                .get_untracked()
                .map(|input| input.value())
                .unwrap_or_default(),
        ));
    };
    let field = field.map(|(label, value)| view! { <label class="field wide">{label}<input type="text" node_ref=input value=value /></label> });
    view! {
        <dialog node_ref=dialog aria-labelledby="dialog-title" on:cancel=move |_: leptos::ev::Event| answer(None)>
            <form class="stack" on:submit=submit>
                <h2 id="dialog-title">{title}</h2>
                <p>{prose(&text)}</p>
                {field}
                <div class="row end">{button("Close", move || answer(None))}<button class="primary">{confirm}</button></div>
            </form>
        </dialog>
    }
    .into_any()
}
