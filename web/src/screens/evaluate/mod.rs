//! Step 5, Evaluate: a leaderboard for each target, and a closer look at one model of each.

mod board;
mod detail;
mod explain;

use leptos::prelude::*;
use tablab_charts::{tables, text};
use tablab_format::recipe::Section;
use tablab_format::report::Failure;

use crate::browser;
use crate::field;
use crate::state::{Bench, sharing, training};
use crate::widgets::{Field, button, button_if, each, empty, prose, show, when};

pub fn screen(bench: Bench) -> AnyView {
    let recipe = bench.recipe;
    let results = Memo::new(move |_| bench.results());
    let boards = Memo::new(move |_| {
        let results = results.read();
        let of = |name: &str| {
            results
                .iter()
                .find(|trained| trained.report.name == name)
                .cloned()
        };
        let boards = tables::leaderboards(results.iter().map(|trained| &trained.report));
        boards
            .iter()
            .map(|board| {
                board
                    .ranked
                    .iter()
                    .filter_map(|report| of(&report.name))
                    .collect()
            })
            .collect::<Vec<Vec<_>>>()
    });
    let board = move |index: usize| {
        board::section(
            bench,
            Memo::new(move |_| boards.read().get(index).cloned().unwrap_or_default()),
        )
    };
    let failures = |failures: Vec<Failure>| {
        let one = |Failure { name, message }| view! { <div class="note alarm" role="alert"><p><strong>{name}" failed. "</strong>{prose(&message)}</p></div> };
        failures.into_iter().map(one).collect_view()
    };
    let nothing = move |is_running: bool| match is_running {
        true => empty("Each model appears here as it finishes.", ()),
        false => empty(
            "No model has been trained yet.",
            button("Go to Train", move || bench.go(Section::Train)),
        ),
    };
    let stale = move || {
        let again = button_if(
            "Train again",
            move || bench.can_run(),
            move || training::run(bench, browser::now()),
        );
        view! { <div class="note warning"><p>"The recipe has changed since the models marked stale were trained."</p>{again}</div> }
    };
    let hand_in = move || {
        view! {
            <section class="panel">
                <h2>"Report"</h2>
                {Field::new("Your own words").help("What did you find? It goes at the top of the report.").area().text(field!(recipe.comments))}
                <div class="row">{button("Download report", move || sharing::download_report(bench))}</div>
            </section>
        }
    };
    view! {
        {recap(bench)}
        {when(move || Some(bench.failures.get()), failures)}
        {show(move || bench.job.read().is_none() && results.read().iter().any(|trained| !bench.is_fresh(trained)), stale)}
        {when(move || results.read().is_empty().then(|| bench.job.read().is_some()), nothing)}
        {each(move || 0..boards.read().len(), board)}
        {show(move || !results.read().is_empty(), hand_in)}
    }
    .into_any()
}

/// The way here, with a link to each stage.
fn recap(bench: Bench) -> AnyView {
    let link =
        move |section, words: String| view! { <a href=move || bench.link_to(section)>{words}</a> };
    let facts = move || {
        let (steps, views) = bench
            .recipe
            .with(|recipe| (recipe.steps.len(), recipe.views.len()));
        bench
            .cleaned
            .map(|table| (table.rows_read, table.rows, steps, views))
    };
    let trail = move |(read, left, steps, views): (usize, usize, usize, usize)| {
        let cleaning = format!(
            "{} left by {}",
            text::count(left),
            text::counted(steps, "step")
        );
        (
            link(
                Section::Data,
                format!("{} read", text::counted(read, "row")),
            ),
            (steps > 0).then(|| link(Section::Prepare, cleaning)),
            (views > 0).then(|| link(Section::Explore, text::counted(views, "chart"))),
        )
    };
    view! { <p class="recap">{when(facts, trail)}<span role="status">{move || bench.last_run.get()}</span></p> }
        .into_any()
}
