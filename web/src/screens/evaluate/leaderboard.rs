//! The table that ranks one target's models.

use leptos::prelude::*;
use tablab_charts::text;

use super::panel::{RankedModels, leaderboard};
use crate::state::downloads;
use crate::widgets::{QuietButton, TableFrame, cell_class};

#[component]
pub fn LeaderboardTable(ranked: RankedModels, is_fresh: Vec<bool>) -> impl IntoView {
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
        let threshold = ranked
            .get(rank)
            .and_then(|trained| trained.report.threshold);
        let threshold = threshold.map(|threshold| {
            view! {
                " "
                <span class="badge">{format!("threshold {}", text::number(threshold))}</span>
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
                    {threshold}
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
    let caption = leaderboard.caption() + " ";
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
