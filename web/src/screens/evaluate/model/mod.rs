//! The model itself: its coefficients or its tree, its sweep, and the checks of its residuals.

mod coefficients;
mod figures;
mod summaries;
mod sweep;
mod unsupervised;

use leptos::prelude::*;
use tablab_charts::model;
use tablab_format::figure::ModelFigure;
use tablab_format::project::TrainedModel;
use tablab_format::recipe::{Section, Task};
use tablab_format::short_sort::ShortSort;
use tablab_forms::fits::FitSetup;

use self::coefficients::{Coefficients, InferenceOffer, LinearModelLink};
use self::figures::ModelFigures;
use self::summaries::Summaries;
use self::sweep::SweepSection;
pub use self::unsupervised::{ClustersView, ComponentsView};
use super::shown_model::ShownModel;
use crate::state::Binding;
use crate::widgets::{AnnotatedChart, Button, Slider, When};

#[component]
pub fn ModelView(shown: ShownModel) -> impl IntoView {
    let trained = shown.trained;
    let report = &shown.get().report;
    let capabilities = report.learner.capabilities();
    let has_inference = report.details().inference.is_some();
    let has_residuals =
        report.task == Task::Regression || has_inference && report.classes.len() == 2;
    let has_coefficients = has_inference || !report.coefficients.is_empty();
    view! {
        <When condition=!capabilities.has_inference>
            <LinearModelLink shown />
        </When>
        <When condition=capabilities.has_trees>
            <TreeSection shown />
        </When>
        <When condition=capabilities.has_inference && !has_inference>
            <InferenceOffer shown />
        </When>
        <Summaries trained />
        <When condition=has_inference>
            <Coefficients shown />
        </When>
        <SweepSection shown />
        <When condition=has_coefficients && !has_inference>
            <Coefficients shown />
        </When>
        <When condition=has_residuals>
            <h4>"Check the residuals"</h4>
            <ModelFigures shown figure=ModelFigure::Residuals />
        </When>
        <div class="row">
            <Button label="Draw fits over the data" on_click=move || open_fits(shown) />
            <span class="help">"Curves or decision regions, on the columns that matter most."</span>
        </div>
    }
}

#[component]
fn TreeSection(shown: ShownModel) -> impl IntoView {
    const MAX_DEPTH: usize = 6;
    let report = &shown.get().report;
    let depth = Binding::local(3);
    let figure = move || ModelFigure::Tree {
        index: 0,
        depth: depth.get(),
    };
    view! {
        <div class="fields">
            <Slider label="Levels drawn" value=depth min=1 max=MAX_DEPTH />
        </div>
        <ModelFigures shown figure />
        <AnnotatedChart figure=model::weights(report) />
    }
}

fn open_fits(shown: ShownModel) {
    let state = shown.state;
    let TrainedModel { basis, report, .. } = &*shown.get();
    let mut weights = report.importances.clone();
    weights.extend(
        report
            .coefficients
            .iter()
            .map(|own| (own.term.clone(), own.scaled.abs())),
    );
    weights.sort_short_by(|a, b| b.1.total_cmp(&a.1));
    let names = weights.into_iter().map(|(name, _)| name);
    let ranked = Vec::from_iter(names.chain(report.features.clone()));
    if let Some((experiment, table)) = basis.recipe.experiments.first().zip(state.cleaned.get()) {
        let recipe = state.recipe.get();
        state
            .fit_setup
            .set(FitSetup::like(experiment, &ranked, &table.columns, &recipe));
        state.go_to(Section::Explore);
    }
}
