//! The less usual settings of an experiment.

use leptos::prelude::*;
use tablab_format::metric::Metric;
use tablab_format::recipe::{Experiment, RandomSearch, Task};
use tablab_format::report::Plan;
use tablab_forms::{experiments, values};

use super::class_options::ClassOptions;
use crate::state::{Binding, ProjectState, field};
use crate::widgets::{
    Checkbox, ColumnPicker, Select, TextBinding, TextField, When, labelled, name_options,
    optional_name_options,
};

#[component]
pub fn ExperimentOptions(
    state: ProjectState,
    experiment: Binding<Experiment>,
    plan: Memo<Option<Plan>>,
) -> impl IntoView {
    let target = experiment.lens(
        |experiment| experiment.target.clone(),
        experiments::set_target,
    );
    let targets = move || name_options(state.column_names());
    let task = experiment.lens(|experiment| experiment.task, Experiment::set_task);
    let tasks = labelled([
        (None, "Automatic"),
        (Some(Task::Classification), "Classes"),
        (Some(Task::Regression), "A number"),
    ]);
    let metrics = move || {
        let metrics = plan
            .get()
            .map(|plan| Metric::of_task(plan.task))
            .unwrap_or_default();
        let metrics = metrics.iter().map(|&metric| (Some(metric), metric.title()));
        labelled([(None, "Automatic")].into_iter().chain(metrics))
    };
    let search = TextBinding::optional(
        field!(experiment.search),
        |search| search.budget.to_string(),
        |text| {
            let budget = values::integer(text, 1, 100_000)? as u32;
            Ok(RandomSearch { budget })
        },
    );
    view! {
        <div class="fields">
            <Select label="Target" value=target options=targets />
            <Select label="It predicts" value=task options=tasks />
            <Select label="Rank by" value=field!(experiment.metric) options=metrics />
            <TextField
                label="Random search"
                placeholder="Try every mix"
                help="Tries at most this many mixes of the values."
                value=search
            />
        </div>
        <ClassOptions experiment plan />
        <Checkbox
            label="Once it is judged, fit it again on all rows"
            value=field!(experiment.refit_all)
        />
        <OwnFeatures state experiment plan />
    }
}

#[component]
pub fn OptionsWithoutTarget(
    state: ProjectState,
    experiment: Binding<Experiment>,
    plan: Memo<Option<Plan>>,
) -> impl IntoView {
    let finds_clusters = move || experiment.with(|own| own.learner.capabilities().finds_clusters);
    let label = experiment.lens(
        |experiment| experiment.compare_with().map(str::to_owned),
        |experiment, column| experiment.set_compare_with(column.as_deref()),
    );
    let columns = move || optional_name_options("None", state.column_names());
    view! {
        <When condition=finds_clusters>
            <div class="fields params">
                <Select
                    label="Known label to compare with"
                    help="Shows how well the clusters match this column's values."
                    value=label
                    options=columns
                />
            </div>
        </When>
        <OwnFeatures state experiment plan />
    }
}

#[component]
fn OwnFeatures(
    state: ProjectState,
    experiment: Binding<Experiment>,
    plan: Memo<Option<Plan>>,
) -> impl IntoView {
    let features = field!(experiment.features);
    let planned = move || {
        plan.get_untracked()
            .map(|plan| plan.features)
            .unwrap_or_default()
    };
    let has_own = Binding::new(
        move || features.get().is_some(),
        move |has_own: bool| features.set(has_own.then(planned)),
    );
    let checked = features.lens(
        |features| features.clone().unwrap_or_default(),
        |features, names| *features = Some(names),
    );
    let columns = move || {
        let target = experiment.get().target;
        let mut columns = state.cleaned.columns();
        columns.retain(|column| column.name != target);
        columns
    };
    view! {
        <Checkbox label="Give it features of its own" value=has_own />
        <When condition=move || has_own.get()>
            <ColumnPicker legend="Its features" columns checked />
        </When>
    }
}
