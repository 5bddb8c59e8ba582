//! A closer look at one model.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::{TextTable, results, tables, text};
use tablab_format::figure::Figure;
use tablab_format::project::TrainedModel;
use tablab_format::protocol::ExportTarget;
use tablab_format::report::ExperimentReport;

use super::explain::ExplainPanel;
use super::held_out::HeldOutPredictions;
use super::threshold::ThresholdExplorer;
use crate::state::{ProjectState, downloads};
use crate::widgets::{Button, Chart, Disclosure, Table};

#[component]
pub fn ModelDetail(state: ProjectState, trained: Arc<TrainedModel>) -> impl IntoView {
    let report = &trained.report;
    let trained = StoredValue::new(trained.clone());
    let has_threshold = results::counts_at(report, 50).is_some();
    let threshold = has_threshold.then(|| view! { <ThresholdExplorer state trained /> });
    let confusion = results::confusion(report).filter(|_| !has_threshold);
    let charts = confusion
        .into_iter()
        .chain(results::regression(report).into_iter().flatten())
        .chain(results::weights(report))
        .chain(results::sweep(report))
        .map(|figure: Figure| view! { <Chart figure=Some(figure) /> })
        .collect_view();
    let can_export = report.learner.capabilities().exports_model;
    let exports = can_export.then(|| view! { <ExportButtons trained /> });
    let candidates = (report.candidates.len() > 1).then(|| {
        view! { <ReportTable title="Candidates" trained table=tables::candidates /> }
    });
    let coefficients = (!report.coefficients.is_empty()).then(|| {
        view! { <ReportTable title="Coefficients" trained table=tables::coefficients /> }
    });
    view! {
        <div class="row space-between">
            <h3>{report.name.clone()}</h3>
            {exports}
        </div>
        <p class="muted">{description(report)}</p>
        <div class="charts">
            {threshold}
            {charts}
        </div>
        {candidates}
        <ReportTable title="All metrics" trained table=tables::metrics />
        {coefficients}
        <ReportTable title="Stage times" trained table=tables::stages />
        <HeldOutPredictions state trained />
        <ExplainPanel state trained />
    }
}

fn description(report: &ExperimentReport) -> String {
    let learner = report.learner.title();
    let params = if report.params.is_empty() {
        "default parameters".to_owned()
    } else {
        tables::params_text(&report.params)
    };
    let train = text::counted(report.train_rows, "row");
    let test = text::count(report.test_rows);
    format!("{learner} with {params}. Trained on {train} and tested on {test}.")
}

#[component]
fn ExportButtons(trained: StoredValue<Arc<TrainedModel>>) -> impl IntoView {
    let export = move |to| move || downloads::export_model(&trained.get_value(), to);
    view! {
        <div class="row">
            <Button label="Export to ONNX" on_click=export(ExportTarget::Onnx) />
            <Button label="Export a Spark scoring job" on_click=export(ExportTarget::Pyspark) />
        </div>
    }
}

#[component]
fn ReportTable(
    title: &'static str,
    trained: StoredValue<Arc<TrainedModel>>,
    table: fn(&ExperimentReport) -> TextTable,
) -> impl IntoView {
    let trained = trained.get_value();
    view! {
        <Disclosure summary=title>
            <Table
                name=format!("{title} of {}", trained.report.name)
                table=table(&trained.report)
            />
        </Disclosure>
    }
}
