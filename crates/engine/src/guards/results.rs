//! What the scores themselves give away: overfitting, no skill, and an optimiser that did not
//! converge.

use serde_json::Value;
use tablab_format::fix::Fix;
use tablab_format::learner::{Domain, Learner, ParamDefault};
use tablab_format::metric::Metric;
use tablab_format::note::Note;
use tablab_format::recipe::options::has_inference;
use tablab_format::report::{CrossValidation, Diagnostics, ExperimentReport};

use super::close_winner::close_candidates;
use crate::text;

/// Skill is the share of the way from the baseline to a perfect score.
const OVERFIT_GAP: f64 = 0.3;
const NO_SKILL: f64 = 0.01;
/// Below this skill, a lead over the baseline must also stand out from the noise between folds.
const LITTLE_SKILL: f64 = 0.2;
/// An ensemble fits its training rows by design. That is a fault only below this held-out skill.
const ENSEMBLE_SKILL: f64 = 0.2;
/// From this Cohen's kappa, a poor log loss means overconfidence, not that there is nothing to
/// learn.
const SOME_KAPPA: f64 = 0.1;

pub fn result_notes(report: &ExperimentReport, converged: bool) -> Vec<Note> {
    let mut notes = Vec::new();
    notes.extend((!converged).then(|| not_converged(report)));
    if let Some(scores) = HeldOutScores::of(report) {
        let no_skill = no_skill(report, &scores);
        let overfit = overfit(report, &scores);
        if scores.metric == Metric::LogLoss && predicts_classes_well(report) {
            let is_unexplained = no_skill.is_some() && overfit.is_none();
            notes.extend(is_unexplained.then(|| overconfident(report, &scores)));
        } else {
            notes.extend(no_skill);
        }
        notes.extend(overfit);
    }
    notes.extend(close_candidates(report));
    notes
}

struct HeldOutScores {
    metric: Metric,
    /// From cross-validation, or else from the test rows.
    held_out: f64,
    baseline: f64,
}

impl HeldOutScores {
    fn of(report: &ExperimentReport) -> Option<Self> {
        let metric = report.metric;
        let (held_out, baseline) = match (&report.cv, &report.baseline.cv) {
            (Some(model), Some(baseline)) => (model.score(), baseline.score()),
            _ => (
                *report.test.get(&metric)?,
                *report.baseline.test.get(&metric)?,
            ),
        };
        Some(Self {
            metric,
            held_out,
            baseline,
        })
        .filter(|scores| scores.skill(held_out).is_finite())
    }

    fn skill(&self, score: f64) -> f64 {
        match self.metric {
            Metric::Rmse => 1.0 - (score / self.baseline) * (score / self.baseline),
            Metric::Mae | Metric::Mape | Metric::LogLoss | Metric::Brier => {
                1.0 - score / self.baseline
            }
            _ => (score - self.baseline) / (1.0 - self.baseline),
        }
    }
}

fn rounded(score: f64) -> String {
    text::rounded(score, 4)
}

fn no_skill(report: &ExperimentReport, scores: &HeldOutScores) -> Option<Note> {
    let skill = scores.skill(scores.held_out);
    let is_within_noise = report
        .cv
        .as_ref()
        .zip(report.baseline.cv.as_ref())
        .is_some_and(|(model, baseline)| model.is_within_noise_of(baseline));
    let baseline = if report.classes.is_empty() {
        "the mean"
    } else {
        "the most frequent class"
    };
    let verdict = if skill < NO_SKILL {
        "no better"
    } else {
        "not clearly better"
    };
    let message = format!(
        "The model is {verdict} than always predicting {baseline}: its {} on held-out rows is {}, \
         against {}. The features may say nothing about `{}`, or not in a way that this learner \
         can use.",
        scores.metric.title(),
        rounded(scores.held_out),
        rounded(scores.baseline),
        report.target
    );
    // An ensemble already fits curves and interactions.
    let is_ensemble = report.learner.capabilities().is_ensemble;
    let fix = (!is_ensemble).then_some(Fix::SetLearner {
        to: Learner::STRONGEST,
    });
    (skill < NO_SKILL || (skill < LITTLE_SKILL && is_within_noise)).then(|| Note {
        fix,
        ..Note::warning("no_skill", message)
    })
}

