//! Inference: standard errors and p-values, reference levels, and stepwise selection.

use leptos::prelude::*;
use tablab_format::recipe::Experiment;
use tablab_format::recipe::options::{Criterion, Direction, Selection};
use tablab_format::report::Plan;
use tablab_format::schema::{ColumnSummary, ColumnType};
use tablab_format::short_sort::ShortSort;

use crate::state::{Binding, ProjectState};
use crate::widgets::{
    Checkbox, Keyed, Select, TextBinding, TextField, When, labelled, optional_name_options,
};

#[component]
pub fn InferenceForm(
    state: ProjectState,
    experiment: Binding<Experiment>,
    plan: Memo<Option<Plan>>,
) -> impl IntoView {
    let is_on = experiment.lens(Experiment::has_inference, Experiment::set_inference);
    let categories = move || {
        let mut names = plan.get().map(|plan| plan.features).unwrap_or_default();
        // A level that is set keeps its field, so that it can be taken back.
        names.extend(experiment.with(Experiment::reference_levels).into_keys());
        let mut columns = state.cleaned.get()?.columns.clone();
        columns
            .retain(|column| column.kind == ColumnType::Category && names.contains(&column.name));
        Some(columns)
    };
    let reference = move |column| view! { <ReferenceField experiment column /> };
    view! {
        <div class="stack">
            <Checkbox label="Give standard errors, p-values and intervals" value=is_on />
            <p class="help">
                "The model then has no penalty, leaves out rows with a missing value, \
                 and measures each category against a reference level."
            </p>
            <When condition=move || is_on.get()>
                <div class="fields">
                    <SelectionFields experiment />
                    <Keyed value=categories let:columns>
                        {columns.into_iter().map(reference).collect_view()}
                    </Keyed>
                </div>
            </When>
        </div>
    }
}

#[component]
fn SelectionFields(experiment: Binding<Experiment>) -> impl IntoView {
    let selection = experiment.lens(Experiment::selection, Experiment::set_selection);
    let criteria = [
        (Criterion::Aic, "AIC"),
        (Criterion::Bic, "BIC"),
        (Criterion::Cv, "cross-validation"),
    ];
    let mut options = labelled([(None, "Keep every feature")]);
    for (direction, way) in [
        (Direction::Forward, "Forward"),
        (Direction::Backward, "Backward"),
    ] {
        let option = |(criterion, name)| {
            (
                Some(Selection::new(direction, criterion)),
                format!("{way}, by {name}"),
            )
        };
        options.extend(criteria.map(option));
    }
    view! { <Select label="Stepwise selection" value=selection options /> }
}

#[component]
fn ReferenceField(experiment: Binding<Experiment>, column: ColumnSummary) -> impl IntoView {
    const DEFAULT: &str = "The first";
    let label = format!("Reference level of {}", column.name);
    let name = column.name.clone();
    let value = experiment.lens(
        move |experiment| experiment.reference_levels().shift_remove(&name),
        move |experiment, level| experiment.set_reference_level(&column.name, level.as_deref()),
    );
    let mut levels: Vec<String> = column.levels.into_iter().map(|(level, _)| level).collect();
    levels.sort_short_by(Ord::cmp);
    if levels.len() >= column.distinct {
        let options = optional_name_options(DEFAULT, levels);
        return view! { <Select label value options /> }.into_any();
    }
    // The page knows only the most frequent levels, so any other is typed.
    let value = TextBinding::optional(value, String::clone, |text| Ok(text.to_owned()));
    let suggestions = Some(Signal::stored(levels));
    view! { <TextField label value placeholder=DEFAULT suggestions /> }.into_any()
}
