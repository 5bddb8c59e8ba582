//! What surrounds every screen: notices, the dialog, the status line, and dropping and pasting anywhere.

use leptos::ev;
use leptos::prelude::*;
use tablab_charts::text;
use wasm_bindgen::JsCast;

use super::{dialog, start, workbench};
use crate::browser::{files, store};
use crate::state::saving::Saved;
use crate::state::{Bench, Notice, app, opening, routing};
use crate::widgets::{button, prose, quiet, show, when};

pub fn shell() -> AnyView {
    let app = app();
    app.connect();
    routing::start();
    let dragging = listen();
    view! {
        <div class="shell" class:embedded=app.embedded class:dragging=move || dragging.get()>
            {show(move || app.seed.read().is_none(), start::screen)}
            {when(move || app.seed.get(), |seed| workbench::screen(Bench::open(&seed)))}
            {status()}
            {when(move || app.busy.get(), |label| view! { <p class="toast" role="status">{label}</p> })}
            {dialog::dialog()}
            <p class="crashed" role="alert">"The page has stopped on a fault of its own. Reload it: your work is saved."</p>
        </div>
    }
    .into_any()
}

pub fn is_typing(event: &web_sys::Event) -> bool {
    let target = event
        .target()
        .and_then(|target| target.dyn_into::<web_sys::Element>().ok());
    target.is_some_and(|target| {
        target
            .matches("textarea, input[type=text]")
            .unwrap_or(false)
    })
}

/// Returns whether files are being dragged over the page.
fn listen() -> RwSignal<bool> {
    let dragging = RwSignal::new(false);
    let has_files = |event: &ev::DragEvent| {
        event
            .data_transfer()
            .is_some_and(|data| data.types().includes(&"Files".into(), 0))
    };
    window_event_listener(ev::dragover, move |event| {
        if has_files(&event) {
            event.prevent_default();
            dragging.set(true);
        }
    });
    window_event_listener(ev::dragleave, move |_| dragging.set(false));
    window_event_listener(ev::drop, move |event| {
        dragging.set(false);
        if has_files(&event) {
            event.prevent_default();
            opening::chosen(files::hold_all(
                event.data_transfer().and_then(|data| data.files()),
            ));
        }
    });
    window_event_listener(ev::paste, |event| {
        let Some(data) = event
            .unchecked_ref::<web_sys::ClipboardEvent>()
            .clipboard_data()
        else {
            return;
        };
        // A spreadsheet puts a picture of the cells beside their text.
        let text = data.get_data("text/plain").unwrap_or_default();
        match () {
            _ if is_typing(&event) => {}
            _ if text.trim().contains(['\n', '\r']) => opening::pasted(&text),
            _ if text.starts_with("http") => opening::typed_address(text),
            _ => opening::chosen(files::hold_all(data.files())),
        }
    });
    window_event_listener(ev::beforeunload, |event| {
        if app().saved.get_untracked() == Saved::Failed {
            event.prevent_default();
        }
    });
    dragging
}

pub fn notices() -> AnyView {
    let one = |(
        _,
        Notice {
            topic,
            text,
            alarming,
            action,
        },
    )| {
        view! {
            <div class="note" class:alarm=alarming role=if alarming { "alert" } else { "status" }>
                <p>{prose(&text)}</p>
                {action.map(|(label, act)| button(label, move || act()))}
                {quiet("Dismiss", "Dismiss this message", move || app().dismiss(topic))}
            </div>
        }
    };
    let identities = || {
        Some(
            app()
                .notices
                .read()
                .iter()
                .map(|(id, _)| id.clone())
                .collect::<Vec<_>>(),
        )
    };
    view! { <div class="notices">{when(identities, move |_| app().notices.get().into_iter().map(one).collect_view())}</div> }.into_any()
}

fn status() -> AnyView {
    let app = app();
    let threads = move || match app.pool.get() {
        None => "Starting the engine…".to_owned(),
        Some(0) => "1 thread: more are not allowed here".to_owned(),
        Some(threads) => text::counted(threads as usize, "thread"),
    };
    let saved = move || {
        app.seed.read().is_some().then(|| match app.saved.get() {
            Saved::Yes => "Saved in this browser",
            Saved::Soon => "Saving…",
            Saved::Failed => "Not saved",
        })
    };
    let switch = move |dark: bool| {
        let words = if dark { "Light theme" } else { "Dark theme" };
        quiet(words, words, move || {
            store::choose_dark(!dark);
            app.dark.set(!dark);
        })
    };
    view! {
        <footer>
            <span>{threads}</span>
            <span>{saved}</span>
            <span>{move || app.offline_ready.get().then_some("Works offline")}</span>
            <span class="spring" />
            {when(move || Some(app.dark.get()), switch)}
            <a href="licences.txt" target="_blank">"Licences"</a>
        </footer>
    }
    .into_any()
}
