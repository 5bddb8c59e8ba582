//! Scoring one case, as it is typed.

use std::sync::Arc;

use leptos::prelude::*;
use serde_json::{Map, Value};
use tablab_charts::{tables, text};
use tablab_format::project::FileRef;
use tablab_format::protocol::{Describe, ScoreCase};
use tablab_format::scoring::{InputInfo, ModelInfo, Prediction};

use crate::state::{Binding, EngineResource, ProjectState};
use crate::widgets::{ErrorAlert, Keyed, Notes, Prose, TextField};

#[component]
pub fn ScoreCasePanel(state: ProjectState, model: FileRef) -> impl IntoView {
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
        </section>
    }
}

#[component]
fn CaseForm(state: ProjectState, model: FileRef, info: Arc<ModelInfo>) -> impl IntoView {
    let typical = |input: &InputInfo| (input.name.clone(), Value::from(input.typical.as_str()));
    let case = Binding::local(info.inputs.iter().map(typical).collect::<Map<_, _>>());
    let request = move || {
        Some(ScoreCase {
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
fn PredictionView(info: Arc<ModelInfo>, prediction: Arc<Prediction>) -> impl IntoView {
    const MAX_CLASSES: usize = 8;
    let value = match prediction.prediction.as_f64() {
        Some(number) => text::number(number),
        None => tables::param_text(&prediction.prediction),
    };
    let mut probabilities: Vec<_> = info.classes.iter().zip(&prediction.probabilities).collect();
    probabilities.sort_by(|a, b| b.1.total_cmp(a.1));
    let bar = |(class, &probability): (&String, &f64)| {
        view! {
            <span class="probability">
                <span>{class.clone()}</span>
                <progress max="1" value=probability aria-hidden="true" />
                <span>{text::percent(probability)}</span>
            </span>
        }
    };
    view! {
        <span class="muted">{format!("Predicted {}", info.target)}</span>
        <strong>{value}</strong>
        {probabilities.into_iter().take(MAX_CLASSES).map(bar).collect_view()}
        <span class="help"><Prose text=prediction.note.clone() /></span>
    }
}
