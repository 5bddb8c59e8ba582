//! A linear model's coefficients, and the ways to test them.

use leptos::prelude::*;
use tablab_charts::{model, tables};
use tablab_format::figure::ModelFigure;
use tablab_format::recipe::Experiment;

use super::ShownModel;
use super::figures::ModelFigures;
use crate::state::Binding;
use crate::widgets::{AnnotatedChart, Button, Checklist, Disclosure, Table, When};

/// The best model is seldom the one with coefficients.
#[component]
pub fn LinearModelLink(shown: ShownModel) -> impl IntoView {
    let own = &shown.get().report;
    let linear = shown.state.models().into_iter().find(|other| {
        let other = &other.report;
        let is_on_same_leaderboard = other.target == own.target && other.metric == own.metric;
        is_on_same_leaderboard && other.learner.capabilities().has_inference
    });
    let name = linear?.report.name.clone();
    let chosen = shown.chosen?;
    let label = format!("Show {name}");
    Some(view! {
        <div class="row">
            <span class="help">"For coefficients, p-values or the lasso:"</span>
            <Button label class="quiet" on_click=move || chosen.set(Some(name.clone())) />
        </div>
    })
}

#[component]
pub fn InferenceOffer(shown: ShownModel) -> impl IntoView {
    let infer = |experiment: &mut Experiment| {
        experiment.set_inference(true);
        experiment.refit_all = true;
    };
    view! {
        <div class="row">
            <Button
                label="Get standard errors and p-values"
                enabled=shown.state.is_idle
                on_click=move || shown.retrain(&infer)
            />
            <span class="help">
                "Trains it again with no penalty and, once it is scored, on all the rows. \
                 Predictions then have intervals too."
            </span>
        </div>
    }
}

#[component]
pub fn Coefficients(shown: ShownModel) -> impl IntoView {
    let report = &shown.get().report;
    let has_inference = report.details().inference.is_some();
    let can_compare = has_inference && report.features.len() > 1;
    let name = move || format!("Coefficients of {}", shown.get().report.name);
    let table = move || tables::coefficients(&shown.get().report);
    view! {
        <AnnotatedChart figure=model::weights(report) />
        <When condition=can_compare>
            <ModelFigures shown figure=ModelFigure::TermsAlone />
        </When>
        <When condition=!has_inference>
            <Disclosure summary="Coefficients">
                <Table name=name() table=table() />
            </Disclosure>
        </When>
        <Disclosure summary="Add or remove columns">
            <Columns shown />
        </Disclosure>
    }
}

#[component]
fn Columns(shown: ShownModel) -> impl IntoView {
    let state = shown.state;
    let checked = Binding::local(shown.get().report.features.clone());
    let names = move || {
        let mut names = state.column_names();
        names.retain(|name| *name != shown.get().report.target);
        names
    };
    let choose = move |experiment: &mut Experiment| {
        experiment.features = Some(checked.get());
        for column in experiment.reference_levels().keys() {
            if !checked.get().contains(column) {
                experiment.set_reference_level(column, None);
            }
        }
    };
    let can_train = move || state.is_idle.get() && !checked.with(Vec::is_empty);
    view! {
        <Checklist legend="Columns of this model" names checked />
        <div class="row">
            <Button
                label="Train with these columns"
                enabled=can_train
                on_click=move || shown.retrain(&choose)
            />
        </div>
    }
}
