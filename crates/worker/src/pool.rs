//! Rayon's pool, on workers that the page starts.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};

use rayon::{ThreadBuilder, ThreadPoolBuilder};
use wasm_bindgen::prelude::*;

/// The pool's threads that no worker has taken yet.
static PENDING: Mutex<Vec<ThreadBuilder>> = Mutex::new(Vec::new());
static ADDED: Condvar = Condvar::new();
static EXISTS: AtomicBool = AtomicBool::new(false);

/// Without one, rayon works on the calling thread.
pub fn exists() -> bool {
    EXISTS.load(Relaxed)
}

/// For the pool's workers, so that they need not compile it again.
#[wasm_bindgen]
pub fn compiled_module() -> JsValue {
    wasm_bindgen::module()
}

/// Blocks until `size` workers have called [`run_pool_thread`].
#[wasm_bindgen]
pub fn build_pool(size: usize) -> Result<(), JsError> {
    let add = |thread| {
        let mut pending = PENDING.lock().unwrap_or_else(PoisonError::into_inner);
        pending.push(thread);
        ADDED.notify_all();
        Ok(())
    };
    EXISTS.store(true, Relaxed);
    let builder = ThreadPoolBuilder::new().num_threads(size);
    Ok(builder.spawn_handler(add).build_global()?)
}

/// Makes the calling worker one of the pool's threads, for as long as it lives.
#[wasm_bindgen]
pub fn run_pool_thread() {
    take_pending().run();
}

fn take_pending() -> ThreadBuilder {
    let mut pending = PENDING.lock().unwrap_or_else(PoisonError::into_inner);
    loop {
        if let Some(thread) = pending.pop() {
            return thread;
        }
        pending = ADDED.wait(pending).unwrap_or_else(PoisonError::into_inner);
    }
}