fn overfit(report: &ExperimentReport, scores: &HeldOutScores) -> Option<Note> {
    let train = *report.train.get(&scores.metric)?;
    let skill = scores.skill(scores.held_out);
    let capabilities = report.learner.capabilities();
    // A forest's averaging takes the noise out again, however well it fits.
    let is_harmed =
        !capabilities.is_ensemble || (capabilities.has_rounds && skill < ENSEMBLE_SKILL);
    if scores.skill(train) - skill < OVERFIT_GAP || !is_harmed {
        return None;
    }
    let message = format!(
        "The model is overfitting, or learning the noise in its training rows: its {} is {} on \
         them, but {} on held-out rows. Trust the held-out score. A simpler model may do better.",
        scores.metric.title(),
        rounded(train),
        rounded(scores.held_out)
    );
    Some(Note {
        fix: simpler_model(report),
        ..Note::warning("overfit", message)
    })
}

fn simpler_model(report: &ExperimentReport) -> Option<Fix> {
    // Inference takes no penalty.
    let sweep = report.learner.regularisation();
    let sweep = sweep.filter(|_| !has_inference(&report.params))?;
    Some(match report.cv {
        // A sweep needs folds.
        None => Fix::SetFolds { to: 5 },
        Some(_) => Fix::SetParams {
            label: sweep.label.to_owned(),
            params: vec![(sweep.param.to_owned(), sweep.to_value())],
        },
    })
}

/// Whether the held-out rows' predicted classes are right clearly more often than by chance.
fn predicts_classes_well(report: &ExperimentReport) -> bool {
    let Some(Diagnostics {
        confusion, rows, ..
    }) = &report.diagnostics
    else {
        return false;
    };
    let share = |count: usize| count as f64 / *rows as f64;
    let mut accuracy = 0.0;
    let mut chance = 0.0;
    for (class, actual) in confusion.iter().enumerate() {
        let n_predicted = confusion.iter().map(|row| row[class]).sum();
        accuracy += share(actual[class]);
        chance += share(actual.iter().sum()) * share(n_predicted);
    }
    let standard_error = (chance * (1.0 - chance) / *rows as f64).sqrt();
    accuracy - chance
        > f64::max(
            SOME_KAPPA * (1.0 - chance),
            CrossValidation::STANDARD_ERRORS * standard_error,
        )
}

fn overconfident(report: &ExperimentReport, scores: &HeldOutScores) -> Note {
    let message = format!(
        "The model predicts the classes better than chance, but is too sure of its mistakes: its \
         log loss on held-out rows is {}, against {} for always predicting the classes' shares. Do \
         not rely on its probabilities.",
        rounded(scores.held_out),
        rounded(scores.baseline)
    );
    Note {
        fix: simpler_model(report),
        ..Note::info("overconfident", message)
    }
}

fn not_converged(report: &ExperimentReport) -> Note {
    let param = report.learner.param("max_iter");
    let (default, limit) = match param.map(|param| (param.default, param.domain)) {
        Some((ParamDefault::Number(default), Domain::Whole { max, .. })) => (default, max),
        _ => (1.0, 1),
    };
    let used = report
        .params
        .get("max_iter")
        .and_then(Value::as_f64)
        .unwrap_or(default) as u64;
    let raised = (used * 10).max(default as u64).min(limit);
    let message = format!(
        "The optimiser had not converged at its limit of {}, so the model is not \
         yet the best that it can find. Raise that limit.",
        text::count(used as usize, "iteration")
    );
    let params = vec![("max_iter".to_owned(), raised.into())];
    Note::warning("not_converged", message).with_fix(Fix::SetParams {
        label: format!("Allow {raised} iterations"),
        params,
    })
}
