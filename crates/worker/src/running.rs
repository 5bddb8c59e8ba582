//! The one job that is running. Only the worker's own thread can speak to the page, so the pool leaves it messages.

use std::cell::RefCell;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tablab_session::{Host, Job, Line};
use wasm_bindgen::prelude::*;

use crate::exchange::Exchange;
use crate::signals::SIGNALS;

enum Message {
    Event(String, Option<String>),
    Answer(String),
}

thread_local! {
    static ASKER: RefCell<Option<Exchange>> = const { RefCell::new(None) };
}

fn outbox() -> MutexGuard<'static, Vec<Message>> {
    static OUTBOX: Mutex<Vec<Message>> = Mutex::new(Vec::new());
    OUTBOX.lock().unwrap_or_else(PoisonError::into_inner)
}

fn post(message: Message) {
    outbox().push(message);
    if !cfg!(feature = "threads") {
        poll();
    }
}

/// Returns at once where there is a pool, and else when the job is done.
pub fn start(job: Job, exchange: Exchange) {
    ASKER.set(Some(exchange));
    let work = || {
        let clock = || js_sys::Date::now() / 1000.0;
        let send = |event, file| post(Message::Event(event, file));
        post(Message::Answer(job(&Line {
            cancel: &SIGNALS.cancel,
            clock: &clock,
            send: &send,
        })));
    };
    if cfg!(feature = "threads") {
        rayon::spawn(work)
    } else {
        work()
    }
}

/// Sends on what the job has said, and returns whether it is still running.
#[wasm_bindgen]
pub fn poll() -> bool {
    let messages = std::mem::take(&mut *outbox());
    ASKER.with_borrow_mut(|asker| {
        for message in messages {
            let Some(exchange) = asker else { break };
            match message {
                Message::Event(event, file) => {
                    file.iter()
                        .for_each(|file| exchange.attach(0, file.as_bytes()));
                    exchange.send("event", &event);
                }
                Message::Answer(answer) => {
                    exchange.send("answer", &answer);
                    *asker = None;
                }
            }
        }
        asker.is_some()
    })
}
