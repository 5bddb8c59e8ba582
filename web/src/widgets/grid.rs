//! The virtual grid. Only the cells in view exist, in a table that stays put while a spacer scrolls
//! behind it.

use std::ops::Range;

use leptos::html::Div;
use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::protocol::{
    CellWindow, Peek, Sort, TableInfo, TableRef, WriteCsv, WriteCsvPart, WriteNumberedCsv,
};
use tablab_format::recipe::DataOptions;
use tablab_format::schema::ColumnType;
use tablab_forms::cells::{CELL_CHARS, fit_number};

use super::buttons::QuietButton;
use super::column_header::ColumnHeader;
use super::control_flow::ForRange;
use super::messages::ErrorAlert;
use super::part_form::PartForm;
use crate::browser;
use crate::browser::engine::WorkerError;
use crate::state::{Binding, EngineResource, downloads};

// In CSS pixels, as in grid.css.
const ROW_HEIGHT: f64 = 28.0;
const COLUMN_WIDTH: f64 = 156.0;
const GUTTER_WIDTH: f64 = 72.0;
const ROWS_IN_VIEW: usize = 12;
/// Browsers cap an element's height, so past this a pixel of scrolling stands for more than a pixel
/// of rows.
const MAX_SPACER_HEIGHT: f64 = 6e6;

#[derive(Clone, Copy, Default)]
struct ScrollPosition {
    left: f64,
    /// From 0 at the top to 1 at the bottom.
    down: f64,
}

/// The range, widened to whole pages and one more on each side, so that scrolling seldom waits.
fn paged(range: Range<usize>, page: usize) -> (usize, usize) {
    let start = (range.start / page).saturating_sub(1) * page;
    let end = (range.end / page + 2) * page;
    (start, end)
}

#[component]
pub fn Grid(
    name: &'static str,
    #[prop(into)] table: Signal<Option<TableRef>>,
    info: EngineResource<TableInfo>,
    /// With these, the columns' types can be changed.
    #[prop(optional)]
    read_options: Option<Binding<DataOptions>>,
    /// Called with a clicked row's place in the unsorted table, from 0.
    #[prop(optional, into)]
    on_row: Option<Callback<usize>>,
    /// Names what `on_row` does, such as "Explain row". The row's number follows it.
    #[prop(default = "Show row")]
    row_action: &'static str,
) -> impl IntoView {
    let frame = NodeRef::<Div>::new();
    let table = Memo::new(move |_| table.get());
    let sort = RwSignal::new(None::<Sort>);
    let scroll = RwSignal::new(ScrollPosition::default());
    let row_count = Memo::new(move |_| info.map(|table| table.rows).unwrap_or(0));
    let column_count = Memo::new(move |_| info.map(|table| table.columns.len()).unwrap_or(0));
    let hidden_rows = move || row_count.get().saturating_sub(ROWS_IN_VIEW);
    let rows = Memo::new(move |_| {
        let first = (scroll.get().down * hidden_rows() as f64).round() as usize;
        first..(first + ROWS_IN_VIEW).min(row_count.get())
    });
    let columns = Memo::new(move |_| {
        let in_view = (browser::window_width().max(1400.0) / COLUMN_WIDTH) as usize + 3;
        let scrolled_past = (scroll.get().left / COLUMN_WIDTH) as usize;
        let first = scrolled_past.saturating_sub(1).min(column_count.get());
        first..(first + in_view).min(column_count.get())
    });
    let valid_sort = move || sort.get().filter(|sort| sort.column < column_count.get());
    let cells = EngineResource::new(move || {
        Some(Peek {
            table: table.get()?,
            sort: valid_sort(),
            rows: paged(rows.get(), 40),
            columns: paged(columns.get(), 8),
        })
    });
    let on_scroll = move |_| {
        let Some(frame) = frame.try_get_untracked().flatten() else {
            return;
        };
        let max_top = f64::from(frame.scroll_height() - frame.client_height()).max(1.0);
        scroll.set(ScrollPosition {
            left: frame.scroll_left() as f64,
            down: (frame.scroll_top() as f64 / max_top).clamp(0.0, 1.0),
        });
    };
    let download = move || {
        if let Some(table) = table.get() {
            let sort = valid_sort();
            downloads::download_answer(format!("{name}.csv"), WriteCsv { table, sort });
        }
    };

    let download_numbered = move || {
        if let Some(table) = table.get() {
            let sort = valid_sort();
            downloads::download_answer(format!("{name}.csv"), WriteNumberedCsv { table, sort });
        }
    };
    let on_download = Callback::new(move |part| {
        if let Some(table) = table.get() {
            downloads::download_answer(format!("{name}.csv"), WriteCsvPart { table, part });
        }
    });
    let pixels = |length: f64| format!("{length}px");
    let width_of = move |columns: usize| pixels(GUTTER_WIDTH + COLUMN_WIDTH * columns as f64);
    let table_offset = move || pixels(COLUMN_WIDTH * columns.get().start as f64);
    let spacer_height = move || pixels((ROW_HEIGHT * hidden_rows() as f64).min(MAX_SPACER_HEIGHT));
    let retryable_error = move || cells.error.get().filter(WorkerError::is_retryable);
    let size = move || {
        let rows = text::counted(row_count.get(), "row");
        let columns = text::counted(column_count.get(), "column");
        format!("{rows} and {columns}. ")
    };
    view! {
        <div class="table" class:waiting=move || info.is_loading.get()>
            <div
                class="grid"
                role="group"
                tabindex="0"
                aria-label=name
                node_ref=frame
                on:scroll=on_scroll
            >
                <div style:width=move || width_of(column_count.get())>
                    <table
                        aria-rowcount=move || row_count.get() + 1
                        aria-colcount=move || column_count.get() + 1
                        style:margin-left=table_offset
                        style:width=move || width_of(columns.get().len())
                    >
                        <thead>
                            <tr>
                                <th scope="col">"Row"</th>
                                <ForRange range=columns let:index>
                                    <ColumnHeader index info sort read_options />
                                </ForRange>
                            </tr>
                        </thead>
                        <tbody>
                            <ForRange range=move || 0..rows.get().len() let:offset>
                                <GridRow
                                    position=move || rows.get().start + offset
                                    columns
                                    cells
                                    info
                                    on_row
                                    row_action
                                />
                            </ForRange>
                        </tbody>
                    </table>
                    <div style:height=spacer_height />
                </div>
            </div>
            <ErrorAlert error=retryable_error />
            <p class="tools">
                {size}
                <QuietButton
                    label="CSV"
                    aria_label=format!("Download {name} as CSV")
                    on_click=download
                />
                <QuietButton
                    label="With row numbers"
                    aria_label=format!("Download {name} with row numbers")
                    on_click=download_numbered
                />
            </p>
            <PartForm names=move || info.column_names() rows=row_count on_download />
        </div>
    }
}

