//! What a model without a target found: its components or clusters.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_format::project::TrainedModel;

use super::detail::{Description, ExportButtons};
use super::model::{ClustersView, ComponentsView};
use super::shown_model::ShownModel;
use super::with_outputs::TableWithOutputs;
use crate::state::{ProjectState, downloads};
use crate::widgets::{Button, ExperimentNotes, When};

#[component]
pub fn WithoutTargetPanel(state: ProjectState, trained: Arc<TrainedModel>) -> impl IntoView {
    let report = &trained.report;
    let name = report.name.clone();
    let trained = StoredValue::new(trained.clone());
    let is_stale = move || !state.is_fresh(&trained.get_value());
    let download = move || downloads::download_model(&trained.get_value());
    let notes = tablab_format::note::gather([(name.clone(), report.notes.clone())]);
    let can_export = report.learner.capabilities().exports_model;
    let finds_clusters = report.learner.capabilities().finds_clusters;
    let shown = ShownModel {
        state,
        trained,
        chosen: None,
    };
    view! {
        <section class="panel">
            <div class="row space-between">
                <h2>
                    {name.clone()} " "
                    <When condition=is_stale>
                        <span class="badge stale">"stale"</span>
                    </When>
                </h2>
                <div class="row">
                    <Button
                        label="Download model"
                        aria_label=format!("Download model {name}")
                        on_click=download
                    />
                    {can_export.then(|| view! { <ExportButtons trained /> })}
                </div>
            </div>
            <Description trained />
            <ExperimentNotes state notes=move || notes.clone() />
            <When condition=finds_clusters>
                <ClustersView shown />
            </When>
            <When condition=!finds_clusters>
                <ComponentsView shown />
            </When>
            <TableWithOutputs state trained />
        </section>
    }
}
