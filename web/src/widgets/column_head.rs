//! The head of a grid's column: its name, which sorts, its type, a small histogram and its share of missing values.

use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::protocol::Sort;
use tablab_format::recipe::DataOptions;
use tablab_format::schema::{ColumnSummary, ColumnType};

use super::{select_of, when};
use crate::state::Bound;

/// `column` is its summary with the table's row count. With `reading`, its type can be changed.
pub fn head(
    index: usize,
    column: Memo<Option<(ColumnSummary, usize)>>,
    sort: RwSignal<Option<Sort>>,
    reading: Option<Bound<DataOptions>>,
) -> AnyView {
    let name = Memo::new(move |_| {
        column
            .read()
            .as_ref()
            .map(|(column, _)| column.name.clone())
            .unwrap_or_default()
    });
    let kind = move || {
        column
            .read()
            .as_ref()
            .map_or(ColumnType::Category, |(column, _)| column.kind)
    };
    let descending = move || {
        sort.get()
            .filter(|sort| sort.column == index)
            .map(|sort| sort.descending)
    };
    let cycle = move |_| {
        let next =
            untrack(descending).map_or(Some(false), |descending| (!descending).then_some(true));
        sort.set(next.map(|descending| Sort {
            column: index,
            descending,
        }));
    };
    let kind_view = match reading {
        Some(reading) => when(
            move || Some(name.get()),
            move |name| {
                let label = format!("Type of {name}");
                let bound = Bound::new(kind, move |kind| {
                    reading.update(|reading| _ = reading.types.insert(name.clone(), kind))
                });
                select_of(
                    &label,
                    bound,
                    ColumnType::ALL.map(|kind| (kind, kind.name())),
                )
            },
        ),
        None => view! { <p class="muted">{move || kind().name()}</p> }.into_any(),
    };
    view! {
        <th scope="col" aria-colindex=index + 2
            aria-sort=move || descending().map(|descending| if descending { "descending" } else { "ascending" })>
            <button type="button" class="sort" title=move || format!("Sort by {}", name.read()) on:click=cycle>{name}</button>
            {kind_view}
            {when(move || column.get(), profile)}
        </th>
    }
    .into_any()
}

fn profile((column, rows): (ColumnSummary, usize)) -> AnyView {
    let is_category = column.kind == ColumnType::Category;
    let counts = if is_category {
        column.levels.iter().map(|(_, count)| *count).collect()
    } else {
        column.histogram.clone()
    };
    let tallest = counts.iter().copied().max().unwrap_or(1).max(1) as f64;
    let bar = |(place, &count): (usize, &usize)| {
        let height = if count == 0 {
            0.0
        } else {
            (count as f64 / tallest * 20.0).max(1.0)
        };
        format!("M{place} 20v-{height:.1}h.85V20z")
    };
    let path: String = counts.iter().enumerate().map(bar).collect();
    let values = text::values_of(&column);
    let range = if is_category {
        text::counted(column.distinct, "level")
    } else {
        values.clone()
    };
    let missing = format!(
        "{} missing",
        text::percent(column.missing as f64 / rows.max(1) as f64)
    );
    view! {
        <svg viewBox=format!("0 0 {} 20", counts.len().max(6)) preserveAspectRatio="none" aria-hidden="true"><path d=path /></svg>
        <p class="muted" title=values>{range}</p>
        <p class={if column.missing > 0 { "gappy" } else { "muted" }}>{missing}</p>
    }
    .into_any()
}
