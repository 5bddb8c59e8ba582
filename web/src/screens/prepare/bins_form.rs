//! The simple form of a column that sorts a number into bins.

use leptos::prelude::*;
use tablab_format::schema::ColumnType;
use tablab_forms::bins::Bins;
use tablab_forms::values;

use super::step_columns::{ColumnSelect, StepColumns};
use crate::state::{Binding, field};
use crate::widgets::{TextBinding, TextField, When};

/// Shows nothing for SQL that it cannot read back.
#[component]
pub fn BinsForm(sql: Binding<String>, columns: StepColumns) -> impl IntoView {
    view! {
        <When condition=move || sql.with(|sql| Bins::from_sql(sql).is_some())>
            <BinsFields sql columns />
        </When>
    }
}

#[component]
fn BinsFields(sql: Binding<String>, columns: StepColumns) -> impl IntoView {
    let bins = sql.optional_lens(|sql| Bins::from_sql(sql), |sql, bins| *sql = bins.to_sql())?;
    let column = bins.lens(
        |bins| bins.column.clone(),
        move |bins, name| {
            let summary = untrack(|| columns.summary(&name));
            let range = summary.and_then(|column| column.min.zip(column.max));
            let (min, max) = range.unwrap_or((0.0, 1.0));
            *bins = Bins::for_range(&name, min, max);
        },
    );
    let edges = TextBinding::new(
        field!(bins.edges),
        |edges| {
            edges
                .iter()
                .map(f64::to_string)
                .collect::<Vec<_>>()
                .join(", ")
        },
        values::increasing_numbers,
    );
    Some(view! {
        <ColumnSelect value=column columns kind=Some(ColumnType::Number) />
        <TextField label="Edges" help="A value on an edge goes up." value=edges />
    })
}
