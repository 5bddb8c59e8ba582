//! The tables of a model's inference, components, clusters and resampling.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::{TextTable, judging, summaries};
use tablab_format::project::TrainedModel;

use crate::widgets::Table;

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
