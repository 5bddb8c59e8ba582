//! The form of each kind of step. The simple forms write SQL and read it back, so the two always
//! agree.

use leptos::prelude::*;
use tablab_format::note::InputError;
use tablab_format::recipe::Action;

use super::bins_form::BinsForm;
use super::filter_form::FilterForm;
use super::step_columns::StepColumns;
use crate::state::Binding;
use crate::widgets::{Checklist, ErrorText, Keyed, TextField};

const FILTER_HELP: &str = "Such as `age >= 18 OR city IN ('Oslo', 'Rome')`.";
const DERIVE_HELP: &str = "Such as `price / weight`, `YEAR(sold)` or \
                           `CASE WHEN age < 18 THEN 'child' ELSE 'adult' END`.";

#[component]
pub fn StepForm(
    action: Binding<Action>,
    columns: StepColumns,
    #[prop(into)] error: Signal<Option<InputError>>,
) -> impl IntoView {
    let sql = sql_of(action);
    let kind = move || Some(action.with(std::mem::discriminant));
    let form = move |_| match action.get() {
        Action::Filter(_) => view! {
            <FilterForm sql columns />
            <TextField label="As SQL" help=FILTER_HELP value=sql sql_error=error />
        }
        .into_any(),
        Action::Derive { .. } => view! {
            <div class="fields">
                <TextField label="Name of the column" value=derived_name_of(action) />
                <BinsForm sql columns />
            </div>
            <TextField label="As SQL" help=DERIVE_HELP value=sql sql_error=error />
        }
        .into_any(),
        Action::Drop(_) => view! {
            <Checklist
                legend="Columns to drop"
                names=move || columns.names()
                checked=dropped_columns_of(action)
            />
            <Keyed value=move || error.get() let:error>
                <ErrorText message=error.message />
            </Keyed>
        }
        .into_any(),
        Action::Distinct => view! {
            <p class="help">"Of rows that agree in every column, the first is kept."</p>
        }
        .into_any(),
    };
    view! {
        <div class="stack form">
            <Keyed value=kind children=form />
        </div>
    }
}

fn sql_of(action: Binding<Action>) -> Binding<String> {
    action.lens(
        |action| match action {
            Action::Filter(sql) | Action::Derive { sql, .. } => sql.clone(),
            _ => String::new(),
        },
        |action, text| {
            if let Action::Filter(sql) | Action::Derive { sql, .. } = action {
                *sql = text;
            }
        },
    )
}

fn derived_name_of(action: Binding<Action>) -> Binding<String> {
    action.lens(
        |action| match action {
            Action::Derive { name, .. } => name.clone(),
            _ => String::new(),
        },
        |action, text| {
            if let Action::Derive { name, .. } = action {
                *name = text;
            }
        },
    )
}

fn dropped_columns_of(action: Binding<Action>) -> Binding<Vec<String>> {
    action.lens(
        |action| match action {
            Action::Drop(names) => names.clone(),
            _ => Vec::new(),
        },
        |action, names| *action = Action::Drop(names),
    )
}
