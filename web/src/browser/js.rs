//! Small helpers over JavaScript's built-ins.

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
