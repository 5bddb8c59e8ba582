//! Filling missing values: with a value, which is a step, or with one that each model learns.

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::recipe::Action;
use tablab_format::schema::{ColumnSummary, ColumnType};
use tablab_format::short_sort::ShortSort;
use tablab_forms::formula::{Formula, Group};
use tablab_forms::imputation::{self, Imputation};

use crate::state::{Binding, ProjectState};
use crate::widgets::{Button, Keyed, Select};

const WHY: &str = "It is learned from rows, so each model computes it from its training rows \
    alone. Otherwise the test rows would leak into training. The cleaned table therefore still \
    shows these values as missing.";
/// Its place in the list of ways to fill, after the imputations.
const FIXED_VALUE: usize = Imputation::ALL.len();

#[component]
pub fn FillForm(
    state: ProjectState,
    on_add: Callback<Action>,
    on_close: Callback<()>,
) -> impl IntoView {
    let mut columns = state.cleaned.columns();
    columns.sort_short_by_key(|column| column.missing == 0);
    let label = |column: &ColumnSummary| {
        format!("{} ({} missing)", column.name, text::count(column.missing))
    };
    let options = Vec::from_iter(columns.iter().map(label).enumerate());
    let columns = StoredValue::new(columns);
    let place = Binding::local(0);
    let column = move || columns.read_value().get(place.get()).cloned();
    let ways = move || {
        let suits = |imputation: Imputation| match column().map(|column| column.kind) {
            Some(ColumnType::Number) => true,
            Some(ColumnType::Category) => imputation == Imputation::MostFrequent,
            _ => false,
        };
        let learned = Imputation::ALL.into_iter().enumerate();
        let learned = learned.filter(|(_, own)| suits(*own));
        let mut ways =
            Vec::from_iter(learned.map(|(at, own)| (at, format!("The {}", own.words()))));
        ways.push((FIXED_VALUE, "A value that I type".to_owned()));
        ways
    };
    let chosen_way = Binding::local(0);
    let way = Binding::new(
        move || {
            let is_offered = ways().iter().any(|(way, _)| *way == chosen_way.get());
            if is_offered {
                chosen_way.get()
            } else {
                FIXED_VALUE
            }
        },
        move |way| chosen_way.set(way),
    );
    let learned = move || Imputation::ALL.get(way.get()).copied();
    let help = move || {
        let Some(learned) = learned() else {
            return "This adds a step, where you type the value.".to_owned();
        };
        let replaced = state
            .recipe
            .with(imputation::common)
            .filter(|own| *own != learned);
        let replaced = replaced.map(|own| {
            let words = own.words();
            format!(" This replaces the {words}. To keep that, fill this column with a value.")
        });
        let reach = reach(learned);
        format!(
            "One rule fills {reach}.{} {WHY}",
            replaced.unwrap_or_default()
        )
    };
    let fill = move || {
        if let Some(learned) = learned() {
            state
                .recipe
                .update(|recipe| imputation::set(recipe, Some(learned)));
            return on_close.run(());
        }
        if let Some(formula) = column().and_then(|own| Formula::for_column(Group::Fill, &own)) {
            let name = formula.default_name();
            let sql = formula.to_sql();
            on_add.run(Action::Derive { name, sql });
        }
    };
    view! {
        <div class="stack form">
            <div class="fields">
                <Select label="Column" value=place options />
                <Select label="Fill with" value=way options=ways />
                <Button label="Fill" class="primary" on_click=fill />
                <Button label="Cancel" on_click=on_close />
            </div>
            <p class="help" role="status">{help}</p>
        </div>
    }
}

fn reach(imputation: Imputation) -> &'static str {
    match imputation {
        Imputation::MostFrequent => "every number and category",
        _ => "every column of numbers",
    }
}

/// Says that the models fill missing values, if they all do so in one way.
#[component]
pub fn LearnedFill(state: ProjectState) -> impl IntoView {
    let remove = move || state.recipe.update(|recipe| imputation::set(recipe, None));
    let rule = |own| format!("Training fills {} with its {}. ", reach(own), own.words());
    view! {
        <Keyed value=move || state.recipe.with(imputation::common) let:learned>
            <div class="note">
                <p>
                    <strong>{rule(learned)}</strong>
                    {WHY}
                </p>
                <Button label="Stop filling" on_click=remove />
            </div>
        </Keyed>
    }
}
