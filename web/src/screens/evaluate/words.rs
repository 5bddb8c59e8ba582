//! The most telling words of each text column, and one row's text with its words marked.

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::explain::{TellingWords, WordList};
use tablab_format::protocol::ExplainWords;
use tablab_forms::values;

use super::shown_model::ShownModel;
use crate::state::{Binding, JobResource};
use crate::widgets::{JobStatus, Keyed, Prose, TextBinding, TextField};

/// A word's mark is darker for each of these shares of the largest effect that it passes.
const STRENGTHS: [f64; 3] = [0.08, 0.25, 0.6];

#[component]
pub fn WordsPanel(shown: ShownModel) -> impl IntoView {
    let ShownModel { state, trained, .. } = shown;
    // 0 leaves the choice of a row to the engine.
    let row = Binding::local(0);
    let words = JobResource::new(state, "Explaining", move || {
        Some(ExplainWords {
            basis: trained.get_value().basis.clone(),
            model: trained.get_value().model.clone(),
            row: usize::checked_sub(row.get(), 1),
        })
    });
    let written = |row: &usize| match row {
        0 => String::new(),
        row => row.to_string(),
    };
    let parse = |text: &str| match text.trim() {
        "" => Ok(0),
        text => Ok(values::integer(text, 1, u32::MAX.into())? as usize),
    };
    view! {
        <div class="fields">
            <TextField
                label="Row whose text is marked"
                placeholder="A test row"
                value=TextBinding::new(row, written, parse)
            />
        </div>
        <JobStatus job=words.job />
        <Keyed value=move || words.get() let:columns>
            {columns.iter().map(of_column).collect_view()}
        </Keyed>
    }
}

fn of_column(words: &TellingWords) -> AnyView {
    let marked = &words.marked;
    let effects = marked.pieces.iter().map(|(_, effect)| effect.abs());
    let largest = effects.fold(0.0, f64::max);
    let piece = |(text, effect): &(String, f64)| marked_word(text, *effect, largest);
    let key = format!(
        "Blue words raise the {}, and underlined red ones lower it. {}",
        marked.unit, marked.outcome
    );
    view! {
        <h4>{format!("Row {} of {}", marked.row + 1, words.column)}</h4>
        <p class="marked-text" dir="auto">{marked.pieces.iter().map(piece).collect_view()}</p>
        <p class="help">{key}</p>
        <h4>{format!("The most telling words of {}", words.column)}</h4>
        <div class="word-lists">{words.lists.iter().map(word_list).collect_view()}</div>
        <p class="help">
            <Prose text=words.basis.clone() />
        </p>
    }
    .into_any()
}

fn word_list(list: &WordList) -> AnyView {
    let item = |(word, effect): &(String, f64)| {
        view! {
            <li>
                <bdi>{word.clone()}</bdi>
                " "
                <span class="muted">{signed(*effect)}</span>
            </li>
        }
    };
    let title = list.title.clone();
    view! {
        <div>
            <strong>{title.clone()}</strong>
            <ol aria-label=format!("Words for {title}")>{list.words.iter().map(item).collect_view()}</ol>
        </div>
    }
    .into_any()
}

fn marked_word(text: &str, effect: f64, largest: f64) -> AnyView {
    let passed = STRENGTHS
        .iter()
        .filter(|&&share| effect.abs() > share * largest);
    let strength = passed.count();
    if strength == 0 {
        return text.to_owned().into_any();
    }
    let direction = if effect > 0.0 { "raises" } else { "lowers" };
    let class = format!("{direction} strength-{strength}");
    view! { <mark class=class title=signed(effect)>{text.to_owned()}</mark> }.into_any()
}

fn signed(effect: f64) -> String {
    let sign = if effect > 0.0 { "+" } else { "" };
    format!("{sign}{}", text::number(effect))
}
