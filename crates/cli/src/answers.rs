//! A model's explanations, as text for a terminal.

use tablab_format::explain::{
    DependenceGrid, ExplanationResult, PartialDependence, ShapValues, TreeNode,
};
use tablab_table::format_datetime;

use crate::say::printable;
use crate::tables::{aligned, cell, figure};

pub fn in_words(answer: &ExplanationResult) -> String {
    match answer {
        ExplanationResult::Importance { metric, columns } => table(
            &["column", &format!("{} worse by", metric.name()), "spread"],
            columns
                .iter()
                .map(|own| vec![cell(&own.column), figure(own.mean), figure(own.spread)]),
        ),
        ExplanationResult::Dependence(dependence) => curves(dependence),
        ExplanationResult::Why(why) => waterfall(why),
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
                .map(|((x, &train), &held)| vec![x.to_string(), figure(train), figure(held)]),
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
        DependenceGrid::Numbers(numbers) => numbers.iter().copied().map(figure).collect(),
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
            .chain(curves.iter().map(|(_, means)| figure(means[index])))
            .collect()
    };
    table(&names, points.into_iter().enumerate().map(row))
}

fn waterfall(why: &ShapValues) -> String {
    let steps = why.contributions.iter().scan(why.base, |total, own| {
        *total += own.effect;
        Some(vec![
            cell(&own.column),
            cell(&own.value),
            figure(own.effect),
            figure(*total),
        ])
    });
    let start = vec![
        "(average)".to_owned(),
        String::new(),
        String::new(),
        figure(why.base),
    ];
    let table = table(
        &["column", "value", "effect", &why.unit],
        [start].into_iter().chain(steps),
    );
    format!("{table}\n{}", printable(&why.outcome))
}

fn outline(nodes: &[TreeNode], index: usize, depth: usize, reply: &str) -> String {
    let TreeNode {
        question,
        children,
        outcome,
        rows,
    } = &nodes[index];
    let line = |text: &str| {
        format!(
            "{}{reply}{} [{rows} rows]",
            "    ".repeat(depth),
            printable(text)
        )
    };
    match (question, *children) {
        (Some(question), Some((yes, no))) => [
            line(&format!("{question}?")),
            outline(nodes, yes, depth + 1, "yes: "),
            outline(nodes, no, depth + 1, "no: "),
        ]
        .join("\n"),
        _ => line(outcome),
    }
}
