//! Step 3, Explore: a chart in the making, and those that were kept as views.

mod editor;

use leptos::prelude::*;
use tablab_format::protocol::{Draw, Open, TableRef};
use tablab_format::recipe::{ChartKind, View};

use crate::field;
use crate::state::{Bench, Bound, remote};
use crate::widgets::{chart, each, empty, grid, primary, quiet, show, trouble, when};

pub fn screen(bench: Bench) -> AnyView {
    let recipe = bench.recipe;
    let draft = bench.draft;
    let views = field!(recipe.views);
    let keep = move || {
        views.update(|views| views.push(draft.get()));
        draft.set(View::default());
    };
    let keeper = primary(
        "Keep this view",
        move || draft.with(|draft| *draft != View::default()),
        keep,
    );
    let kept = move |index| {
        views
            .item(index)
            .map(|view| kept(bench, view, index, views))
    };
    let maker =
        view! { <section class="panel"><h2>"New chart"</h2>{editor::form(bench, draft, keeper)}</section> }.into_any();
    let gallery = view! {
        {show(move || !views.with(Vec::is_empty), || view! { <h2>"Kept views"</h2> })}
        <div class="gallery">{each(move || 0..views.with(Vec::len), kept)}</div>
    }
    .into_any();
    // A recipe that brings charts shows them first.
    if views.with(Vec::is_empty) {
        (maker, gallery).into_any()
    } else {
        (gallery, maker).into_any()
    }
}

fn kept(bench: Bench, view: Bound<View>, index: usize, views: Bound<Vec<View>>) -> AnyView {
    let editing = RwSignal::new(false);
    let number = index + 1;
    let content = move |is_editing: bool| {
        let words = if is_editing { "Done" } else { "Edit" };
        let tools = (
            quiet(words, format!("{words}: view {number}"), move || {
                editing.set(!is_editing)
            }),
            quiet("Remove", format!("Remove view {number}"), move || {
                views.remove(index)
            }),
        );
        if is_editing {
            return editor::form(bench, view, tools.into_any());
        }
        let title =
            move || view.with(|view| (view.chart == ChartKind::Table).then(|| view.title.clone()));
        view! { {when(title, |title| view! { <h3>{title}</h3> })}{result(bench, view)}<div class="row end">{tools}</div> }.into_any()
    };
    view! { <section class="panel" class:wide=move || editing.get()>{when(move || Some(editing.get()), content)}</section> }.into_any()
}

fn source(bench: Bench, view: Bound<View>) -> Option<TableRef> {
    bench
        .table
        .get()
        .map(|table| view.with(|view| table.queried(&view.sql)))
}

/// The view's chart or table.
fn result(bench: Bench, view: Bound<View>) -> AnyView {
    when(
        move || Some(view.with(|view| view.chart == ChartKind::Table)),
        move |is_table| {
            if is_table {
                let opened = remote(move || {
                    Some(Open {
                        table: source(bench, view)?,
                    })
                });
                let rows = grid("result", move || source(bench, view), opened, None);
                return (trouble(move || opened.trouble.get()), rows).into_any();
            }
            let drawn = remote(move || {
                Some(Draw {
                    table: bench.table.get()?,
                    view: view.get(),
                })
            });
            let is_fine = move || drawn.trouble.read().is_none();
            view! {
                {trouble(move || drawn.trouble.get())}
                {show(move || is_fine() && drawn.get().is_none(), || empty("Drawing…", ()))}
                {chart(move || drawn.map(Clone::clone).filter(|_| is_fine()))}
            }
            .into_any()
        },
    )
}
