//! The model itself: its coefficients or its tree, its sweep, and the checks of its residuals.

mod coefficients;
mod figures;
mod summaries;
mod sweep;
mod unsupervised;

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::model;
use tablab_format::figure::ModelFigure;
use tablab_format::project::TrainedModel;
use tablab_format::recipe::{Experiment, Section, Task};
use tablab_format::short_sort::ShortSort;
use tablab_forms::fits::FitSetup;

use self::coefficients::{Coefficients, InferenceOffer, LinearModelLink};
use self::figures::ModelFigures;
use self::summaries::Summaries;
use self::sweep::SweepSection;
pub use self::unsupervised::{ClustersView, ComponentsView};
use crate::browser;
use crate::state::{Binding, ProjectState, training};
use crate::widgets::{AnnotatedChart, Button, Slider, When};

/// The model on show, and the way to change its experiment.
#[derive(Clone, Copy)]
pub struct ShownModel {
    pub state: ProjectState,
    pub trained: StoredValue<Arc<TrainedModel>>,
    /// The name of the model that its leaderboard shows, if it is on one.
    pub chosen: Option<Binding<Option<String>>>,
}

impl ShownModel {
    fn get(self) -> Arc<TrainedModel> {
        self.trained.get_value()
    }

    /// It stays on show, even if it is no longer the best.
    fn retrain(self, change: &dyn Fn(&mut Experiment)) {
        let name = self.get().report.name.clone();
        self.state.recipe.update(|recipe| {
            let experiments = recipe.experiments.iter_mut();
            experiments.filter(|own| own.name == name).for_each(change);
        });
        if let Some(chosen) = self.chosen {
            chosen.set(Some(name));
        }
        training::run(self.state, browser::now());
    }
}

#[component]
pub fn ModelView(
    state: ProjectState,
    trained: Arc<TrainedModel>,
    chosen: Binding<Option<String>>,
) -> impl IntoView {
    let report = &trained.report;
    let trained = StoredValue::new(trained.clone());
    let shown = ShownModel {
        state,
        trained,
        chosen: Some(chosen),
    };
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
