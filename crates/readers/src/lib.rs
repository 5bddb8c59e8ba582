//! The heavy readers and writer. They speak to the engine in the packed form of `tablab_table`, and throw plain text.

use js_sys::Uint8Array;
use tablab_table::{Memory, ParquetWriter};
use wasm_bindgen::prelude::*;

fn thrown(cause: impl ToString) -> JsValue {
    cause.to_string().into()
}

#[wasm_bindgen]
pub fn pack(name: String, bytes: Vec<u8>, options: &str) -> Result<Vec<u8>, JsValue> {
    tablab_table::pack(
        &Memory { name, bytes },
        &serde_json::from_str(options).map_err(thrown)?,
    )
    .map_err(thrown)
}

#[wasm_bindgen]
pub fn parquet(batches: Vec<Uint8Array>) -> Result<Vec<u8>, JsValue> {
    let mut writer = ParquetWriter::new(Vec::new());
    // Only an empty cell is missing here: `NA` in the input was written out as it stood.
    let options = serde_json::from_str(r#"{"missing": []}"#).map_err(thrown)?;
    for batch in batches {
        let packed = Memory {
            name: String::new(),
            bytes: batch.to_vec(),
        };
        writer
            .write(
                &tablab_table::read(&[&packed], &options)
                    .map_err(thrown)?
                    .table,
            )
            .map_err(thrown)?;
    }
    writer.finish().map_err(thrown)
}
