//! The engine's notes and warnings, each with its fix.

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::note::{Note, Severity};
use tablab_format::recipe::Section;
use tablab_format::short_sort::ShortSort;

use super::buttons::Button;
use super::control_flow::{Disclosure, Keyed};
use super::messages::Prose;
use crate::state::{ProjectState, training};

/// Each note with the experiments that it is about, which its fix then changes.
type NotesWithExperiments = Vec<(Note, Vec<String>)>;

#[component]
pub fn Notes(state: ProjectState, #[prop(into)] notes: Signal<Vec<Note>>) -> impl IntoView {
    let notes = move || -> NotesWithExperiments {
        let is_answered = |note: &Note| {
            state
                .recipe
                .with(|recipe| note.is_answered_by(&recipe.steps))
        };
        notes
            .get()
            .into_iter()
            .filter(|note| !is_answered(note))
            .map(|note| (note, Vec::new()))
            .collect()
    };
    view! { <ExperimentNotes state notes /> }
}

/// The most serious come first, and the tail of a long list is collapsed.
#[component]
pub fn ExperimentNotes(
    state: ProjectState,
    #[prop(into)] notes: Signal<NotesWithExperiments>,
    /// Collapses every note that is not serious.
    #[prop(optional)]
    serious_only: bool,
) -> impl IntoView {
    const SHOWN_AT_FIRST: usize = 3;
    let item = move |(note, experiments)| view! { <NoteItem state note experiments /> };
    let items = move |notes: NotesWithExperiments| notes.into_iter().map(item).collect_view();
    let list = move |mut notes: NotesWithExperiments| {
        notes.sort_short_by_key(|(note, _)| note.rank());
        let is_serious = |(note, _): &&(Note, _)| note.is_serious();
        let n_shown = match serious_only {
            true => notes
                .iter()
                .take_while(is_serious)
                .count()
                .min(SHOWN_AT_FIRST),
            false if notes.len() > SHOWN_AT_FIRST + 1 => SHOWN_AT_FIRST,
            false => notes.len(),
        };
        let more = (notes.len() > n_shown).then(|| {
            let rest = notes.split_off(n_shown);
            let noun = if n_shown == 0 { "note" } else { "more note" };
            let summary = text::counted(rest.len(), noun);
            view! { <Disclosure summary>{items(rest.clone())}</Disclosure> }
        });
        view! {
            <div class="notes">
                {items(notes)}
                {more}
            </div>
        }
    };
    let any_notes = move || Some(notes.get()).filter(|notes| !notes.is_empty());
    view! { <Keyed value=any_notes children=list /> }
}

#[component]
fn NoteItem(state: ProjectState, note: Note, experiments: Vec<String>) -> impl IntoView {
    let is_warning = note.level == Severity::Warning;
    let class = if is_warning { "note warning" } else { "note" };
    let prefix = if is_warning { "Warning. " } else { "" };
    let experiment_count = state.recipe.with(|recipe| recipe.experiments.len());
    let is_about_some = (1..experiment_count).contains(&experiments.len());
    let names = is_about_some.then(|| {
        let names = format!(" ({})", experiments.join(", "));
        view! { <span class="muted">{names}</span> }
    });
    let fix = note.fix.map(|fix| {
        let label = fix.label().to_string();
        let apply = move || {
            state
                .recipe
                .update(|recipe| fix.apply(recipe, &experiments));
            // Among results, a fix that changed none of them would seem to have done nothing.
            if state.section.get() == Section::Evaluate {
                training::run_changed(state);
            }
        };
        view! { <Button label on_click=apply /> }
    });
    view! {
        <div class=class>
            <p>
                <strong>{prefix}</strong>
                <Prose text=note.message />
                {names}
            </p>
            {fix}
        </div>
    }
}
