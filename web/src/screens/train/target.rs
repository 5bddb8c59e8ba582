//! The short way to a model: pick a column, which sets up the usual comparison, and press Train.

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::learner::Learner;
use tablab_format::protocol::Suggest;
use tablab_format::recipe::{Experiment, Section};
use tablab_forms::experiments::{self, common_target, has_target};
use tablab_forms::retarget::retarget;

use super::target_options::{DerivedTargetWarning, TargetOptions};
use crate::browser::{self, engine};
use crate::state::{AsyncScope, Binding, ProjectState, training};
use crate::widgets::{Button, Disclosure, ErrorAlert, Keyed, Select, optional_name_options};

#[component]
pub fn TargetBar(state: ProjectState) -> impl IntoView {
    let recipe = state.recipe;
    let error = RwSignal::new(None);
    let is_waiting = RwSignal::new(false);
    // The last new target, with what became of the earlier choices. Undo takes it away.
    let change = RwSignal::new(None::<(String, String)>);
    let change_message = move || {
        let (target, message) = change.get()?;
        (recipe.with(common_target) == Some(target)).then_some(message)
    };
    let scope = AsyncScope::new();
    let set_target = move |target: Option<String>| {
        let Some((target, table)) = target.zip(state.table.get_untracked()) else {
            return;
        };
        is_waiting.set(true);
        scope.spawn(async move {
            let suggested = engine::call(Suggest {
                table,
                target,
                task: None,
            })
            .await;
            let apply = |experiments| {
                recipe.update(|recipe| {
                    let message = retarget(recipe, experiments);
                    change.set(common_target(recipe).zip(message));
                });
            };
            error.set(suggested.map(apply).err());
            is_waiting.set(false);
        });
    };
    let target = Binding::new(move || recipe.with(common_target), set_target);
    let columns = move || {
        let has_several = recipe.with(|recipe| {
            recipe.experiments.iter().any(has_target) && common_target(recipe).is_none()
        });
        let none = if has_several { "Several" } else { "Choose…" };
        optional_name_options(none, state.column_names())
    };
    let can_train = move || state.can_run() && !is_waiting.get() && error.read().is_none();
    let train = move || training::run(state, browser::now());
    view! {
        <section class="panel">
            <div class="fields">
                <Select label="Column to predict" value=target options=columns />
                <Button label="Train" class="primary" enabled=can_train on_click=train />
                <p class="aside">{move || describe_next_run(state)}</p>
            </div>
            <ErrorAlert error />
            <Keyed value=change_message let:message>
                <div class="note" role="status">
                    <p>{message}</p>
                </div>
            </Keyed>
            <TargetOptions state />
            <DerivedTargetWarning state />
            <Disclosure summary="No column to predict? Find components or clusters">
                <WithoutTarget state />
            </Disclosure>
        </section>
    }
}

#[component]
fn WithoutTarget(state: ProjectState) -> impl IntoView {
    let choice = move |learner: Learner| {
        let add = move || {
            state
                .recipe
                .update(|recipe| experiments::add(recipe, learner));
            state.go_to(Section::Train);
        };
        view! {
            <div class="row">
                <Button label=learner.title() on_click=add />
                <span class="help">{learner.summary()}</span>
            </div>
        }
    };
    let learners = Learner::ALL
        .into_iter()
        .filter(|learner| !learner.capabilities().needs_target);
    view! { <div class="stack">{learners.map(choice).collect_view()}</div> }
}

/// What pressing Train will do.
fn describe_next_run(state: ProjectState) -> String {
    let experiments = state.recipe.get().experiments;
    let models = state.models();
    if experiments.is_empty() {
        return "Pick one to compare a linear model, a forest and boosting with a baseline."
            .to_owned();
    }
    let is_fresh = |experiment: &Experiment| {
        models
            .iter()
            .any(|trained| trained.report.name == experiment.name && state.is_fresh(trained))
    };
    let fresh = experiments
        .iter()
        .filter(|experiment| is_fresh(experiment))
        .count();
    if fresh == experiments.len() {
        return "Every model is up to date.".to_owned();
    }
    let fits = experiments
        .iter()
        .zip(state.valid_plans())
        .filter(|(experiment, _)| !is_fresh(experiment))
        .filter_map(|(_, plan)| Some(plan?.fits))
        .sum();
    let fits = text::counted(fits, "fit");
    let models = text::counted(experiments.len() - fresh, "model");
    match fresh {
        0 => format!("{models} to train, in {fits}."),
        _ => format!("{models} to train, in {fits}. The other {fresh} will be kept."),
    }
}
