//! Fields to type in. Each keystroke that parses is an edit; text that does not stays, with the
//! reason beside it.

use std::sync::atomic::{AtomicU32, Ordering};

use leptos::prelude::*;
use tablab_format::note::InputError;

use super::control_flow::Keyed;
use super::messages::{ErrorText, Prose};
use super::rejected::{self, Rejection};
use crate::state::{Binding, SignalValue, with_typing_field};

pub(super) fn next_field_id() -> u32 {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    COUNT.fetch_add(1, Ordering::Relaxed)
}

/// A value of any type, seen as text.
#[derive(Clone, Copy)]
pub struct TextBinding {
    formatted: Signal<String>,
    /// Sets the value, or says why the text does not parse.
    set: Callback<String, Result<(), String>>,
}

impl TextBinding {
    pub fn new<T: SignalValue>(
        value: Binding<T>,
        format: impl Fn(&T) -> String + Send + Sync + 'static,
        parse: impl Fn(&str) -> Result<T, String> + Send + Sync + 'static,
    ) -> Self {
        Self {
            formatted: Signal::derive(move || value.with(&format)),
            set: Callback::new(move |text: String| parse(&text).map(|parsed| value.set(parsed))),
        }
    }

    /// An empty field is `None`.
    pub fn optional<T: SignalValue>(
        value: Binding<Option<T>>,
        format: fn(&T) -> String,
        parse: fn(&str) -> Result<T, String>,
    ) -> Self {
        Self::new(
            value,
            move |value| value.as_ref().map(format).unwrap_or_default(),
            move |text| (!text.is_empty()).then(|| parse(text)).transpose(),
        )
    }
}

impl From<Binding<String>> for TextBinding {
    fn from(value: Binding<String>) -> Self {
        Self::new(value, String::clone, |text| Ok(text.to_owned()))
    }
}

/// What was last typed.
#[derive(Clone)]
struct Draft {
    text: String,
    parse_error: Option<String>,
    /// The value just after. Once that has changed, as by an undo, the draft is void.
    formatted: String,
}

#[component]
pub fn TextField(
    #[prop(into)] label: String,
    #[prop(into)] value: TextBinding,
    #[prop(optional, into)] help: String,
    #[prop(optional, into)] placeholder: String,
    #[prop(optional)] class: &'static str,
    /// For several lines of prose.
    #[prop(optional)]
    multiline: bool,
    #[prop(optional_no_strip)] suggestions: Option<Signal<Vec<String>>>,
    /// Makes it a field for SQL, and gives the engine's error in that SQL.
    #[prop(optional, into)]
    sql_error: Option<Signal<Option<InputError>>>,
) -> impl IntoView {
    let field_id = next_field_id();
    let id = move |suffix: &str| format!("field-{field_id}{suffix}");
    let last_draft = RwSignal::new(None::<Draft>);
    let draft = move || {
        last_draft
            .get()
            .filter(|draft| draft.formatted == value.formatted.get())
    };
    let text =
        Memo::new(move |_| draft().map_or_else(|| value.formatted.get(), |draft| draft.text));
    let error = Memo::new(move |_| {
        let parse_error = draft().and_then(|draft| draft.parse_error);
        parse_error
            .map(InputError::new)
            .or_else(|| sql_error?.get())
    });
    let name = label.clone();
    let rejection = move || {
        let draft = draft()?;
        Some(Rejection {
            label: name.clone(),
            reason: draft.parse_error?,
            kept: draft.formatted,
        })
    };
    rejected::follow(field_id, Signal::derive(rejection));
    let on_input = move |event: leptos::ev::Event| {
        let text = event_target_value(&event);
        let parse_error = with_typing_field(field_id, || value.set.run(text.clone())).err();
        let formatted = value.formatted.get_untracked();
        last_draft.set(Some(Draft {
            text,
            parse_error,
            formatted,
        }));
    };
    let aria_invalid = move || error.read().is_some().then_some("true");
    let is_sql = sql_error.is_some();
    let class = match () {
        _ if is_sql => "wide sql",
        _ if multiline => "wide",
        _ => class,
    };
    let control = if multiline || is_sql {
        view! {
            <textarea
                id=id("")
                rows=move || rows_for(&text.read())
                placeholder=placeholder
                spellcheck=(!is_sql).to_string()
                autocapitalize="off"
                aria-describedby=id("-about")
                aria-invalid=aria_invalid
                prop:value=move || text.get()
                on:input=on_input
            />
        }
        .into_any()
    } else {
        view! {
            <input
                id=id("")
                type="text"
                placeholder=placeholder
                autocomplete="off"
                autocapitalize="off"
                list=suggestions.map(|_| id("-list"))
                aria-describedby=id("-about")
                aria-invalid=aria_invalid
                prop:value=move || text.get()
                on:input=on_input
            />
        }
        .into_any()
    };
    let suggestions = suggestions.map(|values| view! { <Suggestions id=id("-list") values /> });
    let error_and_text = move || Some((error.get()?, text.get()));
    let error_view = |(error, sql): (InputError, String)| {
        view! {
            <ErrorText message=error.message />
            {error.span.map(|span| view! { <SqlExcerpt sql span /> })}
        }
    };
    let help = (!help.is_empty()).then(|| view! { <p class="help"><Prose text=help /></p> });
    view! {
        <div class=format!("field {class}")>
            <label for=id("")>{label}</label>
            {control}
            {suggestions}
            <div id=id("-about") aria-live="polite">
                <Keyed value=error_and_text children=error_view />
                {help}
            </div>
        </div>
    }
}

fn rows_for(text: &str) -> usize {
    let rows: usize = text.split('\n').map(|line| 1 + line.len() / 100).sum();
    rows.clamp(2, 14)
}

#[component]
fn Suggestions(id: String, values: Signal<Vec<String>>) -> impl IntoView {
    let option = |value: String| view! { <option value=value /> };
    view! {
        <datalist id=id>
            <Keyed value=move || Some(values.get()) let:values>
                {values.into_iter().map(option).collect_view()}
            </Keyed>
        </datalist>
    }
}

/// The SQL around an error, with the error marked.
#[component]
fn SqlExcerpt(sql: String, span: (usize, usize)) -> impl IntoView {
    const CONTEXT_CHARS: usize = 40;
    let (start, end) = span;
    let slice = |from: usize, to: usize| sql.chars().take(to).skip(from).collect::<String>();
    let marked = Some(slice(start, end)).filter(|marked| !marked.is_empty());
    view! {
        <p class="excerpt">
            {slice(start.saturating_sub(CONTEXT_CHARS), start)}
            <mark>{marked.unwrap_or_else(|| " ".to_owned())}</mark>
            {slice(end, end + CONTEXT_CHARS)}
        </p>
    }
}
