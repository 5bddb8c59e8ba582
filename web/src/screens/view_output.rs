//! A view of a table, as its chart or in a grid.

use leptos::prelude::*;
use tablab_format::protocol::{Draw, TableRef};
use tablab_format::recipe::{ChartKind, View};

use crate::state::{Binding, EngineResource};
use crate::widgets::{Chart, EmptyState, ErrorAlert, Grid, When};

/// The table after the view's query.
pub fn queried(table: Memo<Option<TableRef>>, view: Binding<View>) -> Signal<Option<TableRef>> {
    Signal::derive(move || Some(table.get()?.queried(&view.get().sql)))
}

#[component]
pub fn ViewOutput(table: Memo<Option<TableRef>>, view: Binding<View>) -> impl IntoView {
    let is_table = move || view.with(|view| view.chart == ChartKind::Table);
    view! {
        <When condition=is_table>
            <ViewGrid table=queried(table, view) />
        </When>
        <When condition=move || !is_table()>
            <ViewChart table view />
        </When>
    }
}

#[component]
fn ViewGrid(table: Signal<Option<TableRef>>) -> impl IntoView {
    let info = EngineResource::open(table);
    view! {
        <ErrorAlert error=info.error />
        <Grid name="result" table info />
    }
}

#[component]
fn ViewChart(table: Memo<Option<TableRef>>, view: Binding<View>) -> impl IntoView {
    let drawn = EngineResource::new(move || {
        Some(Draw {
            table: table.get()?,
            view: view.get(),
        })
    });
    let is_ok = move || drawn.error.read().is_none();
    let figure = move || drawn.map(Clone::clone).filter(|_| is_ok());
    view! {
        <ErrorAlert error=drawn.error />
        <When condition=move || is_ok() && drawn.get().is_none()>
            <EmptyState text="Drawing…" />
        </When>
        <Chart figure />
    }
}
