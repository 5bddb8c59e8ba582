//! The confusion matrix of two classes, with a slider for the threshold.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::{results, text};
use tablab_format::metric::Metric;
use tablab_format::project::TrainedModel;
use tablab_format::recipe::Threshold;
use tablab_format::report::ExperimentReport;

use crate::state::ProjectState;
use crate::widgets::{Button, Chart};

#[component]
pub fn ThresholdExplorer(
    state: ProjectState,
    trained: StoredValue<Arc<TrainedModel>>,
) -> impl IntoView {
    let initial = trained.get_value().report.threshold.unwrap_or(0.5);
    let percent = RwSignal::new((initial * 100.0).round() as usize);
    let threshold = move || percent.get() as f64 / 100.0;
    let threshold_text = move || format!("{:.2}", threshold());
    let on_input = move |event| percent.set(event_target_value(&event).parse().unwrap_or(50));
    let figure = move || results::confusion_at(&trained.get_value().report, percent.get());
    let rates = move || rates_at(&trained.get_value().report, percent.get());
    let set_threshold = move |threshold: Threshold| {
        let name = trained.get_value().report.name.clone();
        state.recipe.update(|recipe| {
            for experiment in &mut recipe.experiments {
                if experiment.name == name {
                    experiment.threshold = Some(threshold);
                }
            }
        });
    };
    let use_fixed = move || set_threshold(Threshold::Fixed(threshold()));
    let use_best_f1 = move || set_threshold(Threshold::BestFor(Metric::F1));
    view! {
        <div class="stack">
            <Chart figure />
            <label class="field wide">
                <span>"Threshold " {threshold_text}</span>
                <input
                    type="range"
                    min="0"
                    max="100"
                    aria-valuetext=threshold_text
                    prop:value=move || percent.get()
                    on:input=on_input
                />
            </label>
            <p class="help" aria-live="polite">{rates}</p>
            <div class="row">
                <Button label="Use this threshold" on_click=use_fixed />
                <Button label="Choose it by F1, out of fold" on_click=use_best_f1 />
            </div>
        </div>
    }
}

fn rates_at(report: &ExperimentReport, percent: usize) -> Option<String> {
    let counts = results::counts_at(report, percent)?;
    let [
        true_positives,
        false_positives,
        false_negatives,
        true_negatives,
    ] = counts;
    let rate = |count: usize, total: usize| match total {
        0 => "–".to_owned(),
        _ => text::percent(count as f64 / total as f64),
    };
    let precision = rate(true_positives, true_positives + false_positives);
    let recall = rate(true_positives, true_positives + false_negatives);
    let accuracy = rate(true_positives + true_negatives, counts.iter().sum());
    Some(format!(
        "Precision {precision}, recall {recall}, accuracy {accuracy}."
    ))
}
