//! What a model without a target found: its components or clusters.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_format::project::TrainedModel;

use super::detail::{ExportButtons, settings};
use super::held_out::HeldOutPredictions;
use super::model::{ClustersView, ComponentsView, ShownModel};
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
    let rows = tablab_charts::text::counted(report.train_rows, "row");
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
            <p class="muted">{format!("{} Fitted on {rows}.", settings(report))}</p>
            <ExperimentNotes state notes=move || notes.clone() />
            <When condition=finds_clusters>
                <ClustersView shown />
            </When>
            <When condition=!finds_clusters>
                <ComponentsView shown />
            </When>
            <HeldOutPredictions state trained />
        </section>
    }
}
