//! One leaderboard, with the charts that compare its models.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::results;
use tablab_charts::tables::{self, Leaderboard};
use tablab_format::figure::Figure;
use tablab_format::project::TrainedModel;
use tablab_format::report::ExperimentReport;

use super::detail;
use crate::browser::files;
use crate::state::{Bench, Bound, sharing};
use crate::widgets::{cell_class, chart, notes_for, options, quiet, scroller, select, show, when};

/// Best first.
type Ranked = Vec<Arc<TrainedModel>>;

fn leaderboard(ranked: &Ranked) -> Option<Leaderboard<'_>> {
    tables::leaderboards(ranked.iter().map(|trained| &trained.report)).pop()
}

pub fn section(bench: Bench, ranked: Memo<Ranked>) -> AnyView {
    let class = Bound::local(None::<String>);
    let chosen = Bound::local(None::<String>);
    let best = move || ranked.read().first().map(|trained| trained.report.clone());
    let classes = move || best().map(|report| report.classes).unwrap_or_default();
    let compare = move |draw: fn(&[&ExperimentReport], Option<&str>) -> Option<Figure>| {
        chart(move || {
            draw(
                &ranked
                    .read()
                    .iter()
                    .map(|trained| &trained.report)
                    .collect::<Vec<_>>(),
                class.get().as_deref(),
            )
        })
    };
    let class_choice = move || view! { <div class="fields">{select("Curves for the class", class, move || options("The first", classes()))}</div> };
    // While models are still coming, the best keeps changing, and drawing each would take time from the training.
    let was_settled =
        Memo::new(move |before: Option<&bool>| before == Some(&true) || bench.job.read().is_none());
    let examined = move || {
        let ranked = ranked.read();
        let named = ranked
            .iter()
            .find(|trained| Some(&trained.report.name) == chosen.get().as_ref());
        named
            .or(ranked.first().filter(|_| was_settled.get()))
            .cloned()
    };
    let names = move || {
        options(
            "The best",
            ranked
                .read()
                .iter()
                .map(|trained| trained.report.name.clone())
                .collect(),
        )
    };
    let with_freshness = move || {
        Some(ranked.get()).map(|ranked| {
            (
                ranked.iter().map(|one| bench.is_fresh(one)).collect(),
                ranked,
            )
        })
    };
    view! {
        <section class="panel">
            <h2>"Predicting "{move || best().map(|report| report.target)}</h2>
            {when(with_freshness, |(fresh, ranked): (Vec<bool>, Ranked)| table(&ranked, &fresh))}
            {notes_for(bench, move || leaderboard(&ranked.read()).map(|board| board.notes()).unwrap_or_default())}
            {show(move || classes().len() > 2, class_choice)}
            <div class="charts">{[results::roc, results::precision_recall, results::calibration].map(compare).into_iter().collect_view()}</div>
            <div class="fields divided">{select("A closer look at", chosen, names)}</div>
            {when(examined, move |trained| detail::view(bench, trained))}
        </section>
    }
    .into_any()
}

fn table(ranked: &Ranked, fresh: &[bool]) -> Option<AnyView> {
    let board = leaderboard(ranked)?;
    let table = board.table();
    let name = format!("Leaderboard for {}", board.target);
    let class = |column| cell_class(&table, column);
    let head =
        table.head.iter().enumerate().map(
            |(column, name)| view! { <th scope="col" class=class(column)>{name.clone()}</th> },
        );
    let rows = table.rows.iter().enumerate().map(|(rank, row)| {
        let cells =
            row.iter().enumerate().skip(1).map(|(column, cell)| view! { <td class=class(column)>{cell.clone()}</td> });
        let download = ranked.get(rank).cloned().map(|trained| {
            quiet("Download model", format!("Download model {}", trained.report.name), move || {
                sharing::download_model(&trained)
            })
        });
        let is_baseline = download.is_none();
        let stale = (fresh.get(rank) == Some(&false)).then(|| view! { " " <span class="badge stale">"stale"</span> });
        view! {
            <tr class:baseline=is_baseline>
                <th scope="row">{row.first().cloned()}{stale}</th>{cells.collect_view()}<td>{download}</td>
            </tr>
        }
    });
    let content = view! {
        <table class="leaderboard">
            <thead><tr>{head.collect_view()}<th scope="col">"File"</th></tr></thead>
            <tbody>{rows.collect_view()}</tbody>
        </table>
    };
    let best = board.ranked.first()?;
    let positive = best
        .positive
        .as_ref()
        .map(|class| format!(" The positive class is {class}."))
        .unwrap_or_default();
    let order = if best.cv.is_some() {
        "Ranked by cross-validation (CV)."
    } else {
        "Not ranked, since there are no folds."
    };
    let meaning = format!(
        "{order} {}: {}{positive} ",
        board.metric.title(),
        board.metric.meaning()
    );
    let file = format!("{name}.csv");
    let csv = table.to_csv();
    let download = quiet("CSV", format!("Download {name} as CSV"), move || {
        files::download_text(&file, &csv, "text/csv")
    });
    Some(
        view! { <div class="table">{scroller(&name, content)}<p class="tools">{meaning}{download}</p></div> }
            .into_any(),
    )
}
