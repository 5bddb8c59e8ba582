//! Small tables, which the page holds whole.

use leptos::prelude::*;
use tablab_charts::{TextTable, text};

use super::buttons::QuietButton;
use crate::browser::files;

/// Columns of numbers line up on the right, and sentences wrap.
pub fn cell_class(table: &TextTable, column: usize) -> &'static str {
    let cells = || table.rows.iter().take(50).filter_map(|row| row.get(column));
    let is_number = |cell: &String| {
        cell.chars()
            .all(|sign| "0123456789.,−-–e%< ".contains(sign))
    };
    match () {
        _ if cells().all(is_number) => "number",
        _ if cells().any(|cell| cell.len() > 50) => "sentence",
        _ => "",
    }
}

/// A frame that scrolls sideways, so that the page need not, with a caption and a download below.
#[component]
pub fn TableFrame(
    name: String,
    caption: String,
    download: TextTable,
    /// Takes the place of writing `download`, where that is only a preview.
    #[prop(optional_no_strip)]
    on_download: Option<Callback<()>>,
    children: Children,
) -> impl IntoView {
    let file = format!("{name}.csv");
    let aria_label = format!("Download {name} as CSV");
    let on_click = move || match on_download {
        Some(on_download) => on_download.run(()),
        None => files::download_text(&file, &download.to_csv(), "text/csv"),
    };
    view! {
        <div class="table">
            <div class="scroller" role="group" tabindex="0" aria-label=name>
                {children()}
            </div>
            <p class="tools">
                {caption}
                <QuietButton label="CSV" aria_label on_click />
            </p>
        </div>
    }
}

#[component]
pub fn Table(
    #[prop(into)] name: String,
    table: TextTable,
    /// For the first rows of a longer table: its number of rows, and how to download them all.
    #[prop(optional)]
    preview_of: Option<(usize, Callback<()>)>,
) -> impl IntoView {
    const MAX_CELLS: usize = 1500;
    let shown = (MAX_CELLS / table.head.len().max(1)).clamp(5, 200);
    let classes: Vec<_> = (0..table.head.len())
        .map(|column| cell_class(&table, column))
        .collect();
    let header = |(name, &class): (&String, &&'static str)| {
        view! { <th scope="col" class=class>{name.clone()}</th> }
    };
    let cell = |(text, &class): (&String, &&'static str)| {
        view! { <td class=class>{text.clone()}</td> }
    };
    let row = |row: &Vec<String>| {
        let cells = row.iter().zip(&classes).map(cell).collect_view();
        view! { <tr>{cells}</tr> }
    };
    let headers = table.head.iter().zip(&classes).map(header).collect_view();
    let rows = table.rows.iter().take(shown).map(row).collect_view();
    let (all_rows, on_download) = preview_of.unzip();
    let all_rows = all_rows.unwrap_or(table.rows.len());
    let shown = shown.min(table.rows.len());
    let caption = if all_rows > shown {
        let all_rows = text::count(all_rows);
        format!("The first {shown} of {all_rows} rows. The download has them all. ")
    } else {
        String::new()
    };
    view! {
        <TableFrame name caption download=table on_download>
            <table>
                <thead>
                    <tr>{headers}</tr>
                </thead>
                <tbody>{rows}</tbody>
            </table>
        </TableFrame>
    }
}
