//! What a model without a target found: its components, or its clusters.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::{Selection, model};
use tablab_format::figure::ModelFigure;
use tablab_format::recipe::Experiment;

use super::ShownModel;
use super::figures::ModelFigures;
use super::summaries::Summaries;
use crate::state::Binding;
use crate::widgets::{Button, Charts, Slider, When};

#[component]
pub fn ComponentsView(shown: ShownModel) -> impl IntoView {
    let figures = Some(Arc::new(model::components(&shown.get().report)));
    view! {
        <Charts figures />
        <ModelFigures shown figure=ModelFigure::Biplot />
        <Summaries trained=shown.trained />
    }
}

#[component]
pub fn ClustersView(shown: ShownModel) -> impl IntoView {
    const USUAL_MAX_K: usize = 20;
    let report = &shown.get().report;
    let own_k = report.classes.len();
    let max = USUAL_MAX_K.min(report.train_rows).max(own_k);
    let has_dendrogram = report.learner.param("linkage").is_some();
    let k = Binding::local(own_k);
    let dendrogram = move || ModelFigure::Dendrogram { k: k.get() };
    // Series 0 has the merges, from the last one down.
    let on_select = Callback::new(move |mark: Selection| {
        if mark.series == 0 {
            k.set((mark.index + 2).min(max));
        }
    });
    let set_k =
        move |experiment: &mut Experiment| _ = experiment.params.insert("k".into(), k.get().into());
    let is_new = move || shown.state.is_idle.get() && k.get() != own_k;
    let help = match has_dendrogram {
        true => "Move the slider, or click a merge, to cut the dendrogram.",
        false => "The elbow and the silhouette below help to choose.",
    };
    view! {
        <div class="fields">
            <Slider label="Number of clusters" value=k min=2 max />
            <Button
                label="Use this many clusters"
                enabled=is_new
                on_click=move || shown.retrain(&set_k)
            />
            <p class="aside">{help}</p>
        </div>
        <When condition=has_dendrogram>
            <ModelFigures shown figure=dendrogram on_select />
        </When>
        <ModelFigures shown figure=ModelFigure::ChoiceOfK />
        <ModelFigures shown figure=ModelFigure::Clusters />
        <Summaries trained=shown.trained />
    }
}
