//! Scoring one case, as it is typed.

use std::sync::Arc;

use leptos::prelude::*;
use serde_json::{Map, Value};
use tablab_charts::{tables, text};
use tablab_format::project::FileRef;
use tablab_format::protocol::{Describe, ScoreCaseInFull};
use tablab_format::scoring::{FullPrediction, InputInfo, ModelInfo};
use tablab_format::short_sort::ShortSort;

use crate::state::{Binding, EngineResource, ProjectState};
use crate::widgets::{ErrorAlert, Keyed, Notes, Prose, TextField};

#[component]
pub fn ScoreCasePanel(state: ProjectState, model: FileRef, children: Children) -> impl IntoView {
    let request = Describe {
        model: model.clone(),
    };
    let info = EngineResource::new(move || Some(request.clone()));
    view! {
        <section class="panel">
            <ErrorAlert error=info.error />
            <Keyed value=move || info.get() let:info>
                <CaseForm state model=model.clone() info />
            </Keyed>
            {children()}
        </section>
    }
}

#[component]
fn CaseForm(state: ProjectState, model: FileRef, info: Arc<ModelInfo>) -> impl IntoView {
    let typical = |input: &InputInfo| (input.name.clone(), Value::from(input.typical.as_str()));
    let case = Binding::local(info.inputs.iter().map(typical).collect::<Map<_, _>>());
    let request = move || {
        Some(ScoreCaseInFull {
            model: model.clone(),
            case: case.get(),
        })
    };
    let prediction = EngineResource::new(request);
    let field = move |input| view! { <InputField case input /> };
    let fields = info.inputs.iter().cloned().map(field).collect_view();
    let title = format!("Try one case with {}", info.name);
    let notes = info.notes.clone();
    view! {
        <h2>{title}</h2>
        <p class="help">
            "Each field starts at its typical value in training. An empty field is a missing value."
        </p>
        <Notes state notes />
        <div class="case">
            <div class="fields">{fields}</div>
            <output class="answer">
                <Keyed value=move || prediction.get() let:prediction>
                    <PredictionView info=info.clone() prediction />
                </Keyed>
            </output>
        </div>
        <ErrorAlert error=prediction.error />
    }
}

#[component]
fn InputField(case: Binding<Map<String, Value>>, input: InputInfo) -> impl IntoView {
    let get = {
        let name = input.name.clone();
        move |case: &Map<_, _>| case.get(&name).map(tables::param_text).unwrap_or_default()
    };
    let name = input.name.clone();
    let value = case.lens(get, move |case, text: String| {
        _ = case.insert(name.clone(), text.into())
    });
    let suggestions = (!input.levels.is_empty()).then(|| Signal::stored(input.levels));
    view! { <TextField label=input.name placeholder="missing" value suggestions /> }
}

#[component]
fn PredictionView(info: Arc<ModelInfo>, prediction: Arc<FullPrediction>) -> impl IntoView {
    const MAX_CLASSES: usize = 8;
    let value = match prediction.prediction.as_f64() {
        Some(number) => text::number(number),
        None => tables::param_text(&prediction.prediction),
    };
    let mut probabilities: Vec<_> = info.classes.iter().zip(&prediction.probabilities).collect();
    probabilities.sort_short_by(|a, b| b.1.total_cmp(a.1));
    let bar = |(class, &probability): (&String, &f64)| {
        view! {
            <span class="probability">
                <span>{class.clone()}</span>
                <progress max="1" value=probability aria-hidden="true" />
                <span>{text::percent(probability)}</span>
            </span>
        }
    };
    let heading = match info.learner.capabilities() {
        own if own.needs_target => format!("Predicted {}", info.target),
        own if own.finds_clusters => "Cluster".to_owned(),
        _ => "PC1".to_owned(),
    };
    let line = |text: String| view! { <span>{text}</span> };
    view! {
        <span class="muted">{heading}</span>
        <strong>{value}</strong>
        {probabilities.into_iter().take(MAX_CLASSES).map(bar).collect_view()}
        <span class="help">{threshold_sentence(&info)}</span>
        {further_lines(&info, &prediction).into_iter().map(line).collect_view()}
        <span class="help"><Prose text=prediction.note.clone() /></span>
    }
}

/// Says how a model of two classes chooses between them.
pub fn threshold_sentence(info: &ModelInfo) -> Option<String> {
    let positive = info.positive.as_ref()?;
    if !info.learner.capabilities().needs_target {
        return None;
    }
    let threshold = text::percent(info.threshold.unwrap_or(0.5));
    Some(format!(
        "The threshold is {threshold}: it predicts {positive} from that probability up."
    ))
}

/// The intervals, or the scores after the first.
fn further_lines(info: &ModelInfo, prediction: &FullPrediction) -> Vec<String> {
    let score = |(number, &score): (usize, &f64)| format!("PC{number}: {}", text::number(score));
    let mut lines = Vec::from_iter((1..).zip(&prediction.components).skip(1).map(score));
    let Some(interval) = prediction.interval else {
        return lines;
    };
    let range = |[low, high]: [f64; 2]| format!("{} to {}", text::number(low), text::number(high));
    let subject = match &info.positive {
        Some(class) => format!("the probability of {class}"),
        None => "the mean of such cases".to_owned(),
    };
    lines.push(format!(
        "95% confidence interval, for {subject}: {}",
        range(interval.confidence)
    ));
    let of_one_case = |ends| format!("95% prediction interval, for one case: {}", range(ends));
    lines.extend(interval.prediction.map(of_one_case));
    lines
}
