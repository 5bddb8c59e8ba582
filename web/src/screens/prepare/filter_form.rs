//! The simple form of a filter: conditions that must all hold.

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::schema::ColumnType;
use tablab_forms::filter::{self, Condition, Operator};

use super::step_columns::{ColumnSelect, StepColumns, may_be_numeric};
use crate::state::{Binding, field};
use crate::widgets::{Button, ForRange, Keyed, QuietButton, Select, TextField, When, labelled};

/// Shows nothing for SQL that it cannot read back.
#[component]
pub fn FilterForm(sql: Binding<String>, columns: StepColumns) -> impl IntoView {
    let is_numeric = move |name: &str| may_be_numeric(&untrack(|| columns.summary(name)));
    let conditions = sql.lens(
        |sql| filter::read(sql).unwrap_or_default(),
        move |sql, conditions| *sql = filter::write(&conditions, is_numeric),
    );
    let row = move |index: usize| {
        let condition = conditions.item(index)?;
        Some(view! { <ConditionRow conditions condition index columns /> })
    };
    let add = move || {
        conditions.update(|conditions| {
            conditions.extend(
                conditions
                    .last()
                    .map(|last| Condition::present(&last.column)),
            );
        });
    };
    view! {
        <ForRange range=move || conditions.indices() children=row />
        <When condition=move || !conditions.with(Vec::is_empty)>
            <div class="row">
                <Button label="And…" on_click=add />
            </div>
        </When>
    }
}

#[component]
fn ConditionRow(
    conditions: Binding<Vec<Condition>>,
    condition: Binding<Condition>,
    index: usize,
    columns: StepColumns,
) -> impl IntoView {
    // A new column or operator starts from a value that makes sense for it, not from an error.
    let column = condition.lens(
        |condition| condition.column.clone(),
        move |condition, column| {
            condition.value = initial_value(columns, &column).unwrap_or_default();
            condition.column = column;
        },
    );
    let operator = condition.lens(
        |condition| condition.operator,
        move |condition, operator| {
            if !condition.operator.takes_value() {
                condition.value = initial_value(columns, &condition.column).unwrap_or_default();
            }
            condition.operator = operator;
        },
    );
    let operators = labelled(Operator::ALL.map(|(operator, _, label)| (operator, label)));
    let value_label = move || match operator.get() {
        operator if operator.takes_list() => Some("Values, with commas"),
        operator if operator.takes_value() => Some("Value"),
        _ => None,
    };
    let levels = Signal::derive(move || {
        let levels = columns.summary(&column.get()).map(|column| column.levels);
        levels
            .into_iter()
            .flatten()
            .map(|(level, _)| level)
            .collect()
    });
    let has_others = move || conditions.with(Vec::len) > 1;
    view! {
        <div class="fields">
            <ColumnSelect value=column columns />
            <Select label="Test" value=operator options=operators />
            <Keyed value=value_label let:label>
                <TextField label value=field!(condition.value) suggestions=Some(levels) />
            </Keyed>
            <When condition=has_others>
                <QuietButton
                    label="Remove"
                    aria_label=format!("Remove condition {}", index + 1)
                    on_click=move || conditions.remove(index)
                />
            </When>
        </div>
    }
}

/// The column's minimum, or else one of its levels.
fn initial_value(columns: StepColumns, name: &str) -> Option<String> {
    let column = untrack(|| columns.summary(name))?;
    match column.min {
        Some(min) if column.kind == ColumnType::Datetime => Some(text::datetime(min)),
        Some(min) => Some(min.to_string()),
        None => column
            .levels
            .into_iter()
            .map(|(level, _)| level)
            .find(|level| !level.contains(',')),
    }
}
