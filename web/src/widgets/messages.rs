//! Errors, notices and empty states.

use leptos::prelude::*;

use super::buttons::{Button, QuietButton};
use super::control_flow::Keyed;
use crate::browser::engine::WorkerError;
use crate::state::{Notice, app};

/// A message, with the names that it puts in backticks set as code.
#[component]
pub fn Prose(#[prop(into)] text: String) -> impl IntoView {
    if !text.matches('`').count().is_multiple_of(2) {
        return text.into_any();
    }
    let piece = |(index, piece): (usize, &str)| {
        let piece = piece.to_owned();
        if index % 2 == 1 {
            view! { <code>{piece}</code> }.into_any()
        } else {
            piece.into_any()
        }
    };
    text.split('`')
        .enumerate()
        .map(piece)
        .collect_view()
        .into_any()
}

#[component]
pub fn ErrorText(message: String) -> impl IntoView {
    view! {
        <p class="error-text">
            <Prose text=message />
        </p>
    }
}

/// The error, if there is one, with a way to try again where that may help.
#[component]
pub fn ErrorAlert(#[prop(into)] error: Signal<Option<WorkerError>>) -> impl IntoView {
    let retry = || *app().retries.write() += 1;
    let retry_button = move || view! { <Button label="Try again" on_click=retry /> };
    view! {
        <Keyed value=move || error.get() let:error>
            <div class="note error" role="alert">
                <p><Prose text=error.to_string() /></p>
                {error.is_retryable().then(retry_button)}
            </div>
        </Keyed>
    }
}

/// Says why there is nothing here. Its children are what to do next.
#[component]
pub fn EmptyState(
    text: &'static str,
    #[prop(optional)] children: Option<Children>,
) -> impl IntoView {
    view! {
        <div class="empty">
            <p><Prose text /></p>
            <div class="row">{children.map(|children| children())}</div>
        </div>
    }
}

/// The messages at the top of the page.
#[component]
pub fn Notices() -> impl IntoView {
    let notices = app().notices;
    let ids = move || {
        Some(
            notices
                .read()
                .iter()
                .map(|(id, _)| id.clone())
                .collect::<Vec<_>>(),
        )
    };
    let banner = |(_, notice)| view! { <NoticeBanner notice /> };
    let banners = move |_| notices.get().into_iter().map(banner).collect_view();
    view! {
        <div class="notices">
            <Keyed value=ids children=banners />
        </div>
    }
}

#[component]
fn NoticeBanner(notice: Notice) -> impl IntoView {
    let role = if notice.is_error { "alert" } else { "status" };
    let action = notice.action.map(|action| {
        let run = move || (action.run)();
        view! { <Button label=action.label on_click=run /> }
    });
    let dismiss = move || app().dismiss(notice.topic);
    view! {
        <div class="note" class:error=notice.is_error role=role>
            <p><Prose text=notice.text /></p>
            {action}
            <QuietButton label="Dismiss" aria_label="Dismiss this message" on_click=dismiss />
        </div>
    }
}
