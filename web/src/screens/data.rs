//! Step 1, Data: the table as it was read.

use leptos::prelude::*;

use super::{reading, start, train};
use crate::field;
use crate::state::{Bench, opening};
use crate::widgets::{button, empty, file_button, fold, grid, notes, show, trouble};

pub fn screen(bench: Bench) -> AnyView {
    let recipe = bench.recipe;
    let raw = bench.raw;
    let options = field!(recipe.data);
    let names = move || match bench.files.read().as_slice() {
        [first, rest @ ..] if !rest.is_empty() => format!("{} and {} more", first.name, rest.len()),
        files => files.iter().map(|file| file.name.as_str()).collect(),
    };
    let is_new = recipe.with(|recipe| recipe.experiments.is_empty());
    let is_loading = move || raw.get().is_none() && raw.trouble.read().is_none();
    view! {
        {is_new.then(|| train::target_bar(bench))}
        <section class="panel">
            <div class="row spread"><h2>{names}</h2><div>{file_button("Replace the file", opening::replacement)}</div></div>
            {trouble(move || raw.trouble.get())}
            {notes(bench, move || raw.map(|table| table.notes.clone()).unwrap_or_default())}
            {show(is_loading, || empty("Reading the file…", ()))}
            {show(move || raw.get().is_some(), move || grid("table", move || Some(bench.table.get()?.raw()), raw, Some(options)))}
            {fold("How the file was read", move || reading::form(options, raw))}
        </section>
    }
    .into_any()
}

/// In place of any step, while the recipe has no data.
pub fn wanted(bench: Bench) -> AnyView {
    let source = bench.recipe.get().data.source;
    let bundled = source.as_ref().and_then(|source| {
        opening::SAMPLE_FILES
            .into_iter()
            .find(|name| source.ends_with(name))
    });
    let invitation = source.map_or_else(
        || "Drop a table here.".to_owned(),
        |name| format!("This recipe needs `{name}`. Drop it here."),
    );
    let offer = bundled.map(|name| {
        empty(
            "Tablab has a sample of that name.",
            button("Use the sample", move || opening::sample_file(name)),
        )
    });
    (start::drop_area(&invitation), offer).into_any()
}
