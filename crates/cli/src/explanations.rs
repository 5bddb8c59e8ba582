//! A model's explanations, as text for a terminal.

use tablab_format::explain::{
    DependenceGrid, ExplanationResult, PartialDependence, ShapValues, TreeNode,
};
use tablab_table::format_datetime;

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
        DependenceGrid::Numbers(numbers) => numbers.iter().copied().map(format_statistic).collect(),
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
    let row = |(index, point)| {
        [point]
            .into_iter()
            .chain(
                curves
                    .iter()
                    .map(|(_, means)| format_statistic(means[index])),
            )
            .collect()
    };
    table(&names, points.into_iter().enumerate().map(row))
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
