//! A view of a table, as its chart or in a grid.

use leptos::prelude::*;
use tablab_charts::Selection;
use tablab_format::protocol::{DrawAnnotated, RowsOfMark, TableRef};
use tablab_format::recipe::{ChartKind, View};

use crate::browser::engine;
use crate::state::{AsyncScope, Binding, ComputedTable, EngineResource};
use crate::widgets::{AnnotatedChart, Button, EmptyState, ErrorAlert, Grid, Keyed, When};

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
        Some(DrawAnnotated {
            table: table.get()?,
            view: view.get(),
        })
    });
    let is_ok = move || drawn.error.read().is_none();
    let figure = move || drawn.map(Clone::clone).filter(|_| is_ok());

    let rows = RwSignal::new(None::<ComputedTable>);
    let rows_error = RwSignal::new(None);
    Effect::new(move || {
        view.with(|_| table.track());
        rows.set(None);
        rows_error.set(None);
    });
    let scope = AsyncScope::new();
    let on_select = move |Selection { series, index }| {
        let view = untrack(|| view.get());
        let has_rows = !matches!(
            view.chart,
            ChartKind::Line | ChartKind::Area | ChartKind::Correlation
        );
        let Some(table) = table.get_untracked().filter(|_| has_rows) else {
            return;
        };
        let request = RowsOfMark {
            table,
            view,
            series,
            index,
        };
        scope.spawn(async move {
            let answer = engine::call_with_files(request).await;
            let show = |((), mut blobs): ((), Vec<_>)| {
                rows.set(blobs.pop().map(ComputedTable::new));
            };
            rows_error.set(answer.map(show).err());
        });
    };
    view! {
        <ErrorAlert error=drawn.error />
        <When condition=move || is_ok() && drawn.get().is_none()>
            <EmptyState text="Drawing…" />
        </When>
        <AnnotatedChart figure on_select=Callback::new(on_select) />
        <ErrorAlert error=rows_error />
        <Keyed value=move || rows.read().as_ref().map(ComputedTable::table) let:table>
            <div class="row space-between">
                <h3>"The rows behind the mark that you chose"</h3>
                <Button label="Hide these rows" on_click=move || rows.set(None) />
            </div>
            <ViewGrid table=Signal::stored(Some(table)) />
        </Keyed>
    }
}
