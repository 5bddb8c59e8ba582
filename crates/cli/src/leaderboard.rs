//! A finished run in words: a leaderboard for each target, and the experiments' notes.

use anyhow::Result;
use tablab_format::metric::Metric;
use tablab_format::note::{Note, gather};
use tablab_format::recipe::Task;
use tablab_format::report::{CrossValidation, ExperimentReport, Metrics, Report};

use crate::terminal::{aligned, cell, format_statistic};
use crate::{log, output};

pub fn print(report: &Report) -> Result<()> {
    // With no rows held out, a coefficient table says all that there is to say.
    let has_board = |own: &&ExperimentReport| {
        let has_scores = own.cv.is_some() || !own.test.is_empty();
        own.has_target() && (has_scores || own.details().inference.is_none())
    };
    let mut boards: Vec<Vec<&ExperimentReport>> = Vec::new();
    for own in report.experiments.iter().filter(has_board) {
        match boards
            .iter_mut()
            .find(|board| (&board[0].target, board[0].metric) == (&own.target, own.metric))
        {
            Some(board) => board.push(own),
            None => boards.push(vec![own]),
        }
    }
    boards.into_iter().try_for_each(print_board)
}

fn print_board(mut board: Vec<&ExperimentReport>) -> Result<()> {
    let metric = board[0].metric;
    let loss = |own: &ExperimentReport| own.cv.as_ref().map_or(f64::MAX, CrossValidation::loss);
    board.sort_by(|a, b| loss(a).total_cmp(&loss(b)));
    let first = board[0];
    let others = if first.task == Task::Regression {
        [Metric::Mae, Metric::R2]
    } else {
        [Metric::Accuracy, Metric::F1]
    };
    let tested: Vec<Metric> = [metric]
        .into_iter()
        .chain(others.into_iter().filter(|&other| other != metric))
        .collect();
    let tested = if first.test.is_empty() {
        &[]
    } else {
        &tested[..]
    };
    let is_pooled = first.cv.as_ref().is_some_and(|cv| cv.small_folds);
    let kind = if is_pooled { "pooled cv" } else { "cv" };
    let mut names = vec!["experiment".to_owned(), format!("{kind} {}", metric.name())];
    names.extend(
        tested
            .iter()
            .map(|metric| format!("test {}", metric.name())),
    );
    names.push("winner".to_owned());
    let mut table = aligned(&names, |index| index > 0 && index < names.len() - 1);
    let mut add = |name: &str, cv: Option<&CrossValidation>, test: &Metrics, winner: String| {
        let cv = cv.map(cv_text).unwrap_or_default();
        let scores = tested.iter().map(|metric| {
            test.get(metric)
                .copied()
                .map(format_statistic)
                .unwrap_or_default()
        });
        table.add_row([cell(name), cv].into_iter().chain(scores).chain([winner]));
    };
    board
        .iter()
        .for_each(|own| add(&own.name, own.cv.as_ref(), &own.test, swept(own)));
    add(
        "(baseline)",
        first.baseline.cv.as_ref(),
        &first.baseline.test,
        String::new(),
    );
    let positive = first
        .positive
        .as_ref()
        .map(|class| format!(", positive class {class}"))
        .unwrap_or_default();
    let title = format!(
        "{}{positive}: {} training rows, {} test rows",
        first.target, first.train_rows, first.test_rows
    );
    output::print(format_args!(
        "{}\n{}\n",
        log::printable(&title),
        table.trim_fmt()
    ))
}

fn cv_text(cv: &CrossValidation) -> String {
    let score = format_statistic(cv.score());
    if cv.small_folds {
        score
    } else {
        format!("{score} ± {}", format_statistic(cv.spread))
    }
}

/// The winner's values of the parameters that were swept.
fn swept(own: &ExperimentReport) -> String {
    let params = own.winning_params();
    let varied = params.iter().filter(|(name, value)| {
        own.candidates
            .iter()
            .any(|other| other.params.get(*name) != Some(value))
    });
    varied
        .map(|(name, value)| format!("{name}={value}"))
        .collect::<Vec<_>>()
        .join(" ")
}

/// The most serious come first, and a note that several experiments share is said once, whatever
/// its fix.
pub fn log_notes(report: &Report) {
    let without_fixes = |own: &ExperimentReport| {
        own.notes
            .iter()
            .map(|note| Note {
                fix: None,
                ..note.clone()
            })
            .collect()
    };
    for (note, names) in gather(
        report
            .experiments
            .iter()
            .map(|own| (own.name.clone(), without_fixes(own))),
    ) {
        let scope = if names.len() == report.experiments.len() {
            String::new()
        } else {
            format!(" ({})", names.join(", "))
        };
        log::line(format_args!("{}{scope}: {note}", log::level(&note)));
    }
}
