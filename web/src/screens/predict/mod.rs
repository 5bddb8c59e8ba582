//! Step 6, Predict: scoring a file, or one typed-in case.

mod intervals;
mod score_case;
mod score_file;

use leptos::prelude::*;
use tablab_format::project::FileRef;
use tablab_format::protocol::Describe;
use tablab_format::recipe::Section;
use tablab_forms::columns::unused_name;

use self::intervals::IntervalOffer;
use self::score_case::{ScoreCasePanel, threshold_sentence};
use self::score_file::ScoreFilePanel;
use super::evaluate::rank;
use crate::state::{Binding, EngineResource, ProjectState, opening};
use crate::widgets::{Button, Checklist, EmptyState, FileButton, Keyed, When};

/// Every model at hand, by a name of its own: the imported ones, then this project's, best first.
fn available_models(state: ProjectState) -> Vec<(String, FileRef)> {
    let imported = state.imported_models.get().into_iter().rev();
    let imported = imported.map(|file| (file.name.clone(), file));
    let models = state.models();
    let without_target = models.iter().filter(|trained| !trained.report.has_target());
    let ranked = rank(&models).into_iter().flatten();
    let own = ranked.chain(without_target.cloned()).map(|trained| {
        let stale = if state.is_fresh(&trained) {
            ""
        } else {
            " (stale)"
        };
        (
            format!("{}{stale}", trained.report.name),
            trained.model.clone(),
        )
    });
    let mut names = Vec::new();
    let mut files = Vec::new();
    for (name, file) in imported.chain(own) {
        names.push(unused_name(&name, &names));
        files.push(file);
    }
    names.into_iter().zip(files).collect()
}

#[component]
pub fn PredictScreen(state: ProjectState) -> impl IntoView {
    let models = Memo::new(move |_| Some(available_models(state)).filter(|all| !all.is_empty()));
    view! {
        <When condition=move || models.read().is_none()>
            <EmptyState text="There is no model to predict with yet.">
                <Button label="Go to Train" on_click=move || state.go_to(Section::Train) />
                <FileButton label="Open a model file" on_pick=opening::open_files />
            </EmptyState>
        </When>
        <Keyed value=move || models.get() let:models>
            <ScoringPanels state models />
        </Keyed>
    }
}

#[component]
fn ScoringPanels(state: ProjectState, models: Vec<(String, FileRef)>) -> impl IntoView {
    let names: Vec<String> = models.iter().map(|(name, _)| name.clone()).collect();
    let checked = Binding::local(Vec::from_iter(names.first().cloned()));
    let chosen = Memo::new(move |_| {
        let checked = checked.get();
        let chosen = models.iter().filter(|(name, _)| checked.contains(name));
        chosen.map(|(_, file)| file.clone()).collect::<Vec<_>>()
    });
    view! {
        <section class="panel">
            <Checklist legend="Models to use" names checked />
            <Keyed value=move || Some(chosen.get()) let:models>
                {models.into_iter().map(|model| view! { <Threshold model /> }).collect_view()}
            </Keyed>
            <div class="row">
                <FileButton label="Open a model file" on_pick=opening::open_files />
            </div>
        </section>
        <ScoreFilePanel state models=chosen />
        <Keyed value=move || chosen.read().first().cloned() let:model>
            <ScoreCasePanel state model=model.clone()>
                <IntervalOffer state model checked />
            </ScoreCasePanel>
        </Keyed>
    }
}

#[component]
fn Threshold(model: FileRef) -> impl IntoView {
    let request = Describe { model };
    let info = EngineResource::new(move || Some(request.clone()));
    let sentence = move || {
        let info = info.get()?;
        Some(format!("{}. {}", info.name, threshold_sentence(&info)?))
    };
    view! { <p class="help">{sentence}</p> }
}
