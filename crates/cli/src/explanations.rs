//! A model's explanations, as text for a terminal.

use tablab_charts::text::decimals_to_tell_apart;
use tablab_format::explain::{
    DependenceGrid, ExplanationResult, PartialDependence, ShapValues, TellingWords, TreeNode,
};
use tablab_table::{format_datetime, format_number};

use crate::log::printable;
use crate::terminal::{aligned, cell, format_statistic};

pub fn to_text(result: &ExplanationResult) -> String {
    match result {
        ExplanationResult::Importance { metric, columns } => table(
            &[
                "column",
                &format!("{} worse by", metric.name()),
                "standard deviation",
            ],
            columns.iter().map(|own| {
                vec![
                    cell(&own.column),
                    format_statistic(own.mean),
                    format_statistic(own.spread),
                ]
            }),
        ),
        ExplanationResult::Dependence(dependence) => curves(dependence),
        ExplanationResult::Why(shap) => waterfall(shap),
        ExplanationResult::Tree { nodes, .. } => outline(nodes, 0, 0, ""),
        ExplanationResult::Learning {
            metric,
            x,
            train,
            held_out,
        } => table(
            &[
                "after",
                &format!("training {}", metric.name()),
                &format!("held-out {}", metric.name()),
            ],
            x.iter()
                .zip(train)
                .zip(held_out)
                .map(|((x, &train), &held)| {
                    vec![
                        x.to_string(),
                        format_statistic(train),
                        format_statistic(held),
                    ]
                }),
        ),
    }
}

/// The lists, and then the words of one row in their order.
pub fn words(telling: &TellingWords) -> String {
    let row = |(word, effect): &(String, f64)| vec![cell(word), format_statistic(*effect)];
    let mut text = String::new();
    for list in &telling.lists {
        let title = format!("{}: {}", cell(&telling.column), cell(&list.title));
        text += &table(&[&title, "effect"], list.words.iter().map(row));
        text += "\n\n";
    }
    let marked = &telling.marked;
    let words = marked.pieces.iter().filter(|(_, effect)| *effect != 0.0);
    let title = format!("row {}", marked.row + 1);
    text += &table(&[&title, &cell(&marked.unit)], words.map(row));
    format!("{text}\n{}", printable(&marked.outcome))
}

/// All columns but the first hold numbers.
fn table(names: &[&str], rows: impl Iterator<Item = Vec<String>>) -> String {
    aligned(names, |index| index > 0).add_rows(rows).trim_fmt()
}

fn curves(
    PartialDependence {
        column,
        grid,
        curves,
    }: &PartialDependence,
) -> String {
    let points: Vec<String> = match grid {
        DependenceGrid::Numbers(numbers) => format_grid(numbers),
        DependenceGrid::Times(seconds) => seconds
            .iter()
            .map(|second| format_datetime((second * 1e6) as i64))
            .collect(),
        DependenceGrid::Levels(levels) => levels.iter().map(|level| cell(level)).collect(),
    };
    let names: Vec<&str> = [column]
        .into_iter()
        .chain(curves.iter().map(|(name, _)| name))
        .map(String::as_str)
        .collect();
    let means: Vec<Vec<String>> = curves
        .iter()
        .map(|(_, means)| format_series(means))
        .collect();
    let row = |(index, point): (usize, String)| {
        let means = means.iter().map(|of_curve| of_curve[index].clone());
        [point].into_iter().chain(means).collect()
    };
    table(&names, points.into_iter().enumerate().map(row))
}

/// With more decimals where the values lie close together.
fn format_series(values: &[f64]) -> Vec<String> {
    let decimals = decimals_to_tell_apart(values.iter().copied());
    let format = |&value: &f64| match decimals {
        Some(decimals) => format!("{value:.decimals$}"),
        None => format_statistic(value),
    };
    values.iter().map(format).collect()
}

/// The points of a grid are values of the column, so where rounding would merge two, all are
/// written in full.
fn format_grid(points: &[f64]) -> Vec<String> {
    let labels = format_series(points);
    if labels.windows(2).any(|pair| pair[0] == pair[1]) {
        return points.iter().copied().map(format_number).collect();
    }
    labels
}

fn waterfall(shap: &ShapValues) -> String {
    let steps = shap.contributions.iter().scan(shap.base, |total, own| {
        *total += own.effect;
        Some(vec![
            cell(&own.column),
            cell(&own.value),
            format_statistic(own.effect),
            format_statistic(*total),
        ])
    });
    let start = vec![
        "(average)".to_owned(),
        String::new(),
        String::new(),
        format_statistic(shap.base),
    ];
    let table = table(
        &["column", "value", "effect", &shap.unit],
        [start].into_iter().chain(steps),
    );
    format!("{table}\n{}", printable(&shap.outcome))
}

fn outline(nodes: &[TreeNode], index: usize, depth: usize, branch: &str) -> String {
    let TreeNode {
        question: split,
        children,
        outcome,
        rows,
    } = &nodes[index];
    let line = |text: &str| {
        format!(
            "{}{branch}{} [{rows} rows]",
            "    ".repeat(depth),
            printable(text)
        )
    };
    match (split, *children) {
        (Some(split), Some((yes, no))) => [
            line(&format!("{split}?")),
            outline(nodes, yes, depth + 1, "yes: "),
            outline(nodes, no, depth + 1, "no: "),
        ]
        .join("\n"),
        _ => line(outcome),
    }
}
