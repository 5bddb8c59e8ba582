//! Typed access to the browser and to the scripts in `web/app`.

pub mod address;
pub mod engine;
pub mod files;
pub mod store;

use leptos::prelude::{document, window};
use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "./hosting.js")]
extern "C" {
    #[wasm_bindgen(js_name = watchHosting)]
    fn watch_hosting_with(listener: JsValue);
    #[wasm_bindgen(js_name = takeUpdate)]
    pub fn take_update();
}

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance, js_name = measure)]
    fn measure_with(name: &str, options: &JsValue);
    #[wasm_bindgen(js_namespace = performance)]
    pub fn now() -> f64;
    #[wasm_bindgen(catch, js_namespace = ["navigator", "clipboard"], js_name = writeText)]
    pub async fn copy(text: &str) -> Result<(), JsValue>;
}

/// The listener hears "offline" once the whole site is cached, and "update" when a new version is waiting.
pub fn watch_hosting(listener: impl Fn(String) + 'static) {
    watch_hosting_with(Closure::<dyn Fn(String)>::new(listener).into_js_value());
}

/// Leaves a performance entry from `start` until now.
pub fn measure(name: &str, start: f64) {
    let options = js_sys::Object::new();
    set(&options, "start", &start.into());
    measure_with(name, &options);
}

pub fn new_id() -> String {
    let part = || (js_sys::Math::random() * f64::from(u32::MAX)) as u32;
    format!("{:08x}{:08x}", part(), part())
}

/// Resolves in a later task, once the browser has had its turn.
pub async fn breathe() {
    let (sender, receiver) = futures_channel::oneshot::channel();
    leptos::prelude::set_timeout(move || _ = sender.send(()), std::time::Duration::ZERO);
    _ = receiver.await;
}

pub fn focus(id: &str) {
    let element = document()
        .get_element_by_id(id)
        .and_then(|element| element.dyn_into::<web_sys::HtmlElement>().ok());
    _ = element.map(|element| element.focus());
}

pub fn prefers_dark() -> Option<web_sys::MediaQueryList> {
    window()
        .match_media("(prefers-color-scheme: dark)")
        .ok()
        .flatten()
}

fn get(object: &JsValue, key: &str) -> JsValue {
    js_sys::Reflect::get(object, &key.into()).unwrap_or_default()
}

fn set(object: &JsValue, key: &str, value: &JsValue) {
    _ = js_sys::Reflect::set(object, &key.into(), value);
}
