//! One experiment in the list of models, with its parameters.

use leptos::prelude::*;
use tablab_charts::{tables, text};
use tablab_format::learner::{Domain, Learner, Param};
use tablab_format::recipe::Experiment;
use tablab_format::report::Plan;
use tablab_forms::values;

use super::options::ExperimentOptions;
use crate::state::{Binding, ProjectState, field};
use crate::widgets::{
    Disclosure, EditToggle, ErrorText, Keyed, QuietButton, Select, TextBinding, TextField, When,
    labelled,
};

#[component]
pub fn ExperimentCard(
    state: ProjectState,
    experiment: Binding<Experiment>,
    index: usize,
    #[prop(into)] on_remove: Callback<()>,
) -> impl IntoView {
    let number = index + 1;
    let plan_result = Memo::new(move |_| state.plans.get()?.get(index).cloned());
    let plan = Memo::new(move |_| plan_result.get()?.ok());
    let is_editing = Binding::local(false);
    let is_fresh = move || {
        let name = experiment.get().name;
        let trained = state
            .models()
            .into_iter()
            .find(|trained| trained.report.name == name)?;
        Some(state.is_fresh(&trained))
    };
    let badge = |is_fresh: bool| {
        let text = if is_fresh { "trained" } else { "stale" };
        view! { <span class="badge" class:stale=!is_fresh>{text}</span> }
    };
    let fits = move || plan.get().map(|plan| text::counted(plan.fits, "fit"));
    view! {
        <li>
            <div class="summary">
                <p class="description">
                    <strong>{move || experiment.get().name}</strong>
                    <span class="muted">{move || experiment.with(describe)}</span>
                    " "
                    <Keyed value=is_fresh children=badge />
                </p>
                <p class="count">{fits}</p>
                <div class="tools">
                    <EditToggle item=format!("model {number}") is_editing />
                    <QuietButton
                        label="Remove"
                        aria_label=format!("Remove model {number}")
                        on_click=on_remove
                    />
                </div>
            </div>
            <Keyed value=move || plan_result.get()?.err() let:error>
                <ErrorText message=error.message />
            </Keyed>
            <When condition=move || is_editing.get()>
                <ExperimentForm state experiment plan />
            </When>
        </li>
    }
}

fn describe(experiment: &Experiment) -> String {
    let params = if experiment.params.is_empty() {
        "default parameters".to_owned()
    } else {
        tables::params_text(&experiment.params)
    };
    format!(
        " {} for {}, with {params}",
        experiment.learner.title(),
        experiment.target
    )
}

#[component]
fn ExperimentForm(
    state: ProjectState,
    experiment: Binding<Experiment>,
    plan: Memo<Option<Plan>>,
) -> impl IntoView {
    let learner = experiment.lens(
        |experiment| experiment.learner,
        |experiment, learner| {
            experiment
                .params
                .retain(|name, _| learner.param(name).is_some());
            experiment.learner = learner;
        },
    );
    let learners = move || {
        let is_offered = |other: &Learner| {
            *other == learner.get() || plan.get().is_none_or(|plan| other.suits(plan.task))
        };
        let offered = Learner::ALL.into_iter().filter(is_offered);
        labelled(offered.map(|learner| (learner, learner.title())))
    };
    let param_field = move |param| view! { <ParamField experiment param /> };
    view! {
        <div class="stack form">
            <div class="fields">
                <TextField label="Name" value=field!(experiment.name) />
                <Select label="Learner" value=learner options=learners />
            </div>
            <Keyed value=move || Some(learner.get()) let:learner>
                <p class="help">
                    {learner.summary()}
                    " Give a parameter several values, with commas between them, to try each."
                </p>
                <div class="fields params">
                    {learner.params().iter().map(param_field).collect_view()}
                </div>
            </Keyed>
            <RemoveUnknownParam experiment />
            <Disclosure summary="More options">
                <ExperimentOptions state experiment plan />
            </Disclosure>
        </div>
    }
}

#[component]
fn ParamField(experiment: Binding<Experiment>, param: &'static Param) -> impl IntoView {
    let value = experiment.lens(
        |experiment| experiment.params.get(param.name).cloned(),
        |experiment, value| match value {
            Some(value) => _ = experiment.params.insert(param.name.to_owned(), value),
            None => _ = experiment.params.shift_remove(param.name),
        },
    );
    let value = TextBinding::new(
        value,
        |value| value.as_ref().map(tables::param_text).unwrap_or_default(),
        |text| values::param(param, text),
    );
    let (placeholder, help) = values::placeholder_and_help(param);
    let suggestions = match param.domain {
        Domain::Choice(choices) => Some(Signal::stored(
            choices.iter().map(ToString::to_string).collect(),
        )),
        _ => None,
    };
    view! { <TextField label=param.name value help placeholder suggestions /> }
}

/// A recipe from a file can name a parameter that its learner lacks, and which therefore has no
/// field.
#[component]
fn RemoveUnknownParam(experiment: Binding<Experiment>) -> impl IntoView {
    let unknown = move || {
        let Experiment {
            learner, params, ..
        } = experiment.get();
        params
            .into_keys()
            .find(|name| learner.param(name).is_none())
    };
    let button = move |name: String| {
        let label = format!("Remove the unknown parameter {name}");
        let remove =
            move || experiment.update(|experiment| _ = experiment.params.shift_remove(&name));
        view! { <QuietButton label=label.clone() aria_label=label on_click=remove /> }
    };
    view! { <Keyed value=unknown children=button /> }
}
