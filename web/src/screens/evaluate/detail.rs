//! A closer look at one model.

use std::sync::Arc;

use leptos::html::P;
use leptos::prelude::*;
use tablab_charts::{judging, tables};
use tablab_format::project::TrainedModel;
use tablab_format::protocol::{ExportTarget, PredictHeldOut};

use super::explain::ExplainPanel;
use super::mistakes::Mistakes;
use super::model::ModelView;
use super::panel::PanelState;
use super::shown_model::ShownModel;
use super::threshold::ThresholdPanel;
use crate::browser;
use crate::state::{JobResource, ProjectState, downloads};
use crate::widgets::{Button, Disclosure, Keyed, Table};

const SCORES: &str = "Scores";
const MISTAKES: &str = "Mistakes";
pub const THRESHOLD: &str = "Threshold";
const MODEL: &str = "Model";
const EXPLANATIONS: &str = "Explanations";
pub const DETAIL_TABS: [&str; 5] = [SCORES, MISTAKES, THRESHOLD, MODEL, EXPLANATIONS];

#[component]
pub fn ModelDetail(
    state: ProjectState,
    trained: Arc<TrainedModel>,
    panel: PanelState,
) -> impl IntoView {
    let trained = StoredValue::new(trained);
    let shown = ShownModel {
        state,
        trained,
        chosen: Some(panel.model),
    };
    // Two tabs share the predictions, which wait until one of them is opened.
    let is_wanted = Memo::new(move |before: Option<&bool>| {
        before == Some(&true) || [MISTAKES, THRESHOLD].contains(&panel.tab.get())
    });
    let predictions = JobResource::new(state, "Predicting", move || {
        is_wanted.get().then(|| PredictHeldOut {
            basis: trained.get_value().basis.clone(),
            model: trained.get_value().model.clone(),
        })
    });
    let predictions = predictions.job;
    let content = move |tab| match tab {
        MISTAKES => view! { <Mistakes state trained predictions /> }.into_any(),
        THRESHOLD => view! { <ThresholdPanel shown predictions costs=panel.costs /> }.into_any(),
        MODEL => view! { <ModelView shown /> }.into_any(),
        EXPLANATIONS => view! { <ExplainPanel shown /> }.into_any(),
        _ => view! { <Scores trained /> }.into_any(),
    };
    view! {
        <Description trained />
        <Keyed value=move || Some(panel.tab.get()) children=content />
    }
}

/// The button that trains a model again goes with the old model, so this takes the focus from it.
#[component]
pub fn Description(trained: StoredValue<Arc<TrainedModel>>) -> impl IntoView {
    let report = &trained.get_value().report;
    let paragraph = NodeRef::<P>::new();
    paragraph.on_load(|paragraph| browser::take_lost_focus(&paragraph));
    view! {
        <p class="muted" tabindex="-1" node_ref=paragraph>
            <strong>{report.name.clone()} ": "</strong>
            {judging::description(report)}
        </p>
    }
}

#[component]
fn Scores(trained: StoredValue<Arc<TrainedModel>>) -> impl IntoView {
    let report = &trained.get_value().report;
    let name = report.name.clone();
    let per_class = Some(judging::per_class(report)).filter(|table| !table.rows.is_empty());
    let per_class = per_class.map(|table| {
        view! {
            <h4>"Scores by class"</h4>
            <Table name=format!("Scores by class of {name}") table />
        }
    });
    view! {
        <Table name=format!("All metrics of {name}") table=tables::metrics(report) />
        <p class="help">
            "The baseline ignores every column. A training score far better than the test score is \
             a sign of overfitting."
        </p>
        <p class="help">{judging::other_scores(report).join(" ")}</p>
        {per_class}
        <Disclosure summary="Stage times">
            <Table
                name=format!("Stage times of {name}")
                table=tables::stages(&trained.get_value().report)
            />
        </Disclosure>
    }
}

#[component]
pub fn ExportButtons(trained: StoredValue<Arc<TrainedModel>>) -> impl IntoView {
    let export = move |to| move || downloads::export_model(&trained.get_value(), to);
    view! {
        <div class="row">
            <Button label="Export to ONNX" on_click=export(ExportTarget::Onnx) />
            <Button label="Export a Spark scoring job" on_click=export(ExportTarget::Pyspark) />
        </div>
    }
}
