//! Small helpers over JavaScript's built-ins.

use js_sys::JSON;
use serde::Serialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::JsValue;

pub fn new_id() -> String {
    let random = || (js_sys::Math::random() * f64::from(u32::MAX)) as u32;
    format!("{:08x}{:08x}", random(), random())
}

pub fn get_property(object: &JsValue, key: &str) -> JsValue {
    js_sys::Reflect::get(object, &key.into()).unwrap_or_default()
}

pub fn set_property(object: &JsValue, key: &str, value: &JsValue) {
    _ = js_sys::Reflect::set(object, &key.into(), value);
}

/// Through JavaScript's JSON, for types that the page would else link no JSON form of.
pub fn to_json(value: &impl Serialize) -> String {
    let value = serde_wasm_bindgen::to_value(value).unwrap_or_default();
    JSON::stringify(&value)
        .map(String::from)
        .unwrap_or_default()
}

pub fn from_json<T: DeserializeOwned>(text: &str) -> Option<T> {
    serde_wasm_bindgen::from_value(JSON::parse(text).ok()?).ok()
}
