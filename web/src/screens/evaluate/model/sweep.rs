//! A model's sweep, and the sweeps that one click sets up.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::{model, tables};
use tablab_format::figure::ModelFigure;
use tablab_format::recipe::SplitOptions;
use tablab_forms::tuning::{self, Sweep};

use super::ShownModel;
use super::figures::ModelFigures;
use crate::state::Binding;
use crate::widgets::{Button, Charts, Checkbox, Disclosure, Table, When};

/// Past this training time, the candidates are fitted again only if the user asks.
const MAX_SECONDS: f64 = 15.0;

#[component]
pub fn SweepSection(shown: ShownModel) -> impl IntoView {
    let state = shown.state;
    let report = &shown.get().report;
    let is_swept = report.candidates.len() > 1;
    let keeps_others = Binding::local(false);
    let button = move |sweep: Sweep| {
        let label = format!("Sweep the {}", sweep.label);
        let run = move || {
            let best = shown.get().report.winning_params();
            // A sweep is judged by cross-validation.
            state.recipe.update(|recipe| {
                if recipe.split.folds == 0 {
                    recipe.split.folds = SplitOptions::default().folds;
                }
            });
            shown.retrain(&|experiment| sweep.apply(experiment, &best, keeps_others.get()));
        };
        view! { <Button label enabled=state.is_idle on_click=run /> }
    };
    let buttons = Vec::from_iter(tuning::sweeps(report).into_iter().map(button));
    let has_buttons = !buttons.is_empty();
    view! {
        <When condition=has_buttons || is_swept>
            <h4>"Choose a parameter by cross-validation"</h4>
        </When>
        <div class="row">
            {buttons}
            <When condition=has_buttons && is_swept>
                <Checkbox label="Cross it with this sweep, for a heat map" value=keeps_others />
            </When>
        </div>
        <When condition=is_swept>
            <SweepResults shown />
        </When>
    }
}

#[component]
fn SweepResults(shown: ShownModel) -> impl IntoView {
    let report = &shown.get().report;
    let seconds: f64 = report.stages.iter().map(|stage| stage.seconds).sum();
    let refits = Binding::local(seconds <= MAX_SECONDS);
    let held_out = move || {
        let report = &shown.get().report;
        Some(Arc::new(model::sweep(
            report.metric,
            &report.candidates,
            report.winner,
            &[],
        )))
    };
    let name = format!("Candidates of {}", report.name);
    view! {
        <When condition=move || refits.get()>
            <ModelFigures shown figure=ModelFigure::Sweep />
        </When>
        <When condition=move || !refits.get()>
            <Charts figures=held_out() />
            <div class="row">
                <Button
                    label="Add the training scores and any coefficient paths"
                    on_click=move || refits.set(true)
                />
            </div>
        </When>
        <Disclosure summary="Candidates">
            <Table name=name.clone() table=tables::candidates(&shown.get().report) />
        </Disclosure>
    }
}
