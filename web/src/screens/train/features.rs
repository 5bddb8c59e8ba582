//! The columns that the models learn from.

use leptos::prelude::*;
use tablab_format::note;
use tablab_forms::experiments::common_target;

use crate::state::{Binding, ProjectState, field};
use crate::widgets::{Button, Checklist, ExperimentNotes, When};

#[component]
pub fn FeaturesForm(state: ProjectState) -> impl IntoView {
    let recipe = state.recipe;
    let plans = move || {
        recipe
            .get()
            .experiments
            .into_iter()
            .zip(state.valid_plans())
    };
    // While they are automatic, the boxes show what the engine chose.
    let automatic = move || {
        let plan =
            plans().find_map(|(experiment, plan)| plan.filter(|_| experiment.features.is_none()));
        plan.map(|plan| plan.features).unwrap_or_default()
    };
    let features = field!(recipe.features);
    let checked = Binding::new(
        move || features.get().unwrap_or_else(automatic),
        move |names| features.set(Some(names)),
    );
    let names = move || {
        let target = recipe.with(common_target);
        let mut names = state.column_names();
        names.retain(|name| Some(name) != target.as_ref());
        names
    };
    let notes = move || {
        note::gather(plans().filter_map(|(experiment, plan)| Some((experiment.name, plan?.notes))))
    };
    let exceptions = move || {
        let experiments = recipe.get().experiments.into_iter();
        let with_own = experiments.filter(|experiment| experiment.features.is_some());
        let names: Vec<String> = with_own.map(|experiment| experiment.name).collect();
        let text = format!(
            "These have features of their own, under Edit: {}.",
            names.join(", ")
        );
        (!names.is_empty()).then_some(text)
    };
    view! {
        <Checklist legend="Columns to learn from" names checked />
        <p class="help">{exceptions}</p>
        <When condition=move || features.get().is_some()>
            <div class="row">
                <Button label="Choose them automatically" on_click=move || features.set(None) />
            </div>
        </When>
        <ExperimentNotes state notes />
    }
}
