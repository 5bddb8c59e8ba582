//! The way to a prediction with an interval, which only a linear model with inference gives.

use leptos::prelude::*;
use tablab_format::project::{FileRef, TrainedModel};
use tablab_format::recipe::{Task, options};
use tablab_forms::experiments;

use crate::browser;
use crate::state::{Binding, ProjectState, training};
use crate::widgets::Button;

/// Shows nothing unless `model` is this project's, predicts a number and has no intervals.
#[component]
pub fn IntervalOffer(
    state: ProjectState,
    model: FileRef,
    /// The names of the models in use.
    checked: Binding<Vec<String>>,
) -> impl IntoView {
    let has_intervals = |own: &TrainedModel| options::has_inference(&own.report.params);
    let models = state.models();
    let used = models.iter().find(|own| own.model == model)?;
    let predicts_numbers = used.report.has_target() && used.report.task == Task::Regression;
    if !predicts_numbers || has_intervals(used) {
        return None;
    }
    let other = models.iter().find(|own| {
        has_intervals(own) && own.report.target == used.report.target && state.is_fresh(own)
    });
    let name = other.map(|own| own.report.name.clone());
    let label = match &name {
        Some(name) => format!("Use {name}"),
        None => "Train one".to_owned(),
    };
    let on_click = move || match name.clone() {
        Some(name) => checked.set(vec![name]),
        None => {
            state
                .recipe
                .update(|recipe| _ = experiments::add_with_intervals(recipe));
            training::run(state, browser::now());
        }
    };
    Some(view! {
        <div class="note">
            <p>
                "This model gives no interval. A linear regression with inference gives a 95% \
                 interval with each prediction."
            </p>
            <Button label on_click />
        </div>
    })
}
