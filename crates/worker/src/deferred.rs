//! Loading the part of the engine that `xtask` splits off. The stub of each deferred function calls
//! [`load_deferred`] first.

use std::cell::Cell;

use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// From `web/app/deferred.js`.
    #[wasm_bindgen(js_name = instantiateDeferred)]
    fn instantiate_deferred(primary: JsValue);
}

thread_local! {
    /// Each thread has an instance of its own, with its own table of functions.
    static IS_LOADED: Cell<bool> = const { Cell::new(false) };
}

#[wasm_bindgen]
pub fn load_deferred() {
    if !IS_LOADED.get() {
        instantiate_deferred(wasm_bindgen::exports());
        IS_LOADED.set(true);
    }
}
