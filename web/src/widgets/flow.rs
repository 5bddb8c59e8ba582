//! Showing parts of the page as the state changes. The generic shells are thin, to keep the page's wasm small.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use leptos::prelude::*;

use crate::state::Value;

type Part = (usize, Box<dyn FnOnce() -> AnyView + Send>);

/// Builds each part once for as long as its key stays, with signals of its own that go when it does.
fn keyed(parts: Arc<dyn Fn() -> Vec<Part> + Send + Sync>) -> AnyView {
    view! { <For each=move || parts() key=|part: &Part| part.0 children=|(_, build)| untrack(build) /> }.into_any()
}

/// Shows the value, if there is one, and builds afresh only when it changes.
pub fn when<T: Value, V: IntoAny>(
    value: impl Fn() -> Option<T> + Send + Sync + 'static,
    build: impl Fn(T) -> V + Send + Sync + 'static,
) -> AnyView {
    let value = Memo::new(move |_| value());
    let build = Arc::new(build);
    let turn = AtomicUsize::new(0);
    keyed(Arc::new(move || {
        let (Some(value), build) = (value.get(), build.clone()) else {
            return Vec::new();
        };
        vec![(
            turn.fetch_add(1, Ordering::Relaxed),
            Box::new(move || build(value).into_any()),
        )]
    }))
}

pub fn show<V: IntoAny>(
    condition: impl Fn() -> bool + Send + Sync + 'static,
    build: impl Fn() -> V + Send + Sync + 'static,
) -> AnyView {
    when(move || condition().then_some(()), move |()| build())
}

/// One part for each index. A part stays, and keeps its focus, while its index does.
pub fn each<V: IntoAny>(
    indices: impl Fn() -> std::ops::Range<usize> + Send + Sync + 'static,
    build: impl Fn(usize) -> V + Send + Sync + 'static,
) -> AnyView {
    let indices = Memo::new(move |_| indices());
    let build = Arc::new(build);
    keyed(Arc::new(move || {
        let part = |index| -> Part {
            let build = build.clone();
            (index, Box::new(move || build(index).into_any()))
        };
        indices.get().map(part).collect()
    }))
}

/// A section that opens. Its content is built only while it is open.
pub fn fold<V: IntoAny>(
    summary: impl IntoAny,
    build: impl Fn() -> V + Send + Sync + 'static,
) -> AnyView {
    let open = RwSignal::new(false);
    let toggled = move |event: leptos::ev::Event| {
        _ = open.try_set(event_target::<web_sys::Element>(&event).has_attribute("open"))
    };
    view! {
        <details class="fold" on:toggle=toggled>
            <summary>{summary.into_any()}</summary>
            {show(move || open.get(), build)}
        </details>
    }
    .into_any()
}
