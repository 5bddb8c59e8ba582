//! The form of the split: which rows train, and which are held out.

use leptos::prelude::*;
use tablab_format::recipe::SplitOptions;
use tablab_forms::values;

use crate::state::{Binding, ProjectState, field};
use crate::widgets::{Select, TextBinding, TextField, optional_name_options};

#[component]
pub fn SplitForm(state: ProjectState, split: Binding<SplitOptions>) -> impl IntoView {
    let percentage = |share: Binding<f64>| {
        TextBinding::new(
            share,
            |share| values::percentage_text(*share),
            values::percentage,
        )
    };
    let parse_folds = |text: &str| match values::integer(text, 0, 100)? {
        1 => Err("One fold leaves nothing to judge by. Type 0, or 2 and up.".to_owned()),
        folds => Ok(folds as u32),
    };
    let parse_seed = |text: &str| values::integer(text, 0, u64::MAX);
    let folds = TextBinding::new(field!(split.folds), u32::to_string, parse_folds);
    let seed = TextBinding::new(field!(split.seed), u64::to_string, parse_seed);
    let columns = move || optional_name_options("No: at random", state.column_names());
    view! {
        <div class="fields">
            <TextField
                label="Sample, %"
                help="Use less for a quick first try."
                value=percentage(field!(split.sample))
            />
            <TextField
                label="Training rows, %"
                help="The rest are kept for the test."
                value=percentage(field!(split.train))
            />
            <TextField label="Folds" help="Each is held out in turn. 0 is none." value=folds />
            <TextField label="Seed" help="The same seed, the same models." value=seed />
            <Select label="Keep groups together" value=field!(split.group) options=columns />
            <Select label="Train on the past, by" value=field!(split.time) options=columns />
        </div>
    }
}
