//! Fields to type in. Each keystroke that makes sense is an edit; text that does not stays, with the reason beside it.

use std::sync::atomic::{AtomicU32, Ordering};

use leptos::prelude::*;
use tablab_format::note::InputError;

use super::{problem, prose, when};
use crate::state::{Bound, Value, typing_in};

pub(super) fn next_field() -> u32 {
    static COUNT: AtomicU32 = AtomicU32::new(0);
    COUNT.fetch_add(1, Ordering::Relaxed)
}

#[derive(Default)]
pub struct Field {
    label: String,
    help: String,
    placeholder: String,
    class: &'static str,
    is_area: bool,
    suggestions: Option<Signal<Vec<String>>>,
    problem: Option<Signal<Option<InputError>>>,
}

impl Field {
    pub fn new(label: impl ToString) -> Self {
        Self {
            label: label.to_string(),
            ..Self::default()
        }
    }

    pub fn help(self, help: impl ToString) -> Self {
        Self {
            help: help.to_string(),
            ..self
        }
    }

    pub fn placeholder(self, placeholder: impl ToString) -> Self {
        Self {
            placeholder: placeholder.to_string(),
            ..self
        }
    }

    pub fn class(self, class: &'static str) -> Self {
        Self { class, ..self }
    }

    /// For several lines of prose.
    pub fn area(self) -> Self {
        Self {
            is_area: true,
            class: "wide",
            ..self
        }
    }

    /// For SQL, with the engine's verdict on it.
    pub fn sql(self, problem: impl Fn() -> Option<InputError> + Send + Sync + 'static) -> Self {
        Self {
            is_area: true,
            class: "wide sql",
            problem: Some(Signal::derive(problem)),
            ..self
        }
    }

    pub fn suggest(self, suggestions: impl Fn() -> Vec<String> + Send + Sync + 'static) -> Self {
        Self {
            suggestions: Some(Signal::derive(suggestions)),
            ..self
        }
    }

    pub fn text(self, value: Bound<String>) -> AnyView {
        self.parsed(value, String::clone, |text| Ok(text.to_owned()))
    }

    /// Empty is `None`.
    pub fn optional(self, value: Bound<Option<String>>) -> AnyView {
        let parse = |text: &str| Ok((!text.trim().is_empty()).then(|| text.to_owned()));
        self.parsed(value, |value| value.clone().unwrap_or_default(), parse)
    }

    pub fn parsed<T: Value>(
        self,
        value: Bound<T>,
        spell: impl Fn(&T) -> String + Send + Sync + 'static,
        parse: impl Fn(&str) -> Result<T, String> + Send + Sync + 'static,
    ) -> AnyView {
        let spelled = Signal::derive(move || value.with(&spell));
        self.build(
            spelled,
            Callback::new(move |text: String| parse(&text).map(|parsed| value.set(parsed))),
        )
    }

    fn build(
        self,
        spelled: Signal<String>,
        accept: Callback<String, Result<(), String>>,
    ) -> AnyView {
        let Self {
            label,
            help,
            placeholder,
            class,
            is_area,
            suggestions,
            problem: verdict,
        } = self;
        let number = next_field();
        let id = move |part: &str| format!("field-{number}{part}");
        // What was typed, why it was refused, and how the value was spelled just after. An undo makes it void.
        let typed = RwSignal::new(None::<(String, Option<String>, String)>);
        let draft = move || {
            typed
                .get()
                .filter(|(_, _, after)| *after == *spelled.read())
        };
        let text = Memo::new(move |_| draft().map_or_else(|| spelled.get(), |(text, ..)| text));
        let fault = Memo::new(move |_| {
            draft()
                .and_then(|draft| draft.1)
                .map(InputError::new)
                .or_else(|| verdict?.get())
        });
        let input = move |event: leptos::ev::Event| {
            let text = event_target_value(&event);
            let refusal = typing_in(number, || accept.run(text.clone())).err();
            typed.set(Some((text, refusal, spelled.get_untracked())));
        };
        let invalid = move || fault.read().is_some().then_some("true");
        let control = if is_area {
            let rows = move || {
                text.with(|text| {
                    text.split('\n')
                        .map(|line| 1 + line.len() / 100)
                        .sum::<usize>()
                        .clamp(2, 14)
                })
            };
            let spellcheck = verdict.is_none().to_string();
            view! {
                <textarea id=id("") rows=rows placeholder=placeholder spellcheck=spellcheck autocapitalize="off"
                    aria-describedby=id("-about") aria-invalid=invalid prop:value=move || text.get() on:input=input />
            }
            .into_any()
        } else {
            view! {
                <input id=id("") type="text" placeholder=placeholder autocomplete="off" autocapitalize="off"
                    list=suggestions.map(|_| id("-list")) aria-describedby=id("-about") aria-invalid=invalid
                    prop:value=move || text.get() on:input=input />
            }
            .into_any()
        };
        let list = suggestions.map(|suggestions| {
            let options =
                |values: Vec<String>| values.into_iter().map(|value| view! { <option value=value /> }).collect_view();
            view! { <datalist id=id("-list")>{when(move || Some(suggestions.get()), options)}</datalist> }
        });
        let placed = |(fault, text): (InputError, String)| {
            (
                problem(&fault.message),
                fault.span.map(|span| place(&text, span)),
            )
        };
        view! {
            <div class=format!("field {class}")>
                <label for=id("")>{label}</label>
                {control}
                {list}
                <div id=id("-about") aria-live="polite">
                    {when(move || Some((fault.get()?, text.get())), placed)}
                    {(!help.is_empty()).then(|| view! { <p class="help">{prose(&help)}</p> })}
                </div>
            </div>
        }
        .into_any()
    }
}

/// The SQL around a fault, with the fault marked.
fn place(sql: &str, (start, end): (usize, usize)) -> AnyView {
    const CONTEXT: usize = 40;
    let part = |from: usize, to: usize| sql.chars().take(to).skip(from).collect::<String>();
    let marked = Some(part(start, end))
        .filter(|marked| !marked.is_empty())
        .unwrap_or_else(|| " ".to_owned());
    view! {
        <p class="place">{part(start.saturating_sub(CONTEXT), start)}<mark>{marked}</mark>{part(end, end + CONTEXT)}</p>
    }
    .into_any()
}
