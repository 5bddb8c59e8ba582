//! Typed access to the browser and to the scripts in `web/app`.

pub mod disk;
pub mod engine;
pub mod fetch;
pub mod files;
mod js;
pub mod location;
pub mod persistence;
pub mod preferences;
pub mod scheduler;
pub mod store;

use leptos::prelude::{document, window};
use wasm_bindgen::prelude::*;

pub use self::js::{from_json, new_id, to_json};

#[wasm_bindgen(raw_module = "./hosting.js")]
extern "C" {
    #[wasm_bindgen(js_name = watchHosting)]
    fn watch_hosting_with(listener: JsValue);
    #[wasm_bindgen(js_name = applyUpdate)]
    pub fn apply_update();
}

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_namespace = performance, js_name = measure)]
    fn measure_with(name: &str, options: &JsValue);
    #[wasm_bindgen(js_namespace = performance)]
    pub fn now() -> f64;
    #[wasm_bindgen(thread_local_v2, js_namespace = navigator, js_name = hardwareConcurrency)]
    static CORES: JsValue;
    #[wasm_bindgen(catch, js_namespace = ["navigator", "clipboard"], js_name = writeText)]
    pub async fn copy(text: &str) -> Result<(), JsValue>;
}

/// The listener hears "offline" once the whole site is cached, and "update" when a new version is
/// waiting.
pub fn watch_hosting(listener: impl Fn(String) + 'static) {
    watch_hosting_with(Closure::<dyn Fn(String)>::new(listener).into_js_value());
}

pub fn n_cores() -> usize {
    CORES
        .with(JsValue::as_f64)
        .map_or(1, |count| count as usize)
}

/// Leaves a performance entry from `start` until now.
pub fn measure(name: &str, start: f64) {
    let options = js_sys::Object::new();
    js::set_property(&options, "start", &start.into());
    measure_with(name, &options);
}

/// A time in milliseconds since 1970, as the user's language writes it.
pub fn local_time(time: f64) -> String {
    let date = js_sys::Date::new(&time.into());
    date.to_locale_string("default", &Default::default()).into()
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

pub fn window_width() -> f64 {
    let width = window().inner_width().ok();
    width.and_then(|width| width.as_f64()).unwrap_or(0.0)
}

/// Whether the event comes from a text field.
pub fn is_typing(event: &web_sys::Event) -> bool {
    event
        .target()
        .and_then(|target| target.dyn_into::<web_sys::Element>().ok())
        .is_some_and(|target| target.matches("textarea, input[type=text]") == Ok(true))
}

/// Brings an element to the top of the window, unless it is in the upper half already.
pub fn scroll_up_to(element: &web_sys::Element) {
    let height = window().inner_height().ok().and_then(|own| own.as_f64());
    if element.get_bounding_client_rect().top() * 2.0 > height.unwrap_or(0.0) {
        element.scroll_into_view();
    }
}

/// Gives the element the keyboard's focus if nothing has it, without scrolling.
pub fn take_lost_focus(element: &web_sys::HtmlElement) {
    if document()
        .active_element()
        .is_none_or(|own| own.tag_name() == "BODY")
    {
        let options = web_sys::FocusOptions::new();
        options.set_prevent_scroll(true);
        _ = element.focus_with_options(&options);
    }
}
