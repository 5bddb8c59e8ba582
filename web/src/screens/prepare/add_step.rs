//! The buttons that add a step, each of which starts from a column that suits it.

use leptos::prelude::*;
use tablab_format::recipe::Action;
use tablab_format::schema::{ColumnSummary, ColumnType};
use tablab_forms::bins::Bins;
use tablab_forms::filter::{self, Condition};
use tablab_forms::formula::{Formula, Group};
use tablab_forms::recode::Recode;
use tablab_forms::{columns, quote_identifier, steps};

use super::fill_form::FillForm;
use super::rename_form::RenameForm;
use crate::state::ProjectState;
use crate::widgets::{Button, When};

/// The forms that are filled in before they change anything.
#[derive(Clone, Copy, PartialEq)]
enum OpenForm {
    Fill,
    Rename,
}

#[component]
pub fn AddStep(
    state: ProjectState,
    on_add: Callback<Action>,
    /// Called when a form opens here.
    #[prop(into)]
    on_open: Callback<()>,
) -> impl IntoView {
    let open_form = RwSignal::new(None);
    let open = move |form: OpenForm| {
        on_open.run(());
        open_form.set(Some(form));
    };
    let on_close = Callback::new(move |()| open_form.set(None));
    let on_add = Callback::new(move |action| {
        open_form.set(None);
        on_add.run(action);
    });
    let first_column = move || state.column_names().into_iter().next().unwrap_or_default();
    let add_filter = move || {
        let sql = filter::write(&[Condition::present(&first_column())], |_| false);
        on_add.run(Action::Filter(sql));
    };
    let add_drop = move || on_add.run(Action::Drop(Vec::new()));
    let add_column = move || {
        let name = columns::unused_name("new_column", &state.column_names());
        let sql = quote_identifier(&first_column());
        on_add.run(Action::Derive { name, sql });
    };
    let derive_button =
        move |label: &'static str, write: fn(&[ColumnSummary]) -> Option<String>| {
            let sql = move || state.cleaned.map(|table| write(&table.columns)).flatten();
            let add = move || {
                if let Some(sql) = sql() {
                    let name = steps::default_name(&sql, &state.column_names()).unwrap_or_default();
                    on_add.run(Action::Derive { name, sql });
                }
            };
            view! { <Button label enabled=move || sql().is_some() on_click=add /> }
        };
    let is_read = move || state.cleaned.get().is_some();
    view! {
        <When condition=move || open_form.get() == Some(OpenForm::Fill)>
            <FillForm state on_add on_close />
        </When>
        <When condition=move || open_form.get() == Some(OpenForm::Rename)>
            <RenameForm state on_close />
        </When>
        <div class="step-buttons">
            <span class="muted">"Clean:"</span>
            <div class="row">
                <Button label="Filter rows" on_click=add_filter />
                <Button label="Drop repeated rows" on_click=move || on_add.run(Action::Distinct) />
                <Button label="Drop columns" on_click=add_drop />
                <Button
                    label="Rename a column"
                    enabled=is_read
                    on_click=move || open(OpenForm::Rename)
                />
                <Button
                    label="Fill missing values"
                    enabled=is_read
                    on_click=move || open(OpenForm::Fill)
                />
                {derive_button("Recode or merge levels", recode_sql)}
            </div>
            <span class="muted">"Make a column:"</span>
            <div class="row">
                {derive_button("Split or extract text", text_sql)}
                {derive_button("Logarithm or arithmetic", number_sql)}
                {derive_button("Part of a date", date_sql)}
                {derive_button("Bin a number", bins_sql)}
                <Button label="Add a column" on_click=add_column />
            </div>
        </div>
    }
}

fn of_kind(columns: &[ColumnSummary], kind: ColumnType) -> Vec<&ColumnSummary> {
    Vec::from_iter(columns.iter().filter(|column| column.kind == kind))
}

/// The last category with a few levels, which is the newest.
fn recode_sql(columns: &[ColumnSummary]) -> Option<String> {
    let column = columns.iter().max_by_key(|column| {
        let is_category = column.kind == ColumnType::Category;
        (is_category, (3..=100).contains(&column.distinct))
    })?;
    Some(Recode::new(&column.name, column.kind != ColumnType::Category).to_sql())
}

/// The text with the most different values.
fn text_sql(columns: &[ColumnSummary]) -> Option<String> {
    let texts = of_kind(columns, ColumnType::Category).into_iter();
    let column = texts.rev().max_by_key(|column| column.distinct)?;
    Some(Formula::for_column(Group::Text, column)?.to_sql())
}

fn number_sql(columns: &[ColumnSummary]) -> Option<String> {
    Some(Formula::for_column(Group::Number, measured_column(columns)?)?.to_sql())
}

fn date_sql(columns: &[ColumnSummary]) -> Option<String> {
    let column = *of_kind(columns, ColumnType::Datetime).first()?;
    Some(Formula::for_column(Group::Date, column)?.to_sql())
}

fn bins_sql(columns: &[ColumnSummary]) -> Option<String> {
    let ColumnSummary { name, min, max, .. } = measured_column(columns)?;
    Some(Bins::for_range(name, min.unwrap_or(0.0), max.unwrap_or(1.0)).to_sql())
}

/// The first numeric column with many values that does not just number the rows.
fn measured_column(columns: &[ColumnSummary]) -> Option<&ColumnSummary> {
    let numbers_the_rows = |column: &ColumnSummary| {
        let rows = column.histogram.iter().sum::<usize>() as f64;
        rows - 1.0 == column.max.unwrap_or(0.0) - column.min.unwrap_or(0.0)
    };
    let numeric = of_kind(columns, ColumnType::Number).into_iter();
    numeric
        .rev()
        .max_by_key(|column| (!numbers_the_rows(column), column.distinct.min(20)))
}
