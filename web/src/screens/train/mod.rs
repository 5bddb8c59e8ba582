//! Step 4, Train: the target, the features, the split and the models.

mod class_options;
mod experiment;
mod features;
mod inference;
mod members;
mod options;
mod params;
mod preprocess;
mod split;
mod target;
mod target_options;

use leptos::prelude::*;
use tablab_format::learner::Learner;
use tablab_forms::experiments;

use self::experiment::ExperimentCard;
use self::features::FeaturesForm;
use self::split::SplitForm;
pub use self::target::TargetBar;
use crate::state::{ProjectState, field};
use crate::widgets::{Button, ErrorAlert, ForRange, When};

#[component]
pub fn TrainScreen(state: ProjectState) -> impl IntoView {
    let recipe = state.recipe;
    let experiments = field!(recipe.experiments);
    let card = move |index| {
        let experiment = experiments.item(index)?;
        let on_remove = move || experiments.remove(index);
        Some(view! { <ExperimentCard state experiment index on_remove /> })
    };
    view! {
        <TargetBar state />
        <ErrorAlert error=state.plans.error />
        <When condition=move || !experiments.with(Vec::is_empty)>
            <section class="panel">
                <h2>"Features"</h2>
                <FeaturesForm state />
            </section>
            <section class="panel">
                <h2>"Rows"</h2>
                <SplitForm state split=field!(recipe.split) />
            </section>
            <section class="panel">
                <h2>"Models"</h2>
                <ol class="step-list">
                    <ForRange range=move || experiments.indices() children=card />
                </ol>
                <AddExperimentButtons state />
            </section>
        </When>
    }
}

#[component]
fn AddExperimentButtons(state: ProjectState) -> impl IntoView {
    // That of the last experiment with a target, which a new one follows.
    let last_plan = move || {
        let experiments = state.recipe.get().experiments;
        let index = experiments.iter().rposition(experiments::has_target)?;
        Some(state.valid_plans().into_iter().nth(index).flatten())
    };
    let task = Memo::new(move |_| Some(last_plan()?.map(|plan| plan.task)));
    let button = move |learner: Learner| {
        let suits = move || task.get().flatten().is_none_or(|task| learner.suits(task));
        let add = move || {
            state
                .recipe
                .update(|recipe| experiments::add(recipe, learner))
        };
        view! {
            <When condition=suits>
                <Button label=learner.title() on_click=add />
            </When>
        }
    };
    let learners = || {
        Learner::ALL
            .into_iter()
            .filter(|learner| learner.capabilities().needs_target)
    };
    view! {
        <When condition=move || task.read().is_some()>
            <div class="row" role="group" aria-label="Add a model">
                <span class="muted">"Add:"</span>
                {learners().map(button).collect_view()}
            </div>
        </When>
    }
}
