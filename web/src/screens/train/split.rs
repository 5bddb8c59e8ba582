//! The form of the split: which rows train, and which are held out.

use leptos::prelude::*;
use tablab_format::recipe::{Folds, SplitKeys, SplitOptions};
use tablab_forms::{experiments, values};

use crate::state::{Binding, ProjectState, field, test_file};
use crate::widgets::{
    Button, Disclosure, FileButton, Keyed, Select, TextBinding, TextField, When,
    optional_name_options,
};

#[component]
pub fn SplitForm(state: ProjectState, split: Binding<SplitOptions>) -> impl IntoView {
    let split = split.lens(SplitOptions::keys, |split, keys| *split = keys.into());
    let percentage = |share: Binding<f64>| {
        TextBinding::new(
            share,
            |share| values::percentage_text(*share),
            values::percentage,
        )
    };
    let parse_seed = |text: &str| values::integer(text, 0, u64::MAX);
    let folds = TextBinding::new(field!(split.folds), Folds::to_string, experiments::folds);
    let seed = TextBinding::new(field!(split.seed), u64::to_string, parse_seed);
    let columns = move || optional_name_options("No: at random", state.column_names());
    let given_test_rows = move || match split.get() {
        SplitKeys {
            test: Some(sql), ..
        } => Some(format!("The test rows are those where {sql}.")),
        keys => Some(format!("The test rows are those of {}.", keys.test_file?)),
    };
    view! {
        <div class="fields">
            <TextField
                label="Sample, %"
                help="Use less for a quick first try."
                value=percentage(field!(split.sample))
            />
            <When condition=move || !split.with(SplitKeys::has_given_test_rows)>
                <TextField
                    label="Training rows, %"
                    help="The rest are kept for the test."
                    value=percentage(field!(split.train))
                />
            </When>
            <TextField
                label="Folds"
                help="Each is held out in turn. 0 is none, and `loo` leaves one row out at a time."
                value=folds
            />
            <TextField label="Seed" help="The same seed, the same models." value=seed />
            <Select label="Keep groups together" value=field!(split.group) options=columns />
            <Select label="Test on the latest, by" value=field!(split.time) options=columns />
        </div>
        <Keyed value=given_test_rows let:text>
            <p class="help">{text}</p>
        </Keyed>
        <Disclosure summary="Choose the test rows, repeat or bootstrap">
            <div class="stack">
                <TestRows state split />
                <ResamplingFields split />
            </div>
        </Disclosure>
    }
}

#[component]
fn TestRows(state: ProjectState, split: Binding<SplitKeys>) -> impl IntoView {
    let condition = TextBinding::new(
        field!(split.test),
        |sql| sql.clone().unwrap_or_default(),
        |text| Ok((!text.trim().is_empty()).then(|| text.to_owned())),
    );
    let has_file = move || split.with(|split| split.test_file.is_some());
    view! {
        <When condition=move || !has_file() || split.with(|split| split.test.is_some())>
            <TextField
                label="Test the rows where"
                class="wide"
                placeholder="A random share"
                help="A condition, such as `year = 2005` or `row_number() > 1000`. The rest train."
                value=condition
            />
        </When>
        <div class="row">
            <FileButton label="Open a test file" on_pick=test_file::choose />
            <When condition=has_file>
                <Button label="Remove the test file" on_click=move || test_file::remove(state) />
            </When>
            <span class="help">
                "It has the same columns. Its rows follow the table's, through the same steps."
            </span>
        </div>
    }
}

#[component]
fn ResamplingFields(split: Binding<SplitKeys>) -> impl IntoView {
    let repeats = TextBinding::optional(field!(split.repeats), u32::to_string, |text| {
        Ok(values::integer(text, 1, 100)? as u32)
    });
    let bootstrap = TextBinding::optional(field!(split.bootstrap), u32::to_string, |text| {
        Ok(values::integer(text, 10, 10_000)? as u32)
    });
    view! {
        <div class="fields params">
            <TextField
                label="Repeats"
                placeholder="1"
                help="Runs it all with this many seeds, to show how much the scores vary."
                value=repeats
            />
            <TextField
                label="Bootstrap resamples"
                placeholder="None"
                help="Gives the score and the coefficients a standard error and a 95% interval."
                value=bootstrap
            />
        </div>
    }
}
