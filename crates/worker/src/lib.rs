//! The shell between `web/app/worker.js` and a session.

#![cfg_attr(target_arch = "wasm32", feature(alloc_error_hook))]

mod exchange;
#[cfg(feature = "faults")]
mod faults;
mod running;
mod signals;

use std::cell::RefCell;

use tablab_format::protocol::{Request, RequestError};
use tablab_session::{Reply, Session};
use wasm_bindgen::prelude::*;
#[cfg(all(feature = "threads", target_arch = "wasm32"))]
pub use wasm_bindgen_rayon::init_thread_pool;

use self::exchange::Exchange;

thread_local! {
    static SESSION: RefCell<Session> = RefCell::default();
}

#[wasm_bindgen]
pub enum Handled {
    Yes,
    /// Load the readers, and ask again.
    NeedsReaders,
    /// Ask again when the job has ended.
    NeedsPool,
}

/// Sends the answer, or starts the job that will. On the `last` try, a want of readers is the answer.
#[wasm_bindgen]
pub fn handle(json: &str, exchange: Exchange, last: bool) -> Handled {
    let request = serde_json::from_str::<Request>(json).map_err(RequestError::refused);
    SESSION.with_borrow_mut(|session| {
        if running::poll()
            && request
                .as_ref()
                .is_ok_and(|request| session.needs_pool(request))
        {
            return Handled::NeedsPool;
        }
        let reply = request.and_then(|request| {
            let reply = session.reply(&request, &exchange);
            #[cfg(feature = "faults")]
            let reply = reply.map(|reply| faults::planted(&request, reply));
            reply
        });
        if !last && matches!(reply, Err(RequestError::NeedsReaders)) {
            return Handled::NeedsReaders;
        }
        match reply.unwrap_or_else(Reply::fault) {
            Reply::Answer(text) => exchange.send("answer", &text),
            Reply::Job(job) => running::start(job, exchange),
        }
        Handled::Yes
    })
}
