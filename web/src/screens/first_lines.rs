//! A file's first lines as they are written. Clicking one makes it the header row.

use leptos::prelude::*;
use tablab_format::protocol::{FirstLines, LineRole, RawLine, TableRef};
use tablab_format::recipe::DataOptions;

use crate::state::{Binding, EngineResource};
use crate::widgets::{ForRange, Keyed, When};

#[component]
pub fn HeaderPicker(
    options: Binding<DataOptions>,
    table: Signal<Option<TableRef>>,
) -> impl IntoView {
    let lines = EngineResource::new(move || table.get().map(|table| FirstLines { table }));
    let count = move || lines.map(Vec::len).unwrap_or(0);
    let has_lines = move || count() > 0;
    let indices = move || 0..count();
    view! {
        <When condition=has_lines>
            <p class="help">"The file begins like this. Click the line that holds the names."</p>
            <div class="first-lines" role="group" aria-label="The first lines of the file">
                <ForRange range=indices let:index>
                    <LineButton index lines options />
                </ForRange>
            </div>
        </When>
    }
}

#[component]
fn LineButton(
    index: usize,
    lines: EngineResource<Vec<RawLine>>,
    options: Binding<DataOptions>,
) -> impl IntoView {
    let line = move || lines.get()?.get(index).cloned();
    let role = move || match line().map(|line| line.role) {
        Some(LineRole::Preamble) => "skipped",
        Some(LineRole::Header) => "header",
        _ => "",
    };
    let cells = move || line().map(|line| line.cells);
    let is_blank = move || cells().is_none_or(|cells| cells.concat().trim().is_empty());
    let cell_view = |cell: String| view! { <span class="cell">{cell}</span> };
    let use_as_header = move |_| {
        options.update(|options| {
            options.skip_rows = Some(index);
            options.header = Some(true);
        });
    };
    view! {
        <button type="button" class=role disabled=is_blank on:click=use_as_header>
            <span class="line-number">{(index + 1).to_string()}</span>
            <span class="line-role">{role}</span>
            <Keyed value=cells let:cells>
                {cells.into_iter().map(cell_view).collect_view()}
            </Keyed>
        </button>
    }
}
