//! Choosing the threshold of a model of two classes, by hand or from what each error costs.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::threshold::{self, Costs, PERCENTS};
use tablab_charts::{Selection, text};
use tablab_format::metric::Metric;
use tablab_format::protocol::{CountByThreshold, TableRef};
use tablab_format::recipe::Threshold;
use tablab_format::report::ClassCurves;
use tablab_forms::threshold_rows::{self, ConfusionCell};
use tablab_forms::values;

use super::mistakes::{OUT_OF_FOLD_ROWS, held_out_ref};
use super::predicted_rows::{PredictedRows, SelectionHeading};
use super::shown_model::ShownModel;
use crate::state::{Binding, EngineResource, JobState, field};
use crate::widgets::{
    AnnotatedChart, Button, Chart, ErrorAlert, JobStatus, Keyed, TextBinding, TextField, When,
};

#[component]
pub fn ThresholdPanel(
    shown: ShownModel,
    predictions: JobState,
    costs: Binding<Costs>,
) -> impl IntoView {
    let ShownModel { state, trained, .. } = shown;
    let report = &trained.get_value().report;
    // The test rows take no part in the choice, so that they can still judge it.
    let (query, rows) = match report.cv {
        Some(_) => (
            OUT_OF_FOLD_ROWS,
            "These counts are of the cross-validation rows.",
        ),
        None => (
            "",
            "With no folds these are test rows, whose score a choice will flatter.",
        ),
    };
    let curves = EngineResource::new(move || {
        let table = predictions.table()?.queried(query);
        let predictions = held_out_ref(&trained.get_value().report, table);
        Some(CountByThreshold { predictions })
    });
    let positive = report.positive.clone().unwrap_or_default();
    let help = format!(
        "A row is flagged as {} = {positive} when its probability reaches the threshold. {rows}",
        report.target
    );
    let cell = RwSignal::new(None::<ConfusionCell>);
    let listed = move || {
        let report = &trained.get_value().report;
        let cell = cell.get();
        let query = threshold_rows::query(report, cell.as_ref());
        let heading = threshold_rows::heading(report, cell.as_ref());
        Some((
            heading,
            predictions.table()?.queried(&query),
            cell.is_some(),
        ))
    };
    let rows = move |(text, table, is_selected): (String, TableRef, bool)| {
        let help = "Each probability is from a model that never saw the row.";
        let heading = match is_selected {
            true => view! { <SelectionHeading text on_clear=move || cell.set(None) /> }.into_any(),
            false => view! { <h4>{text}</h4> }.into_any(),
        };
        view! {
            {heading}
            <PredictedRows state trained table name="likeliest rows" help />
        }
    };
    view! {
        <p class="help">{help}</p>
        <JobStatus job=predictions />
        <ErrorAlert error=curves.error />
        <Keyed value=move || curves.get() let:curves>
            <ThresholdChooser shown curves given_costs=costs cell />
        </Keyed>
        <Keyed value=listed children=rows />
    }
}

#[component]
fn ThresholdChooser(
    shown: ShownModel,
    curves: Arc<ClassCurves>,
    given_costs: Binding<Costs>,
    cell: RwSignal<Option<ConfusionCell>>,
) -> impl IntoView {
    let ShownModel { state, trained, .. } = shown;
    let report = &trained.get_value().report;
    let has_folds = report.cv.is_some();
    let in_use = report.threshold.unwrap_or(0.5);
    let initial = (in_use * 100.0).round() as usize;
    let percent = RwSignal::new(initial.clamp(*PERCENTS.start(), *PERCENTS.end()));
    let curves = StoredValue::new(curves);
    let cheapest = move || threshold::cheapest(&curves.get_value(), given_costs.get());
    let move_to_cheapest = move || percent.set(untrack(cheapest));
    let costs = Binding::new(
        move || given_costs.get(),
        move |costs| {
            given_costs.set(costs);
            move_to_cheapest();
        },
    );

    let chosen = move || percent.get() as f64 / 100.0;
    let chosen_text = move || format!("{:.2}", chosen());
    let on_input = move |event| percent.set(event_target_value(&event).parse().unwrap_or(50));
    let summary = move || {
        let target = &trained.get_value().report.target;
        threshold::summary(&curves.get_value(), target, costs.get(), percent.get())
    };
    let rates = move || Some(threshold::rates(&curves.get_value(), percent.get()));
    let cost = move || {
        Some(threshold::cost(
            &curves.get_value(),
            costs.get(),
            percent.get(),
        ))
    };
    let confusion = move || {
        let classes = &trained.get_value().report.classes;
        Some(threshold::confusion(
            &curves.get_value(),
            classes,
            percent.get(),
        ))
    };

    let select = move |Selection { series, index }| {
        cell.set(Some(ConfusionCell {
            actual: series,
            predicted: index,
            threshold: untrack(chosen),
        }));
    };

    let apply = move |threshold| shown.retrain(&|own| own.threshold = Some(threshold));
    let can_apply = move || state.can_run();
    let is_new = move || can_apply() && chosen() != in_use;
    let is_dearer = move || percent.get() != cheapest();
    let status = format!("The model uses a threshold of {}.", text::number(in_use));
    let class = &curves.get_value().class;
    view! {
        <div class="fields">
            <CostField
                label="Cost of a false positive"
                help=format!("Flagged, but not {class}.")
                value=field!(costs.false_positive)
            />
            <CostField
                label="Cost of a false negative"
                help=format!("Really {class}, but not flagged.")
                value=field!(costs.false_negative)
            />
            <label class="field grow">
                <span>"Threshold " {chosen_text}</span>
                <input
                    type="range"
                    min=*PERCENTS.start()
                    max=*PERCENTS.end()
                    aria-valuetext=chosen_text
                    prop:value=move || percent.get()
                    on:input=on_input
                />
            </label>
        </div>
        <p aria-live="polite">{summary}</p>
        <div class="row">
            <Button
                label="Use this threshold"
                class="primary"
                enabled=is_new
                on_click=move || apply(Threshold::Fixed(chosen()))
            />
            <Button label="Move to the cheapest" enabled=is_dearer on_click=move_to_cheapest />
            <When condition=has_folds>
                <Button
                    label="Choose it by F1, out of fold"
                    enabled=can_apply
                    on_click=move || apply(Threshold::BestFor(Metric::F1))
                />
            </When>
            <strong role="status">{status}</strong>
        </div>
        <div class="charts">
            <AnnotatedChart figure=cost />
            <AnnotatedChart figure=rates />
            <Chart figure=confusion on_select=Callback::new(select) />
        </div>
    }
}

#[component]
fn CostField(label: &'static str, help: String, value: Binding<f64>) -> impl IntoView {
    const MAX_COST: f64 = 1e12;
    let parse = |text: &str| match values::number(text)? {
        cost if cost > 0.0 && cost <= MAX_COST => Ok(cost),
        _ => Err("Type a cost above 0, in any unit.".to_owned()),
    };
    view! { <TextField label help value=TextBinding::new(value, f64::to_string, parse) /> }
}
