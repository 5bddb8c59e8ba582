//! The choices that belong beside the target: its logarithm, and testing on the latest rows.

use leptos::prelude::*;
use tablab_format::fix::Fix;
use tablab_format::recipe::Task;
use tablab_format::report::Plan;
use tablab_format::schema::ColumnType;
use tablab_format::short_sort::ShortSort;
use tablab_forms::experiments::{self, common_target, has_target};
use tablab_forms::steps;

use crate::state::ProjectState;
use crate::widgets::{Button, Checkbox, Keyed, When};

const LOGARITHM_HELP: &str = "This suits prices and other skewed amounts. Predictions and \
    errors keep the column's own units.";
const LATEST_HELP: &str =
    "Models then train on the past and are tested on what came after, as they will be in use.";

/// Those of the valid experiments that have a target.
fn plans(state: ProjectState) -> Vec<Plan> {
    let all = state
        .recipe
        .get()
        .experiments
        .into_iter()
        .zip(state.valid_plans());
    all.filter_map(|(own, plan)| plan.filter(|_| has_target(&own)))
        .collect()
}

fn automatic_features(state: ProjectState) -> Vec<String> {
    let plan = plans(state).pop();
    plan.map(|plan| plan.features).unwrap_or_default()
}

#[component]
pub fn TargetOptions(state: ProjectState) -> impl IntoView {
    let recipe = state.recipe;
    let is_logarithm = recipe.lens(experiments::has_log_target, experiments::set_log_target);
    let offers_logarithm = move || {
        let target = recipe.with(common_target);
        let columns = state.cleaned.columns();
        let column = columns
            .iter()
            .find(|column| Some(&column.name) == target.as_ref());
        let is_positive = column.is_some_and(|column| column.min > Some(0.0));
        let is_number = plans(state)
            .iter()
            .any(|plan| plan.task == Task::Regression);
        is_logarithm.get() || is_positive && is_number
    };
    // The column that the split goes by, or else the first date.
    let time_column = move || {
        let target = recipe.with(common_target)?;
        let mut dates = state.cleaned.columns().into_iter();
        let date = dates.find(|own| own.kind == ColumnType::Datetime && own.name != target);
        recipe.get().split.time.or(date.map(|column| column.name))
    };
    let latest_rows = move |column: String| {
        let label = format!("Test on the latest rows, by {column}");
        let value = recipe.lens(
            |recipe| recipe.split.time.is_some(),
            move |recipe, is_on| match is_on {
                true => Fix::SplitByTime {
                    column: column.clone(),
                }
                .apply(recipe, &[]),
                false => recipe.split.time = None,
            },
        );
        view! {
            <div class="row">
                <Checkbox label value />
                <span class="help">{LATEST_HELP}</span>
            </div>
        }
    };
    view! {
        <When condition=offers_logarithm>
            <div class="row">
                <Checkbox label="Train on its logarithm" value=is_logarithm />
                <span class="help">{LOGARITHM_HELP}</span>
            </div>
        </When>
        <Keyed value=time_column children=latest_rows />
    }
}

/// Warns of features that a step made from the target, or that it made the target from.
#[component]
pub fn DerivedTargetWarning(state: ProjectState) -> impl IntoView {
    let recipe = state.recipe;
    let related = move || {
        let recipe = recipe.get();
        let mut features = Vec::from_iter(plans(state).into_iter().flat_map(|plan| plan.features));
        features.sort_short_by(Ord::cmp);
        features.dedup();
        let related = steps::related_to(&recipe.steps, &common_target(&recipe)?, features);
        (!related.is_empty()).then_some(related)
    };
    let warning = move |names: Vec<String>| {
        let list = names.join(", ");
        let message = format!(
            "The target and {list} are made from one another by a step. Learning from {list} \
             gives the answer away."
        );
        let leave_out = move || {
            let automatic = automatic_features(state);
            recipe.update(|recipe| experiments::leave_out(recipe, &names, automatic));
        };
        view! {
            <div class="note warning">
                <p><strong>"Warning. "</strong>{message}</p>
                <Button label=format!("Leave out {list}") on_click=leave_out />
            </div>
        }
    };
    let logged = move || {
        let recipe = recipe.get();
        let (source, is_logarithm) = steps::source_of(&recipe.steps, &common_target(&recipe)?)?;
        (is_logarithm && state.column_names().contains(&source)).then_some(source)
    };
    let advice = move |source: String| {
        let message = format!(
            "The target is a logarithm, so predictions and errors will be too. The models can \
             instead train on the logarithm and answer in the units of {source}."
        );
        let label = format!("Predict {source} through its logarithm");
        let switch = move || {
            let automatic = automatic_features(state);
            recipe.update(|recipe| experiments::undo_logarithm(recipe, &source, automatic));
        };
        view! {
            <div class="note">
                <p>{message}</p>
                <Button label on_click=switch />
            </div>
        }
    };
    view! {
        <Keyed value=related children=warning />
        <Keyed value=logged children=advice />
    }
}
