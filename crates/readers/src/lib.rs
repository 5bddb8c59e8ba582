//! The Parquet, workbook, SPSS and Stata readers, the Parquet writer and the exports, as a module
//! of their own that the engine's worker fetches on first use.
//!
//! - Tables come and go in the packed form of `tablab_table`, so the engine guesses types with the
//!   same code for every format.
//! - An error in a file is thrown as a string for the user. Anything else thrown is a trap.

use js_sys::Uint8Array;
use tablab_table::{MemorySource, ParquetWriter};
use wasm_bindgen::prelude::*;

fn exception(cause: impl ToString) -> JsValue {
    cause.to_string().into()
}

/// `options` are part of a recipe, which always travels as its JSON text.
#[wasm_bindgen]
pub fn pack(name: String, bytes: Vec<u8>, options: &str) -> Result<Vec<u8>, JsValue> {
    tablab_table::pack(
        &MemorySource { name, bytes },
        &serde_json::from_str(options).map_err(exception)?,
    )
    .map_err(exception)
}

#[wasm_bindgen]
pub fn parquet(batches: Vec<Uint8Array>) -> Result<Vec<u8>, JsValue> {
    let mut writer = ParquetWriter::new(Vec::new());
    // Only an empty cell is missing here: `NA` in the input was written out as it stood.
    let options = serde_json::from_str(r#"{"missing": []}"#).map_err(exception)?;
    for batch in batches {
        let packed = MemorySource {
            name: String::new(),
            bytes: batch.to_vec(),
        };
        writer
            .write(
                &tablab_table::read(&[&packed], &options)
                    .map_err(exception)?
                    .table,
            )
            .map_err(exception)?;
    }
    writer.finish().map_err(exception)
}

#[wasm_bindgen]
pub fn write_export(kind: &str, json: &str) -> Result<Vec<u8>, JsValue> {
    tablab_export::write_from_json(kind, json).map_err(exception)
}
