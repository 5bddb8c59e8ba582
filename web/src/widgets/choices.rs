//! Fields to choose with.

use leptos::html::Select;
use leptos::prelude::*;

use super::fields::next_field;
use super::{Field, quiet, when};
use crate::state::{Bound, Value};

/// Names as the options of a [`select`], after one for none.
pub fn options(none: &str, names: Vec<String>) -> Vec<(Option<String>, String)> {
    [(None, none.to_owned())]
        .into_iter()
        .chain(names.into_iter().map(|name| (Some(name.clone()), name)))
        .collect()
}

/// A choice among options that stay the same.
pub fn select_of<T: Value>(
    label: &str,
    value: Bound<T>,
    options: impl IntoIterator<Item = (T, &'static str)>,
) -> AnyView {
    let options: Vec<_> = options
        .into_iter()
        .map(|(option, words)| (option, words.to_owned()))
        .collect();
    select(label, value, move || options.clone())
}

pub fn select<T: Value>(
    label: &str,
    value: Bound<T>,
    options: impl Fn() -> Vec<(T, String)> + Send + Sync + 'static,
) -> AnyView {
    let options = Memo::new(move |_| options());
    let words = Signal::derive(move || {
        options
            .read()
            .iter()
            .map(|(_, words)| words.clone())
            .collect()
    });
    let chosen = Signal::derive(move || {
        value.with(|value| {
            options
                .read()
                .iter()
                .position(|(option, _)| option == value)
        })
    });
    let choose = move |index: usize| {
        _ = options
            .get_untracked()
            .into_iter()
            .nth(index)
            .map(|(option, _)| value.set(option))
    };
    drop_down(label.to_owned(), words, chosen, Callback::new(choose))
}

fn drop_down(
    label: String,
    words: Signal<Vec<String>>,
    chosen: Signal<Option<usize>>,
    choose: Callback<usize>,
) -> AnyView {
    let id = format!("field-{}", next_field());
    let element = NodeRef::<Select>::new();
    // The options are written here, since the selection can only be set once they are there.
    Effect::new(move |written: Option<Vec<String>>| {
        let Some(element) = element.get() else {
            return Vec::new();
        };
        let words = words.get();
        if written.as_ref() != Some(&words) {
            element.set_length(0);
            for option in words
                .iter()
                .flat_map(|text| web_sys::HtmlOptionElement::new_with_text(text))
            {
                _ = element.append_child(&option);
            }
        }
        element.set_selected_index(chosen.get().map_or(-1, |index| index as i32));
        words
    });
    let changed = move |event: leptos::ev::Event| {
        choose.run(event_target::<web_sys::HtmlSelectElement>(&event).selected_index() as usize);
    };
    view! {
        <div class="field">
            <label for=id.clone()>{label}</label>
            <select id=id node_ref=element on:change=changed />
        </div>
    }
    .into_any()
}

pub fn check(label: impl ToString, value: Bound<bool>) -> AnyView {
    view! {
        <label class="check">
            <input type="checkbox" prop:checked=move || value.get() on:change=move |event| value.set(event_target_checked(&event)) />
            <span>{label.to_string()}</span>
        </label>
    }
    .into_any()
}

/// Any number of the names. Those that are ticked keep the order of `names`, whatever the order of the clicks.
pub fn checklist(
    legend: &str,
    names: impl Fn() -> Vec<String> + Send + Sync + 'static,
    ticked: Bound<Vec<String>>,
) -> AnyView {
    /// More boxes than this would take long to draw, and longer to read.
    const SHOWN: usize = 150;
    let names = Memo::new(move |_| names());
    let search = Bound::local(String::new());
    let matching = move || {
        let search = search.get().to_lowercase();
        names
            .get()
            .into_iter()
            .filter(move |name| name.to_lowercase().contains(&search))
    };
    let same = |a: &str, b: &str| a.eq_ignore_ascii_case(b);
    let tick = move |changed: &[String], on: bool| {
        ticked.update(|ticked| {
            ticked.retain(|name| !changed.iter().any(|other| same(name, other)));
            ticked.extend(changed.iter().filter(|_| on).cloned());
            ticked.sort_by_cached_key(|name| {
                names
                    .read_untracked()
                    .iter()
                    .position(|other| same(name, other))
            });
        });
    };
    let one = move |name: String| {
        let read = name.clone();
        let written = [name.clone()];
        let is_ticked = move || ticked.with(|ticked| ticked.iter().any(|other| same(other, &read)));
        check(name, Bound::new(is_ticked, move |on| tick(&written, on)))
    };
    let all = move |on| move || tick(&matching().collect::<Vec<_>>(), on);
    let finder = move |()| {
        Field::new("Find")
            .help(format!("The first {SHOWN} matches are listed."))
            .text(search)
    };
    view! {
        <fieldset class="checklist">
            <legend>
                {legend.to_owned()} " "
                {quiet("All", format!("{legend}: all"), all(true))}
                {quiet("None", format!("{legend}: none"), all(false))}
            </legend>
            {when(move || (names.read().len() > 40).then_some(()), finder)}
            <div class="boxes">
                {when(move || Some(matching().take(SHOWN).collect::<Vec<_>>()), move |names| names.into_iter().map(one).collect_view())}
            </div>
        </fieldset>
    }
    .into_any()
}
