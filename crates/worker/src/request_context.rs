//! One request's access to the browser: the `RequestContext` of `web/app/request-context.js`.

use std::io;

use js_sys::Uint8Array;
use serde::Serialize;
use tablab_format::project::FileRef;
use tablab_format::protocol::{JobEvent, RequestError, Response};
use tablab_format::recipe::DataOptions;
use tablab_session::Host;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    pub type RequestContext;
    #[wasm_bindgen(method, catch, js_name = read)]
    fn read_blob(
        this: &RequestContext,
        file: &str,
        offset: f64,
        buffer: &mut [u8],
    ) -> Result<usize, JsValue>;
    #[wasm_bindgen(method, js_name = attach)]
    fn attach_bytes(this: &RequestContext, index: usize, bytes: &[u8]);
    #[wasm_bindgen(method)]
    fn send(this: &RequestContext, kind: &str, body: JsValue);
    #[wasm_bindgen(method, catch, js_name = pack)]
    fn pack_blob(
        this: &RequestContext,
        file: &str,
        name: &str,
        options: &str,
    ) -> Result<Option<Vec<u8>>, JsValue>;
    #[wasm_bindgen(method, catch, js_name = writeExport)]
    fn write_export(
        this: &RequestContext,
        kind: &str,
        json: &str,
    ) -> Result<Option<Vec<u8>>, JsValue>;

    #[wasm_bindgen(method, catch, js_name = parquet)]
    fn write_parquet(
        this: &RequestContext,
        batches: Vec<Uint8Array>,
    ) -> Result<Option<Vec<u8>>, JsValue>;
}

impl RequestContext {
    pub fn send_event(&self, event: &JobEvent) {
        self.send("event", to_js(event));
    }

    pub fn send_response(&self, response: &Result<Response, RequestError>) {
        self.send("response", to_js(response));
    }
}

/// Maps become `Map`s, which keep the order of any keys. Only an integer above 2^53 fails, and the
/// page reports the `undefined` that it then gets as a bug in the engine.
fn to_js(message: &impl Serialize) -> JsValue {
    serde_wasm_bindgen::to_value(message).unwrap_or_default()
}

impl Host for RequestContext {
    fn read(&self, file: &FileRef, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let unreadable = |_| {
            io::Error::other(
                "it was changed, moved or deleted after it was opened, so open it again",
            )
        };
        self.read_blob(&file.id, offset as f64, buffer)
            .map_err(unreadable)
    }

    fn attach(&self, index: usize, bytes: &[u8]) {
        self.attach_bytes(index, bytes);
    }

    fn pack(&self, file: &FileRef, options: &DataOptions) -> Result<Vec<u8>, RequestError> {
        // The options are part of a recipe, which always travels as its JSON text.
        let options = serde_json::to_string(options).map_err(RequestError::refused)?;
        from_readers(self.pack_blob(&file.id, &file.name, &options))
    }

    fn export(&self, kind: &str, json: &str) -> Result<Vec<u8>, RequestError> {
        from_readers(self.write_export(kind, json))
    }

    fn parquet(&self, batches: Vec<Vec<u8>>) -> Result<Vec<u8>, RequestError> {
        from_readers(
            self.write_parquet(
                batches
                    .into_iter()
                    .map(|batch| Uint8Array::from(&*batch))
                    .collect(),
            ),
        )
    }
}

/// The readers throw text for an error in the file. Anything else is a trap in their module, which
/// leaves ours sound.
fn from_readers(result: Result<Option<Vec<u8>>, JsValue>) -> Result<Vec<u8>, RequestError> {
    const TRAPPED: &str = "This file is damaged, or too large for a tab. \
                           Save it as CSV, or use the `tablab` command.";
    result
        .map_err(|exception| {
            RequestError::refused(exception.as_string().as_deref().unwrap_or(TRAPPED))
        })?
        .ok_or(RequestError::NeedsReaders)
}
