//! Showing parts of the page as the state changes.
//!
//! Leptos's `<Show>` patches the old nodes with the new view. These build their children afresh,
//! with signals of their own that go when they do. The generic ones are thin shells over
//! [`KeyedList`], to keep the page's wasm small.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use leptos::prelude::*;

use crate::state::SignalValue;

struct KeyedChild {
    key: usize,
    build: Box<dyn FnOnce() -> AnyView + Send>,
}

type KeyedChildren = Arc<dyn Fn() -> Vec<KeyedChild> + Send + Sync>;

/// Builds each child once for as long as its key stays.
#[component]
fn KeyedList(items: KeyedChildren) -> impl IntoView {
    view! {
        <For
            each=move || items()
            key=|child: &KeyedChild| child.key
            children=|child| untrack(child.build)
        />
    }
}

/// Shows the value, if there is one, and builds afresh only when it changes.
#[component(transparent)]
pub fn Keyed<T, G, F, V>(value: G, children: F) -> impl IntoView
where
    T: SignalValue,
    G: Fn() -> Option<T> + Send + Sync + 'static,
    F: Fn(T) -> V + Send + Sync + 'static,
    V: IntoAny,
{
    // A `Memo<T>` would do this, at about 2 KB of wasm for each type.
    let shown = Arc::new(Mutex::new(None));
    let latest = shown.clone();
    let refresh = move || {
        let value = value();
        let mut latest = lock(&latest);
        let has_changed = *latest != value;
        *latest = value;
        has_changed
    };
    let build = move || {
        let value = lock(&shown).clone()?;
        Some(children(value).into_any())
    };
    let items = child_for_each_change(Box::new(refresh), Arc::new(build));
    view! { <KeyedList items /> }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// `refresh` reads the value again, and returns whether it has changed.
fn child_for_each_change(
    refresh: Box<dyn Fn() -> bool + Send + Sync>,
    build: Arc<dyn Fn() -> Option<AnyView> + Send + Sync>,
) -> KeyedChildren {
    let version =
        Memo::new(move |last: Option<&usize>| last.unwrap_or(&0) + usize::from(refresh()));
    Arc::new(move || {
        let build = build.clone();
        vec![KeyedChild {
            key: version.get(),
            build: Box::new(move || build().into_any()),
        }]
    })
}

#[component]
pub fn When(#[prop(into)] condition: Signal<bool>, children: ChildrenFn) -> impl IntoView {
    let value = move || condition.get().then_some(());
    view! { <Keyed value children=move |()| children() /> }
}

/// One child for each index. A child stays, and keeps its focus, while its index does.
#[component(transparent)]
pub fn ForRange<F, V>(#[prop(into)] range: Signal<Range<usize>>, children: F) -> impl IntoView
where
    F: Fn(usize) -> V + Send + Sync + 'static,
    V: IntoAny,
{
    let items = child_for_each_index(range, Arc::new(move |index| children(index).into_any()));
    view! { <KeyedList items /> }
}

fn child_for_each_index(
    range: Signal<Range<usize>>,
    build: Arc<dyn Fn(usize) -> AnyView + Send + Sync>,
) -> KeyedChildren {
    let range = Memo::new(move |_| range.get());
    Arc::new(move || {
        let child = |index| {
            let build = build.clone();
            KeyedChild {
                key: index,
                build: Box::new(move || build(index)),
            }
        };
        range.get().map(child).collect()
    })
}

/// A section that opens. Its children are built only while it is open.
#[component]
pub fn Disclosure(#[prop(into)] summary: String, children: ChildrenFn) -> impl IntoView {
    let is_open = RwSignal::new(false);
    let on_toggle = move |event: leptos::ev::Event| {
        let details: web_sys::Element = event_target(&event);
        is_open.try_set(details.has_attribute("open"));
    };
    view! {
        <details class="disclosure" on:toggle=on_toggle>
            <summary>{summary}</summary>
            <When condition=is_open children />
        </details>
    }
}
