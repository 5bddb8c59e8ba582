//! The model itself: its coefficients or its tree, its diagnostics, and its sweep.

mod summaries;

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::{model, tables};
use tablab_format::project::TrainedModel;

pub use self::summaries::Summaries;
use crate::state::ProjectState;
use crate::widgets::{AnnotatedChart, Table};

#[component]
pub fn ModelView(state: ProjectState, trained: Arc<TrainedModel>) -> impl IntoView {
    _ = state;
    let report = &trained.report;
    let chart = |figure| view! { <AnnotatedChart figure=Some(figure) /> };
    let charts = model::figures(report).into_iter().map(chart).collect_view();
    let candidates = (report.candidates.len() > 1)
        .then(|| view! { <Table name="Candidates" table=tables::candidates(report) /> });
    let coefficients = (!report.coefficients.is_empty())
        .then(|| view! { <Table name="Coefficients" table=tables::coefficients(report) /> });
    view! {
        <Summaries trained=StoredValue::new(trained.clone()) />
        <div class="charts">{charts}</div>
        {candidates}
        {coefficients}
    }
}
