//! Scoring one case, as it is typed.

use std::sync::Arc;

use leptos::prelude::*;
use serde_json::{Map, Value};
use tablab_charts::{tables, text};
use tablab_format::project::FileRef;
use tablab_format::protocol::{Describe, ScoreCase};
use tablab_format::scoring::{InputInfo, ModelInfo, Prediction};

use crate::state::{Bench, Bound, remote};
use crate::widgets::{Field, notes, prose, trouble, when};

pub fn panel(bench: Bench, model: FileRef) -> AnyView {
    let model = StoredValue::new(model);
    let described = remote(move || {
        Some(Describe {
            model: model.get_value(),
        })
    });
    let form = move |info: Arc<ModelInfo>| {
        let typical = info
            .inputs
            .iter()
            .map(|input| (input.name.clone(), Value::from(input.typical.as_str())));
        let case = Bound::local(typical.collect::<Map<_, _>>());
        let answer = remote(move || {
            Some(ScoreCase {
                model: model.get_value(),
                case: case.get(),
            })
        });
        let shown = info.clone();
        let remarks = info.notes.clone();
        view! {
            <h2>"Try one case with "{info.name.clone()}</h2>
            {notes(bench, move || remarks.clone())}
            <div class="case">
                <div class="fields">{info.inputs.iter().map(|input| field(case, input.clone())).collect_view()}</div>
                <output class="answer">{when(move || answer.get(), move |answer| outcome(&shown, &answer))}</output>
            </div>
            {trouble(move || answer.trouble.get())}
        }
    };
    view! { <section class="panel">{trouble(move || described.trouble.get())}{when(move || described.get(), form)}</section> }.into_any()
}

fn field(case: Bound<Map<String, Value>>, InputInfo { name, levels, .. }: InputInfo) -> AnyView {
    let read = name.clone();
    let written = name.clone();
    let value = case.part(
        move |case| case.get(&read).map(tables::param_text).unwrap_or_default(),
        move |case, text: String| _ = case.insert(written.clone(), text.into()),
    );
    let field = Field::new(name).placeholder("missing");
    if levels.is_empty() {
        field.text(value)
    } else {
        field.suggest(move || levels.clone()).text(value)
    }
}

fn outcome(info: &ModelInfo, answer: &Prediction) -> AnyView {
    const LISTED: usize = 8;
    let value = answer
        .prediction
        .as_f64()
        .map_or_else(|| tables::param_text(&answer.prediction), text::number);
    let mut chances: Vec<_> = info.classes.iter().zip(&answer.probabilities).collect();
    chances.sort_by(|a, b| b.1.total_cmp(a.1));
    let chance = |(class, &share): (&String, &f64)| {
        view! { <span class="chance"><span>{class.clone()}</span><progress max="1" value=share aria-hidden="true" /><span>{text::percent(share)}</span></span> }
    };
    view! {
        <span class="muted">"Predicted "{info.target.clone()}</span>
        <strong>{value}</strong>
        {chances.into_iter().take(LISTED).map(chance).collect_view()}
        <span class="help">{prose(&answer.note)}</span>
    }
    .into_any()
}
