//! A closer look at one model.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::{TextTable, results, tables, text};
use tablab_format::learner::Learner;
use tablab_format::project::TrainedModel;
use tablab_format::protocol::ExportTarget;
use tablab_format::recipe::Threshold;
use tablab_format::report::ExperimentReport;

use super::explain;
use crate::state::{Bench, sharing};
use crate::widgets::{button, chart, fold, table};

pub fn view(bench: Bench, trained: Arc<TrainedModel>) -> AnyView {
    let report = &trained.report;
    let fixed = |figure| chart(move || Some(Clone::clone(&figure)));
    let folded = |title: &str, of: fn(&ExperimentReport) -> TextTable| {
        let trained = trained.clone();
        let name = format!("{title} of {}", report.name);
        fold(title.to_owned(), move || table(&name, of(&trained.report)))
    };
    let confusion = match results::counts_at(report, 50) {
        Some(_) => Some(threshold(bench, trained.clone())),
        None => results::confusion(report).map(fixed),
    };
    let figures = results::regression(report)
        .into_iter()
        .flatten()
        .chain(results::weights(report))
        .chain(results::sweep(report));
    let params = if report.params.is_empty() {
        "default parameters".to_owned()
    } else {
        tables::params_text(&report.params)
    };
    let train = text::counted(report.train_rows, "row");
    let test = text::count(report.test_rows);
    let export = |words, to| {
        let trained = trained.clone();
        button(words, move || sharing::export_model(&trained, to))
    };
    let exports = (report.learner != Learner::Knn)
        .then(|| view! { <div class="row">{export("Export to ONNX", ExportTarget::Onnx)}{export("Export a Spark scoring job", ExportTarget::Pyspark)}</div> });
    view! {
        <div class="row spread"><h3>{report.name.clone()}</h3>{exports}</div>
        <p class="muted">{format!("{} with {params}. Trained on {train} and tested on {test}.", report.learner.title())}</p>
        <div class="charts">{confusion}{figures.map(fixed).collect_view()}</div>
        {(report.candidates.len() > 1).then(|| folded("Candidates", tables::candidates))}
        {folded("All metrics", tables::metrics)}
        {(!report.coefficients.is_empty()).then(|| folded("Coefficients", tables::coefficients))}
        {folded("Stage times", tables::stages)}
        {explain::panel(bench, trained.clone())}
    }
    .into_any()
}

/// The confusion matrix of two classes, with a slider for the threshold.
fn threshold(bench: Bench, trained: Arc<TrainedModel>) -> AnyView {
    let percent = RwSignal::new((trained.report.threshold.unwrap_or(0.5) * 100.0).round() as usize);
    let trained = StoredValue::new(trained);
    let rates = move || {
        let [hits, alarms, misses, rest] =
            results::counts_at(&trained.read_value().report, percent.get())?;
        let rate = |part: usize, whole: usize| {
            if whole == 0 {
                "–".to_owned()
            } else {
                text::percent(part as f64 / whole as f64)
            }
        };
        let precision = rate(hits, hits + alarms);
        let recall = rate(hits, hits + misses);
        Some(format!(
            "Precision {precision}, recall {recall}, accuracy {}.",
            rate(hits + rest, hits + alarms + misses + rest)
        ))
    };
    let keep = move |threshold: Threshold| {
        let name = trained.read_value().report.name.clone();
        bench.recipe.update(|recipe| {
            recipe
                .experiments
                .iter_mut()
                .filter(|one| one.name == name)
                .for_each(|one| one.threshold = Some(threshold));
        });
    };
    let slide = move |event| percent.set(event_target_value(&event).parse().unwrap_or(50));
    let shown = move || format!("{:.2}", percent.get() as f64 / 100.0);
    view! {
        <div class="stack">
            {chart(move || results::confusion_at(&trained.read_value().report, percent.get()))}
            <label class="field wide">
                <span>"Threshold "{shown}</span>
                <input type="range" min="0" max="100" aria-valuetext=shown prop:value=move || percent.get() on:input=slide />
            </label>
            <p class="help" aria-live="polite">{rates}</p>
            <div class="row">
                {button("Use this threshold", move || keep(Threshold::Fixed(percent.get() as f64 / 100.0)))}
                {button("Choose it by F1, out of fold", move || keep(Threshold::BestFor(tablab_format::metric::Metric::F1)))}
            </div>
        </div>
    }
    .into_any()
}
