//! The virtual grid. Only the cells in view exist, in a table that stays put while a spacer scrolls behind it.

use std::ops::Range;

use leptos::html::Div;
use leptos::prelude::*;
use tablab_charts::text;
use tablab_format::protocol::{Peek, Sort, TableInfo, TableRef, WriteCsv};
use tablab_format::recipe::DataOptions;
use tablab_format::schema::ColumnType;

use super::{column_head, each, quiet, trouble};
use crate::state::{Bound, Remote, remote, sharing};

// In CSS pixels, as in grid.css.
const ROW: f64 = 28.0;
const COLUMN: f64 = 156.0;
const GUTTER: f64 = 72.0;
const ROWS_IN_VIEW: usize = 12;
/// Browsers cap an element's height, so past this a pixel of scrolling stands for more than a pixel of rows.
const TALLEST_SPACER: f64 = 6e6;

/// The range, widened to whole pages and one more on each side, so that scrolling seldom waits.
fn paged(range: Range<usize>, page: usize) -> (usize, usize) {
    (
        (range.start / page).saturating_sub(1) * page,
        (range.end / page + 2) * page,
    )
}

pub fn grid(
    name: &'static str,
    table: impl Fn() -> Option<TableRef> + Send + Sync + 'static,
    opened: Remote<TableInfo>,
    reading: Option<Bound<DataOptions>>,
) -> AnyView {
    let frame = NodeRef::<Div>::new();
    let table = Memo::new(move |_| table());
    let sort = RwSignal::new(None::<Sort>);
    let scrolled = RwSignal::new((0.0, 0.0));
    let size = Memo::new(move |_| {
        opened
            .map(|table| (table.rows, table.columns.len()))
            .unwrap_or_default()
    });
    let rows_hidden = move || size.get().0.saturating_sub(ROWS_IN_VIEW);
    let rows = Memo::new(move |_| {
        let first = (scrolled.get().1 * rows_hidden() as f64).round() as usize;
        first..(first + ROWS_IN_VIEW).min(size.get().0)
    });
    let columns = Memo::new(move |_| {
        let screen = window()
            .inner_width()
            .ok()
            .and_then(|width| width.as_f64())
            .unwrap_or(0.0)
            .max(1400.0);
        let first = ((scrolled.get().0 / COLUMN) as usize)
            .saturating_sub(1)
            .min(size.get().1);
        first..(first + (screen / COLUMN) as usize + 3).min(size.get().1)
    });
    let valid_sort = move || sort.get().filter(|sort| sort.column < size.get().1);
    let cells = remote(move || {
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
        let reach = f64::from(frame.scroll_height() - frame.client_height()).max(1.0);
        scrolled.set((
            frame.scroll_left() as f64,
            (frame.scroll_top() as f64 / reach).clamp(0.0, 1.0),
        ));
    };

    let line = move |slot: usize| {
        let place = move || rows.get().start + slot;
        let cell = move |column: usize| {
            // Outside is a cell that has not come yet; inside, a missing value.
            let value = Memo::new(move |_| {
                let cells = cells.get()?;
                let (_, row) = cells.rows.get(place().checked_sub(cells.first_row)?)?;
                row.get(column.checked_sub(cells.first_column)?).cloned()
            });
            let is_number = move || {
                opened.map(|table| table.columns.get(column).map(|one| one.kind))
                    == Some(Some(ColumnType::Number))
            };
            let shown = move || {
                value
                    .get()
                    .map(|value| value.unwrap_or_else(|| "missing".to_owned()))
                    .unwrap_or_default()
            };
            let in_full = move || value.get().flatten().filter(|text| text.len() > 16);
            view! { <td class:number=is_number class:absent=move || *value.read() == Some(None) title=in_full>{shown}</td> }
        };
        let number = move || {
            let cells = cells.get()?;
            Some(text::count(
                cells.rows.get(place().checked_sub(cells.first_row)?)?.0 + 1,
            ))
        };
        view! { <tr aria-rowindex=move || place() + 2><th scope="row">{number}</th>{each(move || columns.get(), cell)}</tr> }
    };
    let head = move |index: usize| {
        let column = Memo::new(move |_| {
            opened
                .map(|table| Some((table.columns.get(index)?.clone(), table.rows)))
                .flatten()
        });
        column_head::head(index, column, sort, reading)
    };
    let pixels = |length: f64| format!("{length}px");
    let download = move || {
        if let Some(table) = table.get() {
            sharing::download_answer(
                format!("{name}.csv"),
                WriteCsv {
                    table,
                    sort: valid_sort(),
                },
            );
        }
    };
    let shape = move || {
        format!(
            "{} and {}. ",
            text::counted(size.get().0, "row"),
            text::counted(size.get().1, "column")
        )
    };
    view! {
        <div class="table" class:waiting=move || opened.busy.get()>
            <div class="grid" role="group" tabindex="0" aria-label=name node_ref=frame on:scroll=on_scroll>
                <div style:width=move || pixels(GUTTER + COLUMN * size.get().1 as f64)>
                    <table aria-rowcount=move || size.get().0 + 1 aria-colcount=move || size.get().1 + 1
                        style:margin-left=move || pixels(COLUMN * columns.get().start as f64)
                        style:width=move || pixels(GUTTER + COLUMN * columns.get().len() as f64)>
                        <thead><tr><th scope="col">"Row"</th>{each(move || columns.get(), head)}</tr></thead>
                        <tbody>{each(move || 0..rows.get().len(), line)}</tbody>
                    </table>
                    <div style:height=move || pixels((ROW * rows_hidden() as f64).min(TALLEST_SPACER)) />
                </div>
            </div>
            {trouble(move || cells.trouble.get().filter(|trouble| trouble.may_pass()))}
            <p class="tools">{shape}{quiet("CSV", format!("Download {name} as CSV"), download)}</p>
        </div>
    }
    .into_any()
}
