//! The form of each kind of step. The simple forms write SQL and read it back, so the two always
//! agree.

use leptos::prelude::*;
use tablab_format::note::InputError;
use tablab_format::recipe::Action;
use tablab_forms::formula::Formula;
use tablab_forms::recode::Recode;
use tablab_forms::steps;

use super::bins_form::BinsForm;
use super::filter_form::FilterForm;
use super::formula_form::{FormulaFields, FormulaPreview};
use super::recode_form::{RecodeColumn, RecodeLevels};
use super::step_columns::StepColumns;
use crate::state::Binding;
use crate::widgets::{ColumnPicker, ErrorAlert, ErrorText, Keyed, TextField, When};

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
    let kind = move || {
        columns
            .info
            .get()
            .map(|_| action.with(std::mem::discriminant))
    };
    let form = move |_| match action.get() {
        Action::Filter(_) => view! {
            <FilterForm sql columns />
            <TextField label="As SQL" help=FILTER_HELP value=sql sql_error=error />
        }
        .into_any(),
        Action::Derive { .. } => view! { <DeriveForm action columns error /> }.into_any(),
        Action::Drop(_) => view! {
            <ColumnPicker
                legend="Columns to drop"
                columns=move || columns.info.columns()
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
            <ErrorAlert error=columns.info.error />
            <Keyed value=kind children=form />
        </div>
    }
}

#[component]
fn DeriveForm(
    action: Binding<Action>,
    columns: StepColumns,
    error: Signal<Option<InputError>>,
) -> impl IntoView {
    let sql = sql_of(action);
    // Through the simple forms, a name that the user has not chosen follows the formula.
    let form_sql = Binding::new(
        move || sql.get(),
        move |new| {
            action.update(|action| steps::set_sql(action, new, &untrack(|| columns.names())))
        },
    );
    let name = derived_name_of(action);
    let is_formula = move || sql.with(|sql| Formula::from_sql(sql).is_some());
    let is_recode = move || sql.with(|sql| Recode::from_sql(sql).is_some());
    let replaced = move || {
        let column = columns.summary(name.get().trim())?;
        Some(format!(
            "It replaces {}. Give it another name to keep both.",
            column.name
        ))
    };
    view! {
        <div class="fields">
            <FormulaFields sql=form_sql columns />
            <BinsForm sql=form_sql columns />
            <When condition=is_recode>
                <RecodeColumn sql=form_sql columns />
            </When>
            <TextField label="Name of the column" value=name />
            <p class="aside">{replaced}</p>
        </div>
        <When condition=is_formula>
            <FormulaPreview sql columns />
        </When>
        <When condition=is_recode>
            <RecodeLevels sql columns />
        </When>
        <TextField label="As SQL" help=DERIVE_HELP value=sql sql_error=error />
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
