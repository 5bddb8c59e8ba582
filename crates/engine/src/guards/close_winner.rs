//! A win that may be luck.

use tablab_charts::tables::param_words;
use tablab_format::note::Note;
use tablab_format::report::{Candidate, CrossValidation, ExperimentReport};

use crate::text;

/// The best of `candidates`, the first of equals.
fn best<'a, T>(
    candidates: impl Iterator<Item = (T, &'a CrossValidation)>,
) -> Option<(T, &'a CrossValidation)> {
    candidates.min_by(|(_, a), (_, b)| a.loss().total_cmp(&b.loss()))
}

fn margin_text(first: &CrossValidation, second: &CrossValidation) -> String {
    let gap = text::rounded((first.mean - second.mean).abs(), 2);
    format!(
        "by {gap} in {}, which is within the noise between folds. Either is a fair choice.",
        first.metric.title()
    )
}

/// The user did not ask for this sweep, and need not hear that its neighbours tie.
fn is_initial_sweep(report: &ExperimentReport) -> bool {
    report.learner.initial_sweep().is_some_and(|sweep| {
        let value = |candidate: &Candidate| candidate.params.get(sweep.param)?.as_f64();
        let swept = report.candidates.iter().map(value);
        swept.eq(sweep.values.iter().copied().map(Some))
    })
}

pub fn close_candidates(report: &ExperimentReport) -> Option<Note> {
    let winner = report.cv.as_ref()?;
    if is_initial_sweep(report) {
        return None;
    }
    // Candidates with the very same scores are one model under two names.
    let others = report.candidates.iter().filter_map(|other| {
        Some((
            other,
            other.cv.as_ref().filter(|cv| cv.folds != winner.folds)?,
        ))
    });
    let (runner_up, cv) = best(others).filter(|(_, cv)| winner.is_within_noise_of(cv))?;
    let changed = runner_up
        .params
        .iter()
        .filter(|(name, value)| report.params.get(*name) != Some(value));
    let changed: Vec<String> = changed
        .map(|(name, value)| format!("{} {value}", param_words(name)))
        .collect();
    let message = format!(
        "In the sweep, the best candidate beats the one with {} {}",
        text::list(&changed, "and"),
        margin_text(winner, cv)
    );
    Some(Note::info("close_winner", message))
}

/// For each target and metric, a note if the two best experiments cannot be told apart.
pub fn close_leaders(reports: &[ExperimentReport]) -> Vec<Note> {
    let note = |leader: &ExperimentReport| {
        let leaderboard = reports
            .iter()
            .filter(|other| (&other.target, other.metric) == (&leader.target, leader.metric));
        let leaderboard = leaderboard.filter_map(|other| Some((&other.name, other.cv.as_ref()?)));
        let (name, first) = best(leaderboard.clone()).filter(|(name, _)| **name == leader.name)?;
        let (runner_up, second) = best(leaderboard.filter(|(other, _)| *other != name))
            .filter(|(_, cv)| first.is_within_noise_of(cv))?;
        Some(Note::info(
            "close_winner",
            format!(
                "`{name}` leads `{runner_up}` {}",
                margin_text(first, second)
            ),
        ))
    };
    reports.iter().filter_map(note).collect()
}
