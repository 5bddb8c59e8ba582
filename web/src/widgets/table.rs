//! Small tables, which the page holds whole.

use leptos::prelude::*;
use tablab_charts::{TextTable, text};

use super::quiet;
use crate::browser::files;

/// A frame that scrolls sideways, so that the page need not.
pub fn scroller(name: &str, content: impl IntoAny) -> AnyView {
    view! { <div class="scroller" role="group" tabindex="0" aria-label=name.to_owned()>{content.into_any()}</div> }
        .into_any()
}

/// Columns of numbers line up on the right, and sentences wrap.
pub fn cell_class(table: &TextTable, column: usize) -> &'static str {
    let cells = || table.rows.iter().take(50).filter_map(|row| row.get(column));
    match () {
        _ if cells().all(|cell| cell.chars().all(|sign| "0123456789.,−-–e%".contains(sign))) => {
            "number"
        }
        _ if cells().any(|cell| cell.len() > 50) => "sentence",
        _ => "",
    }
}

pub fn table(name: &str, table: TextTable) -> AnyView {
    const CELLS: usize = 1500;
    let shown = (CELLS / table.head.len().max(1)).clamp(5, 200);
    let classes: Vec<_> = (0..table.head.len())
        .map(|column| cell_class(&table, column))
        .collect();
    let head = table
        .head
        .iter()
        .zip(&classes)
        .map(|(name, class)| view! { <th scope="col" class=*class>{name.clone()}</th> });
    let rows = table.rows.iter().take(shown).map(|row| {
        view! { <tr>{row.iter().zip(&classes).map(|(cell, class)| view! { <td class=*class>{cell.clone()}</td> }).collect_view()}</tr> }
    });
    let content = view! { <table><thead><tr>{head.collect_view()}</tr></thead><tbody>{rows.collect_view()}</tbody></table> };
    let cut = (table.rows.len() > shown).then(|| {
        format!(
            "The first {shown} of {} rows. ",
            text::count(table.rows.len())
        )
    });
    let file = format!("{name}.csv");
    let download = quiet("CSV", format!("Download {name} as CSV"), move || {
        files::download_text(&file, &table.to_csv(), "text/csv")
    });
    view! { <div class="table">{scroller(name, content)}<p class="tools">{cut}{download}</p></div> }
        .into_any()
}
