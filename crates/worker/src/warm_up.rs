//! Warming the engine up on the pool, until the first request comes.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use wasm_bindgen::prelude::*;

static IS_STOPPED: AtomicBool = AtomicBool::new(false);

/// It needs a pool, or it would hold up that request.
#[wasm_bindgen]
pub fn warm_up() {
    // It ends with an error only when it is stopped.
    rayon::spawn(|| _ = tablab_session::warm_up(&IS_STOPPED));
}

pub fn stop() {
    IS_STOPPED.store(true, Relaxed);
}
