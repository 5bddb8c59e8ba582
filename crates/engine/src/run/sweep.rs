//! Cross-validating the candidates of some trials together, and refitting each trial's winner.

use rayon::prelude::*;
use tablab_format::metric::Metric;
use tablab_format::report::{CrossValidation, StageTime};
use tablab_learn::LearnError;
use tablab_learn::fit::{Fit, shared_cost};
use tablab_learn::math::Moments;
use tablab_learn::predict::{Compiled, Predictions};
use tablab_learn::settings::Settings;
use tablab_learn::watch::Watch;

use super::finish::{self, Contest};
use super::study::Study;
use crate::error::refuse;
use crate::plan::Trial;
use crate::{Control, EngineError, Outcome};

/// Out-of-fold predictions are kept for every candidate up to this many numbers. Past it, the winner's are made again.
const KEPT_PREDICTIONS: usize = 8_000_000;

/// One candidate's scores over the folds.
#[derive(Clone)]
pub struct Validated {
    pub cv: Option<CrossValidation>,
    /// Each fold's held-out predictions, if they were kept.
    pub predictions: Vec<Predictions>,
}

/// Hands each trial's outcome to `done`, and returns the time of each stage.
pub fn run(
    study: &Study,
    trials: &[Trial],
    control: &Control,
    watch: &Watch,
    done: &(dyn Fn(&Trial, Result<Outcome, EngineError>) + Sync),
) -> Vec<StageTime> {
    let partition = &study.subject.partition;
    let mut stages = Vec::new();
    let candidates: Vec<Settings> = trials
        .iter()
        .flat_map(|trial| trial.settings.iter().copied())
        .collect();
    let predicted = partition
        .train
        .len()
        .saturating_mul(study.data.target.classes.max(1));
    let keep = trials.iter().any(|trial| needs_predictions(study, trial))
        && (candidates.len() == 1
            || predicted.saturating_mul(candidates.len()) <= KEPT_PREDICTIONS);
    let fold_cost = partition.folds.len().saturating_sub(1) as f64 * shared_cost(&candidates);
    let fold_share =
        fold_cost / (fold_cost + candidates.iter().map(Settings::cost).fold(0.0, f64::max));
    let validate = || {
        cross_validate(
            study,
            &trials[0],
            &candidates,
            keep,
            &watch.part(fold_share),
        )
    };
    let mut validated = control
        .timed("cross-validation", &mut stages, validate)
        .into_iter();
    let mut contests = Vec::new();
    for trial in trials {
        match contest(
            study,
            trial,
            validated.by_ref().take(trial.settings.len()).collect(),
            watch,
        ) {
            Ok(contest) => contests.push(contest),
            Err(error) => done(trial, Err(error)),
        }
    }
    let winners: Vec<Settings> = contests
        .iter()
        .map(|contest| contest.trial.settings[contest.winner])
        .collect();
    study.with_training(None, |training| {
        let refit = || {
            training.fit_each(&winners, &watch.part(0.9 * (1.0 - fold_share)), |fit, _| {
                Ok(fit)
            })
        };
        let fits = control.timed("final fit", &mut stages, refit);
        let so_far = stages.clone();
        let conclude = |(contest, fit): (Contest, Result<Fit, LearnError>)| {
            let trial = contest.trial;
            let watch = watch.part(0.1 * (1.0 - fold_share) / winners.len() as f64);
            let outcome = |fit| {
                finish::outcome(
                    study,
                    training,
                    contest,
                    fit,
                    so_far.clone(),
                    control,
                    &watch,
                )
            };
            done(trial, fit.map_err(EngineError::from).and_then(outcome));
        };
        control.timed("evaluation", &mut stages, || {
            contests.into_par_iter().zip(fits).for_each(conclude)
        });
    });
    stages
}

fn needs_predictions(study: &Study, trial: &Trial) -> bool {
    trial.threshold_by.is_some() || study.subject.partition.test.is_empty()
}

fn cross_validate(
    study: &Study,
    trial: &Trial,
    candidates: &[Settings],
    keep: bool,
    watch: &Watch,
) -> Vec<Result<Validated, LearnError>> {
    let folds: Vec<_> = study.subject.partition.folds.iter().enumerate().collect();
    let by_fold = super::each(&folds, study.at_once, |&(index, fold)| {
        let truth = study.data.target.at(&fold.held_out);
        study.with_training(Some(index), |training| {
            training.fit_each(
                candidates,
                &watch.part(1.0 / folds.len() as f64),
                |fit, watch| {
                    let compiled =
                        Compiled::new(&fit.predictor, &training.encodings, trial.judge.classes);
                    let predictions = compiled.predict(&training.columns, &fold.held_out, watch)?;
                    Ok((
                        trial.judge.score(trial.metric, &truth, &predictions),
                        keep.then_some(predictions),
                    ))
                },
            )
        })
    });
    let mut by_fold: Vec<_> = by_fold.into_iter().map(Vec::into_iter).collect();
    let gather = |_| {
        let results: Vec<_> = by_fold.iter_mut().filter_map(Iterator::next).collect();
        let (scores, predictions): (Vec<_>, Vec<_>) =
            results.into_iter().collect::<Result<_, _>>()?;
        Ok(Validated {
            cv: summarise(trial.metric, scores),
            predictions: predictions.into_iter().flatten().collect(),
        })
    };
    candidates.iter().map(gather).collect()
}

/// A fold on which the metric has no value is left out.
pub fn summarise(
    metric: Metric,
    scores: impl IntoIterator<Item = Option<f64>>,
) -> Option<CrossValidation> {
    let folds: Vec<f64> = scores.into_iter().flatten().collect();
    let Moments { mean, spread } = Moments::of(&folds);
    (!folds.is_empty()).then_some(CrossValidation {
        metric,
        mean,
        spread,
        folds,
    })
}

/// Picks the best candidate, the first of equals.
fn contest<'a>(
    study: &Study,
    trial: &'a Trial<'a>,
    mut validated: Vec<Result<Validated, LearnError>>,
    watch: &Watch,
) -> Result<Contest<'a>, EngineError> {
    watch.check()?;
    let sign = if trial.metric.higher_is_better() {
        -1.0
    } else {
        1.0
    };
    let losses = validated.iter().enumerate().filter_map(|(index, each)| {
        Some((
            index,
            each.as_ref()
                .ok()?
                .cv
                .as_ref()
                .map_or(f64::INFINITY, |cv| sign * cv.mean),
        ))
    });
    let (winner, loss) = losses
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or((0, 0.0));
    if loss.is_infinite() && validated.len() > 1 {
        refuse!(
            "No fold has rows varied enough to compute `{}`, so the sweep has no winner. Use fewer folds or another `metric`.",
            trial.metric.name()
        );
    }
    let mut predictions = std::mem::take(
        &mut validated[winner]
            .as_mut()
            .map_err(|error| error.clone())?
            .predictions,
    );
    if predictions.is_empty() && needs_predictions(study, trial) {
        let again = cross_validate(
            study,
            trial,
            &trial.settings[winner..=winner],
            true,
            &watch.part(0.0),
        );
        predictions = again
            .into_iter()
            .next()
            .transpose()?
            .map(|again| again.predictions)
            .unwrap_or_default();
    }
    let out_of_fold = predictions.into_iter().reduce(|mut all, fold| {
        all.values.extend(fold.values);
        all
    });
    Ok(Contest {
        trial,
        winner,
        out_of_fold,
        scores: validated
            .into_iter()
            .map(|each| each.map(|each| each.cv))
            .collect(),
    })
}
