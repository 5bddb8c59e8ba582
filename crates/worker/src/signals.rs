//! Flags in memory that the page shares, and so can set and read however busy or stuck this worker is.

use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::SeqCst};

use js_sys::{Int32Array, WebAssembly};
use wasm_bindgen::prelude::*;

/// The page sees two 32-bit integers, and sets the first to 0 or 1.
#[repr(C)]
pub struct Signals {
    pub cancel: AtomicBool,
    padding: [AtomicBool; 3],
    alarm: AtomicI32,
}

pub static SIGNALS: Signals = Signals {
    cancel: AtomicBool::new(false),
    padding: [const { AtomicBool::new(false) }; 3],
    alarm: AtomicI32::new(0),
};

const PANIC: i32 = 1;
const OUT_OF_MEMORY: i32 = 2;

/// The first cause stands.
fn raise(alarm: i32) {
    _ = SIGNALS.alarm.compare_exchange(0, alarm, SeqCst, SeqCst);
}

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = console)]
    fn error(message: &str);
}

/// Sets the alarms, and returns a view of the signals.
#[wasm_bindgen]
pub fn start() -> Int32Array {
    std::panic::set_hook(Box::new(|panic| {
        let message = panic.to_string();
        raise(if message.contains("capacity overflow") {
            OUT_OF_MEMORY
        } else {
            PANIC
        });
        error(&message);
    }));
    #[cfg(target_arch = "wasm32")]
    std::alloc::set_alloc_error_hook(|_| raise(OUT_OF_MEMORY));
    // Growing a shared memory stops every thread, so it grows once now. Pages cost nothing until they are touched.
    let mut room = Vec::<u8>::new();
    _ = room.try_reserve_exact(192 << 20);
    drop(std::hint::black_box(room));

    let memory: WebAssembly::Memory = wasm_bindgen::memory().unchecked_into();
    Int32Array::new_with_byte_offset_and_length(
        &memory.buffer(),
        (&raw const SIGNALS).addr() as u32,
        2,
    )
}

#[wasm_bindgen]
pub fn ran_out_of_memory() -> bool {
    SIGNALS.alarm.load(SeqCst) == OUT_OF_MEMORY
}
