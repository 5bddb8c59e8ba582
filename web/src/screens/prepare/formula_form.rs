//! The simple form of a column that is one formula, with a preview of its results.

use leptos::prelude::*;
use tablab_forms::formula::{Formula, Group, Slot, SlotKind, Template};

use super::step_columns::{ColumnSelect, StepColumns};
use crate::state::Binding;
use crate::widgets::{Keyed, Select, TextBinding, TextField, name_options};

/// Shows nothing for SQL that it cannot read back.
#[component]
pub fn FormulaFields(sql: Binding<String>, columns: StepColumns) -> impl IntoView {
    let template = move || Some(sql.with(|sql| Formula::from_sql(sql))?.template);
    let group = move || Some(template()?.group);
    let choice = move |group: Group| {
        let labels = Vec::from_iter(Template::of_group(group).map(|own| own.label.to_owned()));
        let value = sql.lens(
            |sql| {
                Formula::from_sql(sql)
                    .map_or("", |own| own.template.label)
                    .to_owned()
            },
            move |sql, label: String| {
                let chosen = Template::of_group(group).find(|own| own.label == label);
                if let Some((formula, chosen)) = Formula::from_sql(sql).zip(chosen) {
                    *sql = formula.with_template(chosen).to_sql();
                }
            },
        );
        // A fill goes by its column's type, and a copy has no other kind.
        let is_offered = !matches!(group, Group::Fill | Group::Copy);
        is_offered.then(|| view! { <Select label="Compute" value options=name_options(labels) /> })
    };
    let fields = move |template: &'static Template| {
        let field = |(index, about)| view! { <SlotField sql columns index about /> };
        template.slots.iter().enumerate().map(field).collect_view()
    };
    view! {
        <Keyed value=group children=choice />
        <Keyed value=template children=fields />
    }
}

#[component]
fn SlotField(
    sql: Binding<String>,
    columns: StepColumns,
    index: usize,
    about: &'static Slot,
) -> impl IntoView {
    let get = move |sql: &String| {
        let formula = Formula::from_sql(sql);
        formula
            .and_then(|own| own.values.get(index).cloned())
            .unwrap_or_default()
    };
    let value = sql.lens(get, move |sql, value: String| {
        let Some(mut formula) = Formula::from_sql(sql).filter(|own| index < own.values.len())
        else {
            return;
        };
        formula.values[index] = value;
        *sql = formula.to_sql();
    });
    match about.kind {
        SlotKind::Column(kind) => {
            view! { <ColumnSelect label=about.label value columns kind /> }.into_any()
        }
        _ => {
            let value = TextBinding::new(value, String::clone, |text| about.parse(text));
            view! { <TextField label=about.label value /> }.into_any()
        }
    }
}

#[component]
pub fn FormulaPreview(sql: Binding<String>, columns: StepColumns) -> impl IntoView {
    let formula = move || sql.with(|sql| Formula::from_sql(sql));
    let query = move || formula().map(|own| own.preview_sql()).unwrap_or_default();
    let cells = columns.query(Signal::derive(query), 5);
    let table = move || {
        let mut head = formula()?.columns();
        head.push("Result".to_owned());
        let cells = cells.get().filter(|_| cells.error.read().is_none())?;
        let text = |cell: &Option<String>| cell.as_deref().unwrap_or("missing").to_owned();
        let row = |(_, row): &(usize, Vec<_>)| row.iter().take(head.len()).map(text).collect();
        Some((
            head.clone(),
            Vec::<Vec<String>>::from_iter(cells.rows.iter().map(row)),
        ))
    };
    view! {
        <p class="help">{move || formula().map(|own| own.template.help)}</p>
        <Keyed value=table let:table>
            <PreviewTable head=table.0 rows=table.1 />
        </Keyed>
    }
}

/// It has no download, as its rows are only examples.
#[component]
fn PreviewTable(head: Vec<String>, rows: Vec<Vec<String>>) -> impl IntoView {
    let header = |name: String| view! { <th scope="col">{name}</th> };
    let cell = |text: String| view! { <td>{text}</td> };
    let row = |row: Vec<String>| view! { <tr>{row.into_iter().map(cell).collect_view()}</tr> };
    view! {
        <div class="scroller" role="group" tabindex="0" aria-label="Examples">
            <table>
                <thead>
                    <tr>{head.into_iter().map(header).collect_view()}</tr>
                </thead>
                <tbody>{rows.into_iter().map(row).collect_view()}</tbody>
            </table>
        </div>
    }
}
