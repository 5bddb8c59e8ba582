//! One model over the data, with a slider for each parameter that shapes it.

use leptos::prelude::*;
use serde_json::Value;
use tablab_charts::tables::param_text;
use tablab_format::learner::Learner;
use tablab_format::project::TrainingInputs;
use tablab_format::protocol::DrawFit;
use tablab_format::recipe::Experiment;
use tablab_forms::fits::{self, Problem};
use tablab_forms::tuning::{self, ParamRange};

use crate::browser::engine;
use crate::state::{Binding, EngineResource, ProjectState};
use crate::widgets::{
    Button, Charts, ErrorAlert, Keyed, QuietButton, Select, Slider, When, labelled,
};

const MAX_SLIDERS: usize = 3;

#[component]
pub fn FitCard(
    state: ProjectState,
    problem: Memo<Option<Problem>>,
    extend: Signal<f64>,
    model: Binding<Experiment>,
    number: usize,
    #[prop(into)] on_remove: Callback<()>,
) -> impl IntoView {
    let drawn = EngineResource::new(move || {
        let experiment = problem.get()?.experiment(&model.get());
        let basis = TrainingInputs::of(&state.files.read(), &state.recipe.get(), &experiment);
        let extend = extend.get();
        Some(DrawFit { basis, extend })
    });
    // The last fit must not pass for that of settings which failed.
    let figures = move || drawn.get().filter(|_| drawn.error.read().is_none());
    let learner = model.lens(
        |own| own.learner,
        |own, new| *own = Experiment::new("", "", new),
    );
    let learners = move || {
        let suited = problem
            .get()
            .into_iter()
            .flat_map(|own| fits::learners(own.task));
        labelled(suited.map(|learner| (learner, learner.title())))
    };
    let sliders = move |learner: Learner| {
        let ranges = tuning::ranges(learner).into_iter().take(MAX_SLIDERS);
        ranges
            .map(|range| view! { <ParamSlider model range /> })
            .collect_view()
    };
    // Cancelling ends every job, so it is not offered during another.
    let can_cancel = move || drawn.is_loading.get() && state.is_idle.get();
    let is_busy = move || drawn.is_loading.get().to_string();
    view! {
        <div class="fit" role="group" aria-label=format!("Fit {number}") aria-busy=is_busy>
            <div class="stack">
                <div class="fields">
                    <Select label="Model" value=learner options=learners />
                    <QuietButton
                        label="Remove"
                        aria_label=format!("Remove fit {number}")
                        on_click=on_remove
                    />
                </div>
                <Keyed value=move || Some(learner.get()) children=sliders />
            </div>
            <div>
                <ErrorAlert error=drawn.error />
                <Charts figures />
                <When condition=can_cancel>
                    <Button label="Stop fitting" class="stop" on_click=|| engine::cancel_jobs() />
                </When>
            </div>
        </div>
    }
}

/// Its first place is the automatic value, if there is one. A list is swept.
#[component]
fn ParamSlider(model: Binding<Experiment>, range: ParamRange) -> impl IntoView {
    let ParamRange {
        name,
        label,
        values,
        default,
    } = range;
    let first = usize::from(default.is_none());
    let max = values.len() - 1 + first;
    let values = StoredValue::new(values);
    let default = StoredValue::new(default);
    let current = move || {
        model
            .with(|own| own.params.get(name).cloned())
            .or(default.get_value())
    };
    let set = move |value: Option<Value>| {
        model.update(|own| match value {
            Some(value) => _ = own.params.insert(name.to_owned(), value),
            None => _ = own.params.shift_remove(name),
        });
    };
    let place = move || {
        let current = current()?;
        Some(values.get_value().iter().position(|own| *own == current)? + first)
    };
    let value = Binding::new(
        move || place().unwrap_or(0),
        move |place| {
            set(place
                .checked_sub(first)
                .and_then(|at| values.get_value().get(at).cloned()))
        },
    );
    let text = move || match current() {
        Some(Value::Array(_)) => "the best".to_owned(),
        Some(value) => param_text(&value),
        None => "default".to_owned(),
    };
    view! {
        <div class="param-slider">
            <Slider label value min=0 max text />
            <QuietButton
                label="Cross-validate"
                aria_label=format!("Cross-validate to choose the {label}")
                on_click=move || set(Some(values.get_value().into()))
            />
        </div>
    }
}
