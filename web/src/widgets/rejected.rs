//! The fields whose text is rejected. They still hold an earlier value, so nothing may run on it.

use std::sync::LazyLock;

use leptos::prelude::*;

use super::control_flow::Keyed;
use super::messages::Prose;
use crate::state::app;

#[derive(Clone, PartialEq)]
pub(super) struct Rejection {
    pub label: String,
    pub reason: String,
    /// The value that the field holds, as text.
    pub kept: String,
}

/// Each with its field's id.
static REJECTED: LazyLock<ArcRwSignal<Vec<(u32, Rejection)>>> = LazyLock::new(Default::default);

/// Follows one field for as long as it is on the page. If it leaves while rejected, its text is
/// lost, and a notice says which value stands.
pub(super) fn follow(field_id: u32, rejection: Signal<Option<Rejection>>) {
    let replace = move |new: Option<Rejection>| {
        let index = REJECTED
            .read_untracked()
            .iter()
            .position(|(id, _)| *id == field_id);
        let old = index.map(|index| REJECTED.write().remove(index).1);
        if let Some(new) = new {
            REJECTED.write().push((field_id, new));
        }
        old
    };
    Effect::new(move || _ = replace(rejection.get()));
    on_cleanup(move || {
        if let Some(Rejection { label, kept, .. }) = replace(None) {
            let kept = if kept.is_empty() {
                "its default"
            } else {
                &kept
            };
            let text = format!("What was typed in “{label}” was rejected, so it stays at {kept}.");
            app().inform("rejected", text);
        }
    });
}

pub fn has_rejected_field() -> bool {
    !REJECTED.read().is_empty()
}

pub fn is_rejected(label: &str) -> bool {
    REJECTED.read().iter().any(|(_, own)| own.label == label)
}

/// Says which field stops a run.
#[component]
pub fn RejectedField() -> impl IntoView {
    let message = || {
        let (_, Rejection { label, reason, .. }) = REJECTED.read().first()?.clone();
        Some(format!(
            "Nothing can run until “{label}” is corrected. {reason}"
        ))
    };
    view! {
        <Keyed value=message let:text>
            <p class="bar error-text rejected" role="status">
                <span><Prose text /></span>
            </p>
        </Keyed>
    }
}
