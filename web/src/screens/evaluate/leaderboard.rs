//! One leaderboard, with the charts that compare its models.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::results;
use tablab_charts::tables::{self, Leaderboard};
use tablab_format::figure::Figure;
use tablab_format::project::TrainedModel;
use tablab_format::report::ExperimentReport;

use super::detail::ModelDetail;
use crate::state::{Binding, ProjectState, downloads};
use crate::widgets::{
    Chart, ExperimentNotes, Keyed, QuietButton, Select, TableFrame, When, cell_class,
    optional_name_options,
};

/// Best first.
pub type RankedModels = Vec<Arc<TrainedModel>>;

fn leaderboard(ranked: &RankedModels) -> Option<Leaderboard<'_>> {
    tables::leaderboards(ranked.iter().map(|trained| &trained.report)).pop()
}

#[component]
pub fn LeaderboardPanel(state: ProjectState, ranked: Memo<RankedModels>) -> impl IntoView {
    let target = move || Some(ranked.read().first()?.report.target.clone());
    let with_freshness = move || {
        let ranked = ranked.get();
        let is_fresh: Vec<bool> = ranked
            .iter()
            .map(|trained| state.is_fresh(trained))
            .collect();
        Some((ranked, is_fresh))
    };
    let table = |(ranked, is_fresh)| view! { <LeaderboardTable ranked is_fresh /> };
    let notes = move || {
        let ranked = ranked.read();
        leaderboard(&ranked)
            .map(|leaderboard| leaderboard.notes())
            .unwrap_or_default()
    };
    let chosen = Binding::local(None::<String>);
    let names = move || {
        let names = ranked
            .read()
            .iter()
            .map(|trained| trained.report.name.clone())
            .collect();
        optional_name_options("The best", names)
    };
    // While models are still coming, the best keeps changing, and drawing each would take time from
    // the training.
    let has_been_idle =
        Memo::new(move |before: Option<&bool>| before == Some(&true) || state.job.read().is_none());
    let shown_model = move || {
        let ranked = ranked.read();
        let chosen = chosen.get();
        let named = ranked
            .iter()
            .find(|trained| Some(&trained.report.name) == chosen.as_ref());
        named
            .or(ranked.first().filter(|_| has_been_idle.get()))
            .cloned()
    };
    view! {
        <section class="panel">
            <h2>"Predicting " {target}</h2>
            <Keyed value=with_freshness children=table />
            <ExperimentNotes state notes />
            <ComparisonCharts ranked />
            <div class="fields divided">
                <Select label="A closer look at" value=chosen options=names />
            </div>
            <Keyed value=shown_model let:trained>
                <ModelDetail state trained />
            </Keyed>
        </section>
    }
}

#[component]
fn ComparisonCharts(ranked: Memo<RankedModels>) -> impl IntoView {
    let class = Binding::local(None::<String>);
    let classes = move || {
        let ranked = ranked.read();
        ranked
            .first()
            .map(|best| best.report.classes.clone())
            .unwrap_or_default()
    };
    let class_options = move || optional_name_options("The first", classes());
    let has_many_classes = move || classes().len() > 2;
    let figure = move |draw: fn(&[&ExperimentReport], Option<&str>) -> Option<Figure>| {
        move || {
            let ranked = ranked.read();
            let reports: Vec<_> = ranked.iter().map(|trained| &trained.report).collect();
            draw(&reports, class.get().as_deref())
        }
    };
    view! {
        <When condition=has_many_classes>
            <div class="fields">
                <Select label="Curves for the class" value=class options=class_options />
            </div>
        </When>
        <div class="charts">
            <Chart figure=figure(results::roc) />
            <Chart figure=figure(results::precision_recall) />
            <Chart figure=figure(results::calibration) />
        </div>
    }
}

#[component]
fn LeaderboardTable(ranked: RankedModels, is_fresh: Vec<bool>) -> impl IntoView {
    let leaderboard = leaderboard(&ranked)?;
    let table = leaderboard.table();
    let header = |(column, name): (usize, &String)| {
        view! { <th scope="col" class=cell_class(&table, column)>{name.clone()}</th> }
    };
    let cell = |(column, text): (usize, &String)| {
        view! { <td class=cell_class(&table, column)>{text.clone()}</td> }
    };
    let row = |(rank, row): (usize, &Vec<String>)| {
        let is_baseline = rank >= ranked.len();
        let badge = (is_fresh.get(rank) == Some(&false)).then(|| {
            view! {
                " "
                <span class="badge stale">"stale"</span>
            }
        });
        let download = ranked.get(rank).cloned().map(|trained| {
            let aria_label = format!("Download model {}", trained.report.name);
            let on_click = move || downloads::download_model(&trained);
            view! { <QuietButton label="Download model" aria_label on_click /> }
        });
        view! {
            <tr class:baseline=is_baseline>
                <th scope="row">
                    {row.first().cloned()}
                    {badge}
                </th>
                {row.iter().enumerate().skip(1).map(cell).collect_view()}
                <td>{download}</td>
            </tr>
        }
    };
    let headers = table.head.iter().enumerate().map(header).collect_view();
    let rows = table.rows.iter().enumerate().map(row).collect_view();
    let name = format!("Leaderboard for {}", leaderboard.target);
    let caption = caption(&leaderboard)?;
    Some(view! {
        <TableFrame name caption download=table>
            <table class="leaderboard">
                <thead>
                    <tr>
                        {headers}
                        <th scope="col">"File"</th>
                    </tr>
                </thead>
                <tbody>{rows}</tbody>
            </table>
        </TableFrame>
    })
}

fn caption(leaderboard: &Leaderboard) -> Option<String> {
    let best = leaderboard.ranked.first()?;
    let order = match best.cv {
        Some(_) => "Ranked by cross-validation (CV).",
        None => "Not ranked, since there are no folds.",
    };
    let positive = match &best.positive {
        Some(class) => format!(" The positive class is {class}."),
        None => String::new(),
    };
    let metric = leaderboard.metric;
    Some(format!(
        "{order} {}: {}{positive} ",
        metric.title(),
        metric.meaning()
    ))
}
