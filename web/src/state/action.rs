//! Work that the user asked for and waits on: a label while it runs, and a notice if it fails.

use std::pin::Pin;
use std::sync::Arc;

use leptos::prelude::*;

use super::app::{Notice, NoticeAction, app};
use crate::browser::engine::WorkerError;

pub struct ActionError {
    message: String,
    is_retryable: bool,
}

impl ActionError {
    pub fn retryable(message: String) -> Self {
        Self {
            message,
            is_retryable: true,
        }
    }
}

impl<T: Into<String>> From<T> for ActionError {
    fn from(message: T) -> Self {
        Self {
            message: message.into(),
            is_retryable: false,
        }
    }
}

impl From<WorkerError> for ActionError {
    fn from(error: WorkerError) -> Self {
        Self {
            message: error.to_string(),
            is_retryable: error.is_retryable(),
        }
    }
}

pub type ActionResult = Result<(), ActionError>;

type BoxedAction = Arc<dyn Fn() -> Pin<Box<dyn Future<Output = ActionResult>>> + Send + Sync>;

/// `action` is called again if the user retries.
pub fn run_action<F: Future<Output = ActionResult> + 'static>(
    label: &'static str,
    action: impl Fn() -> F + Send + Sync + 'static,
) {
    run_boxed(label, Arc::new(move || Box::pin(action())));
}

fn run_boxed(label: &'static str, action: BoxedAction) {
    app().dismiss("action");
    app().busy.set(Some(label.to_owned()));
    let running = untrack(|| action());
    wasm_bindgen_futures::spawn_local(async move {
        let result = running.await;
        app()
            .busy
            .update(|busy| _ = busy.take_if(|shown| shown == label));
        if let Err(error) = result {
            let retry = NoticeAction::new("Try again", move || run_boxed(label, action.clone()));
            app().post(Notice {
                topic: "action",
                text: error.message,
                is_error: true,
                action: error.is_retryable.then_some(retry),
            });
        }
    });
}
