//! One request's line to the browser: the `Exchange` of `web/app/exchange.js`.

use std::io;

use js_sys::Uint8Array;
use tablab_format::project::FileRef;
use tablab_format::protocol::RequestError;
use tablab_format::recipe::DataOptions;
use tablab_session::Host;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    pub type Exchange;
    #[wasm_bindgen(method, catch, js_name = read)]
    fn read_blob(
        this: &Exchange,
        file: &str,
        offset: f64,
        buffer: &mut [u8],
    ) -> Result<usize, JsValue>;
    #[wasm_bindgen(method, js_name = attach)]
    fn attach_bytes(this: &Exchange, index: usize, bytes: &[u8]);
    #[wasm_bindgen(method)]
    pub fn send(this: &Exchange, kind: &str, text: &str);
    #[wasm_bindgen(method, catch, js_name = pack)]
    fn pack_blob(
        this: &Exchange,
        file: &str,
        name: &str,
        options: &str,
    ) -> Result<Option<Vec<u8>>, JsValue>;
    #[wasm_bindgen(method, catch, js_name = parquet)]
    fn write_parquet(this: &Exchange, batches: Vec<Uint8Array>)
    -> Result<Option<Vec<u8>>, JsValue>;
}

impl Host for Exchange {
    fn read(&self, file: &FileRef, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
        let gone = |_| {
            io::Error::other(
                "it was changed, moved or deleted after it was opened, so open it again",
            )
        };
        self.read_blob(&file.id, offset as f64, buffer)
            .map_err(gone)
    }

    fn attach(&self, index: usize, bytes: &[u8]) {
        self.attach_bytes(index, bytes);
    }

    fn pack(&self, file: &FileRef, options: &DataOptions) -> Result<Vec<u8>, RequestError> {
        from_readers(self.pack_blob(
            &file.id,
            &file.name,
            &serde_json::to_string(options).map_err(RequestError::refused)?,
        ))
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

/// The readers throw text for a fault in the file. Anything else is a trap in their module, which leaves ours sound.
fn from_readers(outcome: Result<Option<Vec<u8>>, JsValue>) -> Result<Vec<u8>, RequestError> {
    const TRAPPED: &str = "This file is damaged, or too large for a tab. Save it as CSV, or use the `tablab` command.";
    outcome
        .map_err(|thrown| RequestError::refused(thrown.as_string().as_deref().unwrap_or(TRAPPED)))?
        .ok_or(RequestError::NeedsReaders)
}
