//! The one job that is running. Only the worker's own thread can post to the page, so the pool
//! queues messages for it.

use std::cell::RefCell;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tablab_format::protocol::{JobEvent, RequestError};
use tablab_session::{Host, Job, JobContext, JobOutput};
use wasm_bindgen::prelude::*;

use crate::pool;
use crate::request_context::RequestContext;
use crate::shared_flags::FLAGS;

enum Message {
    Event(JobEvent, Option<Vec<u8>>),
    Done(Box<Result<JobOutput, RequestError>>),
}

impl Message {
    fn is_progress(&self) -> bool {
        matches!(self, Self::Event(JobEvent::Progress(_), _))
    }
}

thread_local! {
    static RUNNING: RefCell<Option<RequestContext>> = const { RefCell::new(None) };
}

fn outbox() -> MutexGuard<'static, Vec<Message>> {
    static OUTBOX: Mutex<Vec<Message>> = Mutex::new(Vec::new());
    OUTBOX.lock().unwrap_or_else(PoisonError::into_inner)
}

fn post(message: Message) {
    outbox().push(message);
    if !pool::exists() {
        poll();
    }
}

/// Returns at once where there is a pool, and else when the job is done.
pub fn start(job: Job, context: RequestContext) {
    RUNNING.set(Some(context));
    let work = || {
        let clock = || js_sys::Date::now() / 1000.0;
        let send = |event, file| post(Message::Event(event, file));
        let output = job(&JobContext {
            cancel: &FLAGS.cancel,
            clock: &clock,
            send: &send,
        });
        post(Message::Done(Box::new(output)));
    };
    if pool::exists() {
        rayon::spawn(work)
    } else {
        work()
    }
}

/// Sends the job's queued messages, and returns whether it is still running.
#[wasm_bindgen]
pub fn poll() -> bool {
    let mut messages = std::mem::take(&mut *outbox());
    // Each message wakes the page, which needs only the latest progress.
    messages.dedup_by(|later, earlier| {
        let are_both_progress = later.is_progress() && earlier.is_progress();
        if are_both_progress {
            std::mem::swap(later, earlier);
        }
        are_both_progress
    });
    RUNNING.with_borrow_mut(|running| {
        for message in messages {
            let Some(context) = running else { break };
            let attach = |file: Option<Vec<u8>>| {
                if let Some(bytes) = file {
                    context.attach(0, &bytes);
                }
            };
            match message {
                Message::Event(event, file) => {
                    attach(file);
                    context.send_event(&event);
                }
                Message::Done(output) => {
                    let response = output.map(|output| {
                        attach(output.file);
                        output.response
                    });
                    context.send_response(&response);
                    *running = None;
                }
            }
        }
        running.is_some()
    })
}
