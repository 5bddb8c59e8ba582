//! The form of the split: which rows train, and which judge.

use leptos::prelude::*;
use tablab_format::recipe::SplitOptions;
use tablab_forms::values;

use crate::field;
use crate::state::{Bench, Bound};
use crate::widgets::{Field, options, select};

pub fn form(bench: Bench, split: Bound<SplitOptions>) -> AnyView {
    let share = |label, help, value| {
        Field::new(label).help(help).parsed(
            value,
            |share| values::percentage_text(*share),
            values::percentage,
        )
    };
    let folds = |text: &str| match values::whole(text, 0, 100)? {
        1 => Err("One fold leaves nothing to judge by. Type 0, or 2 and up.".to_owned()),
        folds => Ok(folds as u32),
    };
    let column = move |label, value| {
        select(label, value, move || {
            options("No: at random", bench.column_names())
        })
    };
    view! {
        <div class="fields">
            {share("Sample, %", "Use less for a quick first try.", field!(split.sample))}
            {share("Training rows, %", "The rest are kept for the test.", field!(split.train))}
            {Field::new("Folds").help("Each is held out in turn. 0 is none.").parsed(field!(split.folds), u32::to_string, folds)}
            {Field::new("Seed").help("The same seed, the same models.").parsed(field!(split.seed), u64::to_string, |text| values::whole(text, 0, u64::MAX))}
            {column("Keep groups together", field!(split.group))}
            {column("Train on the past, by", field!(split.time))}
        </div>
    }
    .into_any()
}
