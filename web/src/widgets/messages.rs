//! Notes, errors and empty states.

use leptos::prelude::*;
use tablab_format::note::{Note, Severity};

use super::{button, fold, when};
use crate::browser::engine::Trouble;
use crate::state::{Bench, app};

/// A message, with the names that it puts in backticks set as code.
pub fn prose(text: &str) -> AnyView {
    let paired = text.matches('`').count().is_multiple_of(2);
    let part = |(index, part): (usize, &str)| {
        if index % 2 == 1 {
            view! { <code>{part.to_owned()}</code> }.into_any()
        } else {
            part.to_owned().into_any()
        }
    };
    if paired {
        text.split('`')
            .enumerate()
            .map(part)
            .collect_view()
            .into_any()
    } else {
        text.to_owned().into_any()
    }
}

pub fn problem(text: &str) -> AnyView {
    view! { <p class="problem">{prose(text)}</p> }.into_any()
}

pub fn trouble(trouble: impl Fn() -> Option<Trouble> + Send + Sync + 'static) -> AnyView {
    when(trouble, |trouble| {
        let again = trouble
            .may_pass()
            .then(|| button("Try again", || *app().retries.write() += 1));
        view! { <div class="note alarm" role="alert"><p>{prose(&trouble.to_string())}</p>{again}</div> }
    })
}

/// Says why there is nothing here, and what to do next.
pub fn empty(text: &str, next: impl IntoAny) -> AnyView {
    view! { <div class="empty"><p>{prose(text)}</p><div class="row">{next.into_any()}</div></div> }
        .into_any()
}

pub fn notes(bench: Bench, notes: impl Fn() -> Vec<Note> + Send + Sync + 'static) -> AnyView {
    notes_for(bench, move || {
        notes().into_iter().map(|note| (note, Vec::new())).collect()
    })
}

/// Each note comes with the experiments that it is about, which its fix then changes.
pub fn notes_for(
    bench: Bench,
    notes: impl Fn() -> Vec<(Note, Vec<String>)> + Send + Sync + 'static,
) -> AnyView {
    const AT_FIRST: usize = 3;
    let list = move |notes: Vec<(Note, Vec<String>)>| {
        notes
            .into_iter()
            .map(|(note, about)| one(bench, note, about))
            .collect_view()
    };
    when(
        move || Some(notes()).filter(|notes| !notes.is_empty()),
        move |mut notes| {
            notes.sort_by_key(|(note, _)| note.level != Severity::Warning);
            let rest = notes.split_off(if notes.len() > AT_FIRST + 1 {
                AT_FIRST
            } else {
                notes.len()
            });
            let more = (!rest.is_empty()).then(|| {
                fold(format!("{} more notes", rest.len()), move || {
                    list(rest.clone())
                })
            });
            view! { <div class="notes">{list(notes)}{more}</div> }
        },
    )
}

fn one(bench: Bench, note: Note, about: Vec<String>) -> AnyView {
    let (class, kind) = if note.level == Severity::Warning {
        ("note warning", "Warning. ")
    } else {
        ("note", "")
    };
    let is_about_some =
        (1..bench.recipe.with(|recipe| recipe.experiments.len())).contains(&about.len());
    let whose = is_about_some
        .then(|| view! { <span class="muted">{format!(" ({})", about.join(", "))}</span> });
    let fix = note.fix.map(|fix| {
        button(fix.label(), move || {
            bench.recipe.update(|recipe| fix.apply(recipe, &about))
        })
    });
    view! { <div class=class><p><strong>{kind}</strong>{prose(&note.message)}{whose}</p>{fix}</div> }.into_any()
}