#[component]
fn GridRow(
    /// In the sorted order.
    #[prop(into)]
    position: Signal<usize>,
    columns: Memo<Range<usize>>,
    cells: EngineResource<CellWindow>,
    info: EngineResource<TableInfo>,
    on_row: Option<Callback<usize>>,
    row_action: &'static str,
) -> impl IntoView {
    let row = move || {
        let cells = cells.get()?;
        let offset = position.get().checked_sub(cells.first_row)?;
        Some(cells.rows.get(offset)?.0)
    };
    let row_number = move || row().map(|row| text::count(row + 1));
    let on_click = move |_| {
        if let Some((on_row, row)) = on_row.zip(row()) {
            on_row.run(row);
        }
    };
    // The button is for the keyboard. Its click reaches the row's handler.
    let header = if on_row.is_some() {
        let label = move || format!("{row_action} {}", row_number().unwrap_or_default());
        view! { <button type="button" aria-label=label title=label>{row_number}</button> }
            .into_any()
    } else {
        row_number.into_any()
    };
    view! {
        <tr
            aria-rowindex=move || position.get() + 2
            class:clickable=on_row.is_some()
            on:click=on_click
        >
            <th scope="row">{header}</th>
            <ForRange range=columns let:column>
                <GridCell position column cells info />
            </ForRange>
        </tr>
    }
}

#[component]
fn GridCell(
    position: Signal<usize>,
    column: usize,
    cells: EngineResource<CellWindow>,
    info: EngineResource<TableInfo>,
) -> impl IntoView {
    // The outer `None` is a cell that has not come yet; the inner, a missing value.
    let value = Memo::new(move |_| {
        let cells = cells.get()?;
        let (_, row) = cells
            .rows
            .get(position.get().checked_sub(cells.first_row)?)?;
        row.get(column.checked_sub(cells.first_column)?).cloned()
    });
    let kind = move || Some(info.get()?.columns.get(column)?.kind);
    let is_number = move || kind() == Some(ColumnType::Number);
    let is_missing = move || *value.read() == Some(None);
    let long_text = move || {
        value
            .get()
            .flatten()
            .filter(|text| text.len() >= CELL_CHARS)
    };
    let text = move || match value.get() {
        None => String::new(),
        Some(None) => "missing".to_owned(),
        Some(Some(text)) if is_number() => fit_number(text),
        Some(Some(text)) => text,
    };
    view! {
        <td class:number=is_number class:missing=is_missing title=long_text>
            {text}
        </td>
    }
}
