//! A closer look at one model.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::{TextTable, judging, results, summaries, tables, text};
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
    let can_export = report
        .learner
        .capabilities_with(&report.params)
        .exports_model;
    let exports = can_export.then(|| view! { <ExportButtons trained /> });
    let candidates = (report.candidates.len() > 1).then(|| {
        view! { <ReportTable title="Candidates" trained table=tables::candidates /> }
    });
    let per_class = (!judging::per_class(report).rows.is_empty()).then(|| {
        view! { <ReportTable title="Scores by class" trained table=judging::per_class /> }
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
        <Summaries trained />
        <div class="charts">
            {threshold}
            {charts}
        </div>
        {candidates}
        <ReportTable title="All metrics" trained table=tables::metrics />
        {per_class}
        {coefficients}
        <ReportTable title="Stage times" trained table=tables::stages />
        <HeldOutPredictions state trained />
        <ExplainPanel state trained />
    }
}

/// The learner and its parameters, as a sentence.
pub fn settings(report: &ExperimentReport) -> String {
    let params = match tables::params_text(&report.params) {
        text if text.is_empty() => "default parameters".to_owned(),
        text => text,
    };
    format!("{} with {params}.", report.learner.title())
}

fn description(report: &ExperimentReport) -> String {
    let train = text::counted(report.train_rows, "row");
    let test = text::count(report.test_rows);
    let mut pooled = judging::pooled(report).unwrap_or_default();
    if let Some(&score) = report.details().out_of_bag.get(&report.metric) {
        let metric = report.metric.title();
        let score = tablab_charts::text::score(score);
        pooled += &format!(" The out-of-bag {metric} is {score}.");
    }
    format!(
        "{} Trained on {train} and tested on {test}. {pooled}",
        settings(report)
    )
}

/// The tables that the user asked for by name, which are therefore open.
#[component]
pub fn Summaries(trained: StoredValue<Arc<TrainedModel>>) -> impl IntoView {
    let report = &trained.get_value().report;
    let remark = |text: String| view! { <p class="help">{text}</p> };
    let titled = |title: String, table: TextTable, remarks: Vec<String>| {
        let name = format!("{title} of {}", report.name);
        view! {
            <h4>{title}</h4>
            <Table name table />
            <div>{remarks.into_iter().map(remark).collect_view()}</div>
        }
    };
    let summaries = summaries::tables(report).into_iter();
    let resampling = judging::resampling(report).into_iter();
    summaries
        .map(|own| titled(own.title, own.table, own.remarks))
        .chain(resampling.map(|(title, table)| titled(title, table, Vec::new())))
        .collect_view()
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
