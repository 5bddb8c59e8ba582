//! One experiment in the list of models, with its parameters.

use leptos::prelude::*;
use tablab_charts::{tables, text};
use tablab_format::learner::{Learner, Param};
use tablab_format::recipe::{Experiment, Task};
use tablab_format::report::Plan;
use tablab_forms::experiments;

use super::inference::InferenceForm;
use super::members::MemberFields;
use super::options::{ExperimentOptions, OptionsWithoutTarget};
use super::params::{ParamField, entry};
use super::preprocess::PreprocessForm;
use crate::state::{Binding, ProjectState, field};
use crate::widgets::{
    Disclosure, EditToggle, ErrorText, Keyed, QuietButton, Select, TextField, When, labelled,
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
    let title = experiment.learner.title();
    if experiments::has_target(experiment) {
        format!(" {title} for {}, with {params}", experiment.target)
    } else {
        format!(" {title}, with {params}")
    }
}

#[component]
fn ExperimentForm(
    state: ProjectState,
    experiment: Binding<Experiment>,
    plan: Memo<Option<Plan>>,
) -> impl IntoView {
    // An invalid setting takes the plan away, and must not take its own field with it.
    let plan = Memo::new(move |last: Option<&Option<Plan>>| plan.get().or_else(|| last?.clone()));
    let learner = experiment.lens(|experiment| experiment.learner, experiments::set_learner);
    let capabilities = move || learner.get().capabilities();
    let learners = move || {
        let needs_target = capabilities().needs_target;
        let suits =
            |other: Learner| !needs_target || plan.get().is_none_or(|plan| other.suits(plan.task));
        let is_alike = |other: Learner| other.capabilities().needs_target == needs_target;
        let is_offered =
            |&other: &Learner| other == learner.get() || is_alike(other) && suits(other);
        let offered = Learner::ALL.into_iter().filter(is_offered);
        labelled(offered.map(|learner| (learner, learner.title())))
    };
    // Inference takes no parameters.
    let with_params = move || (!experiment.with(Experiment::has_inference)).then(|| learner.get());
    view! {
        <div class="stack form">
            <div class="fields">
                <TextField label="Name" value=field!(experiment.name) />
                <Select label="Learner" value=learner options=learners />
            </div>
            <Keyed value=with_params let:learner>
                <LearnerParams experiment learner plan />
            </Keyed>
            <RemoveUnknownParam experiment />
            <When condition=move || !capabilities().needs_target>
                <OptionsWithoutTarget state experiment plan />
            </When>
            <Disclosure summary="Preprocessing">
                <PreprocessForm state experiment plan />
            </Disclosure>
            <When condition=move || capabilities().has_inference>
                <Disclosure summary="Inference">
                    <InferenceForm state experiment plan />
                </Disclosure>
            </When>
            <When condition=move || capabilities().needs_target>
                <Disclosure summary="More options">
                    <ExperimentOptions state experiment plan />
                </Disclosure>
            </When>
        </div>
    }
}

#[component]
fn LearnerParams(
    experiment: Binding<Experiment>,
    learner: Learner,
    plan: Memo<Option<Plan>>,
) -> impl IntoView {
    let params = field!(experiment.params);
    let param_field = move |param: &'static Param| {
        view! { <ParamField value=entry(params, param.name.to_owned()) param /> }
    };
    let task = Signal::derive(move || plan.get().map_or(Task::Classification, |plan| plan.task));
    let members = learner
        .member_param()
        .map(|param| view! { <MemberFields params param task /> });
    view! {
        <p class="help">
            {learner.summary()}
            " Give a parameter several values, with commas between them, to try each."
        </p>
        <div class="fields params">{learner.params().iter().map(param_field).collect_view()}</div>
        {members}
    }
}

/// A recipe from a file can name a parameter that its learner lacks, and which therefore has no
/// field.
#[component]
fn RemoveUnknownParam(experiment: Binding<Experiment>) -> impl IntoView {
    let unknown = move || experiment.with(experiments::unknown_param);
    let button = move |name: String| {
        let label = format!("Remove the unknown parameter {name}");
        let remove =
            move || experiment.update(|experiment| _ = experiment.params.shift_remove(&name));
        view! { <QuietButton label=label.clone() aria_label=label on_click=remove /> }
    };
    view! { <Keyed value=unknown children=button /> }
}
