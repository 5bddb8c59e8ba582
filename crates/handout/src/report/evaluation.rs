//! The report's leaderboards, and each picked model in detail.

use tablab_charts::tables::{self, Leaderboard};
use tablab_charts::{TextTable, judging, meaning, model, results, summaries, text};
use tablab_format::note::Note;
use tablab_format::report::ExperimentReport;
use tablab_format::short_sort::ShortSort;

use super::{ReportExtras, ReportInput, chart, notes};
use crate::html::Html;

pub fn write(html: &mut Html, input: &ReportInput, extras: &ReportExtras) {
    let is_picked = |report: &&ExperimentReport| !extras.models_left_out.contains(&report.name);
    for board in tables::leaderboards(input.experiments) {
        leaderboard(html, &board);
        for report in board.ranked.iter().copied().filter(is_picked) {
            detail(html, report, extras);
        }
    }
    let without_target = input.experiments.iter().filter(|own| !own.has_target());
    for report in without_target.filter(is_picked) {
        detail(html, report, extras);
        notes(html, &report.notes);
    }
}

fn leaderboard(html: &mut Html, leaderboard: &Leaderboard) {
    html.element("h3", &format!("Predicting {}", leaderboard.target));
    html.paragraphs(meaning::verdict(leaderboard));
    html.table(&leaderboard.table());
    html.paragraphs([leaderboard.caption()]);
    for (note, names) in leaderboard.notes() {
        let message = format!("{}: {}", names.join(", "), note.message);
        notes(html, [&Note { message, ..note }]);
    }
    if let Some(figure) = results::roc(&leaderboard.ranked, None) {
        chart(html, &figure.into());
    }
}

fn detail(html: &mut Html, report: &ExperimentReport, extras: &ReportExtras) {
    html.element("h3", &format!("{} in detail", report.name));
    html.paragraphs([judging::description(report)]);
    if report.has_target() {
        html.table(&tables::metrics(report));
        html.paragraphs(judging::other_scores(report));
    }
    let mut titled = |title: &str, table, remarks: Vec<String>| {
        html.element("h4", &format!("{}: {title}", report.name));
        html.table(&table);
        html.paragraphs(remarks);
    };
    let per_class = judging::per_class(report);
    if !per_class.rows.is_empty() {
        titled("Scores by class", per_class, Vec::new());
    }
    for summary in summaries::tables(report) {
        titled(&summary.title, summary.table, summary.remarks);
    }
    if !report.coefficients.is_empty() && report.details().inference.is_none() {
        let (table, remark) = largest_coefficients(report);
        titled("Coefficients", table, Vec::from_iter(remark));
    }
    for (title, table) in judging::resampling(report) {
        titled(&title, table, Vec::new());
    }

    let fit = results::regression(report).into_iter().flatten();
    for figure in fit.chain(results::confusion(report)) {
        chart(html, &figure.into());
    }
    for figure in model::figures(report) {
        chart(html, &figure);
    }
    let own = extras
        .explanations
        .iter()
        .filter(|(name, _)| *name == report.name);
    for (_, explanation) in own {
        match explanation {
            Ok(figure) => chart(html, figure),
            Err(error) => html.prose("warning", &error.message),
        }
    }
}

/// A wide table's thousands of terms would bury the rest of the report.
fn largest_coefficients(report: &ExperimentReport) -> (TextTable, Option<String>) {
    const MAX_TERMS: usize = 60;
    let count = report.coefficients.len();
    if count <= MAX_TERMS {
        return (tables::coefficients(report), None);
    }
    let mut report = report.clone();
    let terms = &mut report.coefficients;
    terms.sort_short_by(|a, b| b.scaled.abs().total_cmp(&a.scaled.abs()));
    terms.truncate(MAX_TERMS);
    let remark = format!("The {MAX_TERMS} largest of {} terms.", text::count(count));
    (tables::coefficients(&report), Some(remark))
}
