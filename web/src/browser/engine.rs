//! Calling the engine, through `web/app/engine.js`.

use std::fmt;

use futures_util::StreamExt;
use js_sys::Object;
use tablab_format::note::InputError;
use tablab_format::protocol::{Call, JobEvent, Request, RequestError, Response};
use wasm_bindgen::prelude::*;
use web_sys::Blob;

use super::files;

#[wasm_bindgen(raw_module = "./engine.js")]
extern "C" {
    fn send(request: JsValue, files: &Object, is_job: bool, listener: JsValue);
    #[wasm_bindgen(js_name = cancelJobs)]
    pub fn cancel_jobs();
    #[wasm_bindgen(js_name = watchPool)]
    fn watch_pool_with(listener: JsValue);
}

/// The listener hears the number of threads in the pool, which is 0 in the build without one.
pub fn watch_pool(listener: impl Fn(u32) + 'static) {
    watch_pool_with(Closure::<dyn Fn(u32)>::new(listener).into_js_value());
}

#[derive(Debug, Clone, PartialEq)]
pub enum WorkerError {
    /// The input is at fault.
    Refused(InputError),
    Cancelled,
    Panic,
    Died,
    OutOfMemory,
    DownloadFailed,
}

impl WorkerError {
    pub fn is_retryable(&self) -> bool {
        !matches!(self, Self::Refused(_) | Self::Cancelled)
    }
}

impl From<RequestError> for WorkerError {
    fn from(error: RequestError) -> Self {
        match error {
            RequestError::Refused(error) => Self::Refused(error),
            RequestError::Cancelled => Self::Cancelled,
            RequestError::NeedsReaders => Self::DownloadFailed,
        }
    }
}

/// Both ends are built from one source, so a message that does not convert is a bug.
impl From<serde_wasm_bindgen::Error> for WorkerError {
    fn from(_: serde_wasm_bindgen::Error) -> Self {
        Self::Panic
    }
}

impl fmt::Display for WorkerError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const KEPT: &str =
            "It has been restarted, and your recipe, data and finished models are kept.";
        match self {
            Self::Refused(error) => error.fmt(formatter),
            Self::Cancelled => write!(formatter, "Cancelled."),
            Self::Panic => write!(
                formatter,
                "The engine stopped on a fault of its own. {KEPT}"
            ),
            Self::Died => write!(formatter, "The browser stopped the engine. {KEPT}"),
            Self::OutOfMemory => write!(
                formatter,
                "The engine ran out of memory. {KEPT} Use a smaller sample in the Train step, or \
                 the `tablab` command, which can use all of a computer's memory."
            ),
            Self::DownloadFailed => write!(
                formatter,
                "The engine could not be downloaded. Check your connection."
            ),
        }
    }
}

pub async fn call<C: Call>(request: C) -> Result<C::Answer, WorkerError> {
    Ok(call_with_files(request).await?.0)
}

pub async fn call_with_files<C: Call>(request: C) -> Result<(C::Answer, Vec<Blob>), WorkerError> {
    call_with_events(request, &mut |_, _| {}).await
}

/// Passes on each event, with its files, until the answer comes.
pub async fn call_with_events<C: Call>(
    request: C,
    on_event: &mut dyn FnMut(JobEvent, Vec<Blob>),
) -> Result<(C::Answer, Vec<Blob>), WorkerError> {
    let (response, blobs) = round_trip(request.into(), on_event).await?;
    Ok((C::answer(response).ok_or(WorkerError::Panic)?, blobs))
}

async fn round_trip(
    request: Request,
    on_event: &mut dyn FnMut(JobEvent, Vec<Blob>),
) -> Result<(Response, Vec<Blob>), WorkerError> {
    let (sender, mut messages) = futures_channel::mpsc::unbounded();
    let listener = Closure::<dyn Fn(String, JsValue, Vec<Blob>)>::new(move |kind, body, blobs| {
        _ = sender.unbounded_send((kind, body, blobs));
    });
    // Maps become `Map`s, which keep the order of any keys, `__proto__` among them.
    let body = serde_wasm_bindgen::to_value(&request)?;
    let blobs = files::blobs_by_id(request.files());
    send(body, &blobs, request.is_job(), listener.into_js_value());
    while let Some((kind, body, blobs)) = messages.next().await {
        match kind.as_str() {
            "event" => on_event(serde_wasm_bindgen::from_value(body)?, blobs),
            "response" => {
                let response: Result<_, RequestError> = serde_wasm_bindgen::from_value(body)?;
                return Ok((response?, blobs));
            }
            "cancelled" => return Err(WorkerError::Cancelled),
            "memory" => return Err(WorkerError::OutOfMemory),
            "download" => return Err(WorkerError::DownloadFailed),
            "panic" => return Err(WorkerError::Panic),
            _ => break,
        }
    }
    Err(WorkerError::Died)
}
