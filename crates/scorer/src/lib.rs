//! The WebAssembly half of the npm package in `package/`, whose `model.js` is its only caller.
//!
//! - It calls only [`tablab_engine::Scorer`], so the linker leaves out training, the SQL parser and
//!   the file readers.
//! - Records and predictions cross as JavaScript values. A model crosses as the text of its file.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use serde_wasm_bindgen::Serializer;
use wasm_bindgen::prelude::*;

/// Records that have the same keys, with their values one record after another.
#[derive(Deserialize)]
struct RecordBatch {
    keys: Vec<String>,
    rows: usize,
    /// A number that is not finite arrives as null.
    values: Vec<Value>,
}

impl RecordBatch {
    fn into_records(self) -> impl Iterator<Item = Map<String, Value>> {
        let mut values = self.values.into_iter();
        (0..self.rows).map(move |_| self.keys.iter().cloned().zip(&mut values).collect())
    }
}

/// Plain objects, with `null` for `None`.
fn to_js(value: &impl Serialize) -> Result<JsValue, JsValue> {
    Ok(value.serialize(&Serializer::json_compatible())?)
}

#[wasm_bindgen]
pub struct Scorer(tablab_engine::Scorer);

#[wasm_bindgen]
impl Scorer {
    #[wasm_bindgen(constructor)]
    pub fn new(model: &str) -> Result<Self, JsError> {
        Ok(Self(tablab_engine::Scorer::from_json(model)?))
    }

    pub fn info(&self) -> Result<JsValue, JsValue> {
        to_js(&self.0.info())
    }

    pub fn score(&self, batches: JsValue) -> Result<JsValue, JsValue> {
        let batches: Vec<RecordBatch> = serde_wasm_bindgen::from_value(batches)?;
        let records: Vec<_> = batches
            .into_iter()
            .flat_map(RecordBatch::into_records)
            .collect();
        let predictions = self.0.score_records_in_full(&records);
        to_js(&predictions.map_err(JsError::from)?)
    }
}
