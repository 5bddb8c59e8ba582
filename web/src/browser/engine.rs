//! Asking the engine.

use std::fmt;

use futures_util::StreamExt;
use js_sys::Object;
use tablab_format::note::InputError;
use tablab_format::protocol::{Call, JobEvent, Request, RequestError};
use wasm_bindgen::prelude::*;
use web_sys::Blob;

use super::files;

#[wasm_bindgen(raw_module = "./engine.js")]
extern "C" {
    fn send(json: &str, files: &Object, job: bool, listener: JsValue);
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
pub enum Trouble {
    /// The input is at fault.
    Refused(InputError),
    Cancelled,
    Panic,
    Died,
    OutOfMemory,
    Download,
}

impl Trouble {
    pub fn may_pass(&self) -> bool {
        !matches!(self, Self::Refused(_) | Self::Cancelled)
    }
}

impl fmt::Display for Trouble {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        const KEPT: &str =
            "It has been restarted, and your recipe, data and finished models are kept.";
        match self {
            Self::Refused(problem) => problem.fmt(formatter),
            Self::Cancelled => write!(formatter, "Cancelled."),
            Self::Panic => write!(
                formatter,
                "The engine stopped on a fault of its own. {KEPT}"
            ),
            Self::Died => write!(formatter, "The browser stopped the engine. {KEPT}"),
            Self::OutOfMemory => write!(
                formatter,
                "The engine ran out of memory. {KEPT} Use a smaller sample in the Train step, or the `tablab` command, \
                 which can use all of a computer's memory."
            ),
            Self::Download => write!(
                formatter,
                "The engine could not be downloaded. Check your connection."
            ),
        }
    }
}

pub async fn ask<C: Call>(call: C) -> Result<C::Answer, Trouble> {
    Ok(ask_with_files(call).await?.0)
}

pub async fn ask_with_files<C: Call>(call: C) -> Result<(C::Answer, Vec<Blob>), Trouble> {
    follow(call, &mut |_, _| {}).await
}

/// Asks, and passes on each event, with its files, until the answer comes.
pub async fn follow<C: Call>(
    call: C,
    on_event: &mut dyn FnMut(JobEvent, Vec<Blob>),
) -> Result<(C::Answer, Vec<Blob>), Trouble> {
    let (json, blobs) = exchange(call.into(), on_event).await?;
    match serde_json::from_str(&json).map_err(|_| Trouble::Panic)? {
        Ok(answer) => Ok((answer, blobs)),
        Err(RequestError::Refused(problem)) => Err(Trouble::Refused(problem)),
        Err(RequestError::Cancelled) => Err(Trouble::Cancelled),
        Err(RequestError::NeedsReaders) => Err(Trouble::Download),
    }
}

async fn exchange(
    request: Request,
    on_event: &mut dyn FnMut(JobEvent, Vec<Blob>),
) -> Result<(String, Vec<Blob>), Trouble> {
    let (sender, mut messages) = futures_channel::mpsc::unbounded();
    let listener = Closure::<dyn Fn(String, String, Vec<Blob>)>::new(move |kind, text, blobs| {
        _ = sender.unbounded_send((kind, text, blobs));
    });
    let json = serde_json::to_string(&request).map_err(|_| Trouble::Panic)?;
    send(
        &json,
        &files::bundle(request.files()),
        request.is_job(),
        listener.into_js_value(),
    );
    while let Some((kind, text, blobs)) = messages.next().await {
        match kind.as_str() {
            "event" => on_event(
                serde_json::from_str(&text).map_err(|_| Trouble::Panic)?,
                blobs,
            ),
            "answer" => return Ok((text, blobs)),
            "cancelled" => return Err(Trouble::Cancelled),
            "memory" => return Err(Trouble::OutOfMemory),
            "download" => return Err(Trouble::Download),
            "panic" => return Err(Trouble::Panic),
            _ => break,
        }
    }
    Err(Trouble::Died)
}
