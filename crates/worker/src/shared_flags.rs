//! Flags in memory that the page shares, and so can set and read however busy or stuck this worker
//! is.

use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};

use js_sys::{Int32Array, WebAssembly};
use wasm_bindgen::prelude::*;

/// The page sees two 32-bit integers, and sets the first to 0 or 1.
#[repr(C)]
pub struct SharedFlags {
    pub cancel: AtomicBool,
    padding: [AtomicBool; 3],
    crash_code: AtomicI32,
}

pub static FLAGS: SharedFlags = SharedFlags {
    cancel: AtomicBool::new(false),
    padding: [const { AtomicBool::new(false) }; 3],
    crash_code: AtomicI32::new(0),
};

const PANIC: i32 = 1;
const OUT_OF_MEMORY: i32 = 2;

/// The first cause stands.
fn record_crash(crash_code: i32) {
    _ = FLAGS
        .crash_code
        .compare_exchange(0, crash_code, SeqCst, SeqCst);
}

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = console)]
    fn error(message: &str);
}

/// Installs the crash hooks, and returns a view of the flags.
#[wasm_bindgen]
pub fn start() -> Int32Array {
    std::panic::set_hook(Box::new(|panic| {
        let message = panic.to_string();
        record_crash(if message.contains("capacity overflow") {
            OUT_OF_MEMORY
        } else {
            PANIC
        });
        error(&message);
    }));
    #[cfg(target_arch = "wasm32")]
    std::alloc::set_alloc_error_hook(|_| record_crash(OUT_OF_MEMORY));
    // Growing a shared memory stops every thread, so it grows once now. Pages cost nothing until
    // they are touched.
    let mut reserve = Vec::<u8>::new();
    _ = reserve.try_reserve_exact(192 << 20);
    drop(std::hint::black_box(reserve));

    let memory: WebAssembly::Memory = wasm_bindgen::memory().unchecked_into();
    Int32Array::new_with_byte_offset_and_length(
        &memory.buffer(),
        (&raw const FLAGS).addr() as u32,
        2,
    )
}

#[wasm_bindgen]
pub fn ran_out_of_memory() -> bool {
    FLAGS.crash_code.load(SeqCst) == OUT_OF_MEMORY
}
