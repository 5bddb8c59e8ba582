//! The WebAssembly shell between `web/app/worker.js` and a [`Session`].
//!
//! - It has no logic of its own: it converts messages to and from JavaScript values, and runs jobs.
//! - Only the worker's own thread touches JavaScript values. The pool leaves it Rust values to
//!   send.
//! - One job runs at a time. A request that needs the pool meanwhile is deferred.

#![cfg_attr(target_arch = "wasm32", feature(alloc_error_hook))]

mod deferred;
#[cfg(feature = "faults")]
mod fault_injection;
mod job_runner;
mod pool;
mod request_context;
mod shared_flags;
mod warm_up;

use std::cell::RefCell;

use tablab_format::protocol::{Request, RequestError};
use tablab_session::{Reply, Session};
use wasm_bindgen::prelude::*;

use self::request_context::RequestContext;

thread_local! {
    static SESSION: RefCell<Session> = RefCell::default();
}

#[wasm_bindgen]
pub enum HandleStatus {
    Done,
    /// Load the readers, and try again.
    NeedsReaders,
    /// Try again when the job has ended.
    NeedsPool,
}

/// Sends the response, or starts the job that will. On the last try, a lack of readers is an error.
#[wasm_bindgen]
pub fn handle(request: JsValue, context: RequestContext, is_last_try: bool) -> HandleStatus {
    warm_up::stop();
    let request: Request = match serde_wasm_bindgen::from_value(request) {
        Ok(request) => request,
        Err(error) => {
            context.send_response(&Err(RequestError::refused(error)));
            return HandleStatus::Done;
        }
    };
    SESSION.with_borrow_mut(|session| {
        if job_runner::poll() && session.needs_pool(&request) {
            return HandleStatus::NeedsPool;
        }
        let reply = session.reply(&request, &context);
        #[cfg(feature = "faults")]
        let reply = reply.map(|reply| fault_injection::inject(&request, reply));
        match reply {
            Ok(Reply::Response(response)) => context.send_response(&Ok(*response)),
            Ok(Reply::Job(job)) => job_runner::start(job, context),
            Err(RequestError::NeedsReaders) if !is_last_try => return HandleStatus::NeedsReaders,
            Err(error) => context.send_response(&Err(error)),
        }
        HandleStatus::Done
    })
}
