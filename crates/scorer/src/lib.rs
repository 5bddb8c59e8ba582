//! The WebAssembly half of the npm package in `package/`. It calls only [`tablab_engine::Scorer`], so the linker
//! leaves out training, the SQL parser and the file readers. Values cross as JSON text.

use serde_json::{Map, Value};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub struct Scorer(tablab_engine::Scorer);

#[wasm_bindgen]
impl Scorer {
    #[wasm_bindgen(constructor)]
    pub fn new(model: &str) -> Result<Self, JsError> {
        Ok(Self(tablab_engine::Scorer::from_json(model)?))
    }

    pub fn info(&self) -> Result<String, JsError> {
        Ok(serde_json::to_string(&self.0.info())?)
    }

    pub fn score(&self, records: &str) -> Result<String, JsError> {
        let records: Vec<Map<String, Value>> = serde_json::from_str(records)?;
        Ok(serde_json::to_string(&self.0.score_records(&records)?)?)
    }
}
