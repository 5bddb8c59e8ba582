//! Step 4, Train: the target, the features, the split and the models.

mod class_options;
mod experiment;
mod features;
mod options;
mod split;
mod target;

use leptos::prelude::*;
use tablab_format::learner::Learner;
use tablab_format::recipe::Experiment;
use tablab_forms::columns;

use self::experiment::ExperimentCard;
use self::features::FeaturesForm;
use self::split::SplitForm;
pub use self::target::TargetBar;
use crate::state::{Binding, ProjectState, field};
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
                <AddExperimentButtons state experiments />
            </section>
        </When>
    }
}

/// A new experiment takes the last one's target and options.
#[component]
fn AddExperimentButtons(
    state: ProjectState,
    experiments: Binding<Vec<Experiment>>,
) -> impl IntoView {
    let suits = move |learner: Learner| {
        let last_plan = state.valid_plans().pop().flatten();
        last_plan.is_none_or(|plan| learner.suits(plan.task))
    };
    let add = move |learner: Learner| {
        let split = state.recipe.with(|recipe| recipe.split.clone());
        experiments.update(|experiments| {
            let taken: Vec<String> = experiments.iter().map(|other| other.name.clone()).collect();
            let mut new = experiments.last().cloned().map(|last| Experiment {
                name: columns::unused_name(learner.name(), &taken),
                learner,
                params: Default::default(),
                search: None,
                ..last
            });
            if let Some(new) = &mut new {
                new.add_initial_sweep(&split);
            }
            experiments.extend(new);
        });
    };
    let button = move |learner: Learner| {
        view! {
            <When condition=move || suits(learner)>
                <Button label=learner.title() on_click=move || add(learner) />
            </When>
        }
    };
    view! {
        <div class="row" role="group" aria-label="Add a model">
            <span class="muted">"Add:"</span>
            {Learner::ALL.into_iter().map(button).collect_view()}
        </div>
    }
}
