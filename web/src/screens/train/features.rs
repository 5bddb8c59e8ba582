//! The columns that the models learn from.

use leptos::prelude::*;
use tablab_format::learner::Learner;
use tablab_format::note;
use tablab_format::protocol::MutualInformation;
use tablab_format::recipe::{Experiment, Recipe};
use tablab_forms::experiments::{self, common_target, has_target};
use tablab_forms::{columns, values};

use crate::state::{Binding, EngineResource, ProjectState, field};
use crate::widgets::{
    Button, ColumnPicker, ExperimentNotes, TextBinding, TextField, When, is_rejected,
};

const INFORMATION_HELP: &str = "MI is a column's mutual information with the target, on the \
    training rows. 0 means that it tells nothing by itself. It may still help together with \
    others, which the importances in Evaluate show.";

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
        move |mut names: Vec<String>| {
            // A column that a step has since dropped has no box to untick.
            let known = untrack(|| state.column_names());
            names.retain(|name| known.iter().any(|own| own.eq_ignore_ascii_case(name)));
            features.set(Some(names));
        },
    );
    let columns = move || {
        let target = recipe.with(common_target);
        let mut columns = state.cleaned.columns();
        columns.retain(|column| Some(&column.name) != target.as_ref());
        columns
    };
    let ranked = EngineResource::new(move || information_request(state));
    let information = Signal::derive(move || {
        let ranked = ranked
            .map(Clone::clone)
            .filter(|_| ranked.error.read().is_none());
        // As a category, a text would seem to tell nothing.
        let experiments = recipe.get().experiments;
        let texts = Vec::from_iter(experiments.iter().flat_map(Experiment::text_columns));
        let mut ranked = ranked.unwrap_or_default();
        ranked.retain(|(name, _)| !texts.contains(name));
        ranked
    });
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
        <ColumnPicker legend="Columns to learn from" columns checked information>
            <When condition=move || !information.read().is_empty()>
                <UntickWeakest state checked information />
            </When>
        </ColumnPicker>
        <When condition=move || !information.read().is_empty()>
            <p class="help">{INFORMATION_HELP}</p>
        </When>
        <p class="help">{exceptions}</p>
        <When condition=move || features.get().is_some()>
            <div class="row">
                <Button label="Choose them automatically" on_click=move || features.set(None) />
            </div>
        </When>
        <ExperimentNotes state notes />
    }
}

/// It holds only what the answer depends on, so that ticking a box asks for nothing.
fn information_request(state: ProjectState) -> Option<MutualInformation> {
    let recipe = state.recipe.get();
    let target = common_target(&recipe)?;
    let first = recipe.experiments.iter().find(|own| has_target(own))?;
    let experiment = Experiment {
        task: first.task,
        ..Experiment::new("", &target, Learner::GENERAL_PURPOSE)
    };
    Some(MutualInformation {
        files: state.files.get(),
        recipe: Recipe {
            data: recipe.data,
            steps: recipe.steps,
            split: recipe.split,
            experiments: vec![experiment],
            ..Recipe::default()
        },
    })
}

#[component]
fn UntickWeakest(
    state: ProjectState,
    checked: Binding<Vec<String>>,
    information: Signal<Vec<(String, f64)>>,
) -> impl IntoView {
    const LABEL: &str = "How many to untick";
    let count = Binding::local(1);
    let value = TextBinding::new(count, u64::to_string, |text| {
        values::integer(text, 1, 50_000)
    });
    let unticked = RwSignal::new(Vec::new());
    let can_untick = move || !is_rejected(LABEL) && (count.get() as usize) < checked.with(Vec::len);
    let untick = move || {
        let weakest = columns::weakest(&checked.get(), &information.read(), count.get() as usize);
        let leave_out = |recipe: &mut _| experiments::leave_out(recipe, &weakest, checked.get());
        state.recipe.update(leave_out);
        unticked.set(weakest);
    };
    let status = move || {
        let mut names = unticked.get();
        names.retain(|name| !checked.with(|checked| checked.contains(name)));
        (!names.is_empty()).then(|| format!("Unticked {}.", names.join(", ")))
    };
    view! {
        <TextField label=LABEL value />
        <Button label="Untick the weakest" enabled=can_untick on_click=untick />
        <p class="aside" role="status">{status}</p>
    }
}
