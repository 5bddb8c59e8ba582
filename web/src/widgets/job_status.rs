//! What stands in the place of a job's answer until it has come.

use leptos::prelude::*;

use super::buttons::Button;
use super::control_flow::{Keyed, When};
use super::messages::{EmptyState, Prose};
use crate::browser::engine::WorkerError;
use crate::state::JobState;

#[component]
pub fn JobStatus(job: JobState) -> impl IntoView {
    let failure = move |error: WorkerError| {
        let is_refused = matches!(error, WorkerError::Refused(_));
        let retry = view! { <Button label="Compute it again" on_click=move || job.retry() /> };
        view! {
            <div class="note" class:error=error != WorkerError::Cancelled role="alert">
                <p><Prose text=error.to_string() /></p>
                {(!is_refused).then_some(retry)}
            </div>
        }
    };
    view! {
        <When condition=job.is_waiting>
            <EmptyState text="Computing…" />
        </When>
        <Keyed value=move || job.error.get() children=failure />
    }
}
