//! The header of a grid's column: its name, which sorts, its type, a small histogram and its share
//! of missing values.

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::protocol::{Sort, TableInfo};
use tablab_format::recipe::DataOptions;
use tablab_format::schema::{ColumnSummary, ColumnType};

use super::control_flow::Keyed;
use super::select::{Select, labelled};
use crate::state::{Binding, EngineResource};

#[component]
pub fn ColumnHeader(
    index: usize,
    info: EngineResource<TableInfo>,
    sort: RwSignal<Option<Sort>>,
    /// With these, the column's type can be changed.
    read_options: Option<Binding<DataOptions>>,
) -> impl IntoView {
    let column = Memo::new(move |_| info.get()?.columns.get(index).cloned());
    let name = Memo::new(move |_| column.get().map(|column| column.name).unwrap_or_default());
    let kind = move || {
        column
            .get()
            .map_or(ColumnType::Category, |column| column.kind)
    };
    let is_descending = move || {
        let sort = sort.get().filter(|sort| sort.column == index)?;
        Some(sort.descending)
    };
    let cycle_sort = move |_| {
        let next = match untrack(is_descending) {
            None => Some(false),
            Some(false) => Some(true),
            Some(true) => None,
        };
        sort.set(next.map(|descending| Sort {
            column: index,
            descending,
        }));
    };
    let aria_sort = move || match is_descending()? {
        true => Some("descending"),
        false => Some("ascending"),
    };
    let column_type = match read_options {
        Some(read_options) => view! {
            <Keyed value=move || Some(name.get()) let:name>
                <TypeSelect name kind read_options />
            </Keyed>
        }
        .into_any(),
        None => view! { <p class="muted">{move || kind().name()}</p> }.into_any(),
    };
    let title = move || format!("Sort by {}", name.read());
    let column_and_rows = move || Some((column.get()?, info.get()?.rows));
    let profile = |(column, rows)| view! { <ColumnProfile column rows /> };
    view! {
        <th scope="col" aria-colindex=index + 2 aria-sort=aria_sort>
            <button type="button" class="sort" title=title on:click=cycle_sort>
                {name}
            </button>
            {column_type}
            <Keyed value=column_and_rows children=profile />
        </th>
    }
}

#[component]
fn TypeSelect(
    name: String,
    #[prop(into)] kind: Signal<ColumnType>,
    read_options: Binding<DataOptions>,
) -> impl IntoView {
    let label = format!("Type of {name}");
    let set_kind = move |kind| {
        read_options.update(|options| _ = options.types.insert(name.clone(), kind));
    };
    let value = Binding::new(move || kind.get(), set_kind);
    let options = labelled(ColumnType::ALL.map(|kind| (kind, kind.name())));
    view! { <Select label value options /> }
}

#[component]
fn ColumnProfile(column: ColumnSummary, rows: usize) -> impl IntoView {
    let is_category = column.kind == ColumnType::Category;
    let counts = if is_category {
        column.levels.iter().map(|(_, count)| *count).collect()
    } else {
        column.histogram.clone()
    };
    let max_count = counts.iter().copied().max().unwrap_or(1).max(1) as f64;
    let bar = |(index, &count): (usize, &usize)| {
        let height = if count == 0 {
            0.0
        } else {
            (count as f64 / max_count * 20.0).max(1.0)
        };
        format!("M{index} 20v-{height:.1}h.85V20z")
    };
    let path: String = counts.iter().enumerate().map(bar).collect();
    let view_box = format!("0 0 {} 20", counts.len().max(6));
    let values = text::values_of(&column);
    let range = if is_category {
        text::counted(column.distinct, "level")
    } else {
        values.clone()
    };
    let missing = text::percent(column.missing as f64 / rows.max(1) as f64);
    let missing_class = if column.missing > 0 {
        "has-missing"
    } else {
        "muted"
    };
    view! {
        <svg viewBox=view_box preserveAspectRatio="none" aria-hidden="true">
            <path d=path />
        </svg>
        <p class="muted" title=values>{range}</p>
        <p class=missing_class>{format!("{missing} missing")}</p>
    }
}
