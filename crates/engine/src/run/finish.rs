//! Judging a trial's winner, and making its report and its model file.

use tablab_format::model::{self, Feature, Model};
use tablab_format::note::Note;
use tablab_format::report::{
    Baseline, Candidate, CrossValidation, Diagnostics, ExperimentReport, StageTime,
};
use tablab_learn::fit::{Fit, Training};
use tablab_learn::metrics::Judge;
use tablab_learn::predict::{Compiled, Predictions};
use tablab_learn::random::{Purpose, Random};
use tablab_learn::watch::Watch;
use tablab_learn::{LearnError, curves};

use super::study::Study;
use super::{describe, sweep};
use crate::plan::Trial;
use crate::{Control, EngineError, Outcome, guards, score, words};

/// The training scores come from a sample of this many rows.
const TRAIN_SAMPLE: usize = 5000;

/// A trial after cross-validation.
pub struct Contest<'a> {
    pub trial: &'a Trial<'a>,
    pub scores: Vec<Result<Option<CrossValidation>, LearnError>>,
    pub winner: usize,
    /// The winner's predictions for one fold's held-out rows after another, if they are needed.
    pub out_of_fold: Option<Predictions>,
}

pub fn outcome(
    study: &Study,
    training: &Training,
    contest: Contest,
    fit: Fit,
    mut stages: Vec<StageTime>,
    control: &Control,
    watch: &Watch,
) -> Result<Outcome, EngineError> {
    let trial = contest.trial;
    let partition = &study.subject.partition;
    let settings = trial.settings[contest.winner];
    let (compiled, test) = control.timed("test predictions", &mut stages, || {
        let compiled = Compiled::new(
            &fit.predictor,
            &training.encodings,
            study.data.target.classes,
        );
        compiled
            .predict(&training.columns, &partition.test, &watch.part(0.25))
            .map(|test| (compiled, test))
    })?;
    let evaluate = move || evaluate(study, training, contest, &compiled, test, watch);
    let mut report = control.timed("evaluation", &mut stages, evaluate)?;
    let mut rows = Vec::new();
    let (whole, fit) = if trial.refit_all {
        rows.extend(partition.train.iter().chain(&partition.test));
        rows.sort_unstable();
        let whole = Training::new(study.data, &rows);
        let fit = control.timed("fit on all rows", &mut stages, || {
            whole.fit(settings, &watch.part(0.5))
        })?;
        (Some(whole), fit)
    } else {
        (None, fit)
    };
    let model = model(
        study,
        whole.as_ref().unwrap_or(training),
        &report,
        fit.predictor,
    );
    report.coefficients = describe::coefficients(&model);
    report.importances = describe::importances(&model, &fit.gains);
    report
        .notes
        .extend(guards::of_results(&report, fit.converged));
    report.notes.extend(score::model_notes(&model));
    report.stages = stages;
    Ok(Outcome {
        report,
        model_json: model.to_json()?,
    })
}

fn evaluate(
    study: &Study,
    training: &Training,
    contest: Contest,
    compiled: &Compiled,
    test: Predictions,
    watch: &Watch,
) -> Result<ExperimentReport, LearnError> {
    let Contest {
        trial,
        scores,
        winner,
        out_of_fold,
    } = contest;
    let subject = study.subject;
    let target = &study.data.target;
    let experiment = trial.experiment;
    let goal = &subject.goal;
    let partition = &subject.partition;
    let mut notes = [&subject.notes[..], &trial.notes, &study.notes].concat();
    let out_of_fold = out_of_fold.map(|predictions| {
        (
            partition
                .folds
                .iter()
                .flat_map(|fold| target.at(&fold.held_out))
                .collect::<Vec<f64>>(),
            predictions,
        )
    });
    let mut judge = trial.judge;
    if let Some((metric, (truth, predictions))) = trial.threshold_by.zip(out_of_fold.as_ref()) {
        judge.threshold = judge.best_threshold(metric, truth, predictions);
        notes.extend(judge.threshold.map(|threshold| {
            let threshold = words::rounded(threshold, 3);
let title = metric.title();
            Note::info(
                "threshold",
                format!(
                    "The threshold {threshold} gave the best {title} on out-of-fold scores. It is saved in the model."
                ),
            )
        }));
    }
    let test = (target.at(&partition.test), test);
    let sample =
        Random::new(study.data.seed, Purpose::Sample).sample(&partition.train, TRAIN_SAMPLE);
    let train = (
        target.at(&sample),
        compiled.predict(&training.columns, &sample, &watch.part(0.25))?,
    );
    let on_test_rows = !partition.test.is_empty();
    let candidate =
        |(params, score): (&_, &Result<Option<CrossValidation>, LearnError>)| Candidate {
            params: Clone::clone(params),
            cv: score.clone().ok().flatten(),
            failure: score.as_ref().err().map(ToString::to_string),
        };
    let candidates: Vec<Candidate> = trial
        .candidates
        .iter()
        .zip(&scores)
        .map(candidate)
        .collect();
    notes.extend(unscored_folds(
        trial,
        candidates[winner].cv.as_ref(),
        partition.folds.len(),
    ));
    Ok(ExperimentReport {
        name: experiment.name.clone(),
        target: goal.name.clone(),
        learner: experiment.learner,
        task: goal.task,
        metric: trial.metric,
        classes: goal.classes.clone(),
        positive: goal.positive_name(),
        threshold: judge.threshold,
        features: subject.features.columns.clone(),
        train_rows: partition.train.len(),
        test_rows: partition.test.len(),
        refit_all: trial.refit_all,
        params: candidates[winner].params.clone(),
        cv: candidates[winner].cv.clone(),
        test: judge.score_all(&test.0, &test.1),
        train: judge.score_all(&train.0, &train.1),
        baseline: baseline(study, trial),
        candidates,
        winner,
        diagnostics: if on_test_rows {
            Some(test)
        } else {
            out_of_fold
        }
        .map(|(truth, predictions)| diagnostics(study, &judge, &truth, &predictions, on_test_rows)),
        coefficients: Vec::new(),
        importances: Vec::new(),
        stages: Vec::new(),
        notes,
    })
}

fn unscored_folds(trial: &Trial, cv: Option<&CrossValidation>, folds: usize) -> Option<Note> {
    let unscored = folds - cv.map_or(0, |cv| cv.folds.len());
    let message = format!(
        "In {unscored} of {folds} folds the held-out rows all have the same target, so {} has no value there.",
        trial.metric.title()
    );
    (unscored > 0).then(|| Note::warning("unscored_folds", message))
}

fn baseline(study: &Study, trial: &Trial) -> Baseline {
    let partition = &study.subject.partition;
    let target = &study.data.target;
    let judge = Judge {
        threshold: None,
        ..trial.judge
    };
    let folds = partition.folds.iter().map(|fold| {
        judge.score(
            trial.metric,
            &target.at(&fold.held_out),
            &study.baseline(&fold.train, fold.held_out.len()),
        )
    });
    Baseline {
        cv: sweep::summarise(trial.metric, folds),
        test: judge.score_all(
            &target.at(&partition.test),
            &study.baseline(&partition.train, partition.test.len()),
        ),
    }
}

fn diagnostics(
    study: &Study,
    judge: &Judge,
    truth: &[f64],
    predictions: &Predictions,
    on_test_rows: bool,
) -> Diagnostics {
    let classes = &study.subject.goal.classes;
    let seed = study.data.seed;
    Diagnostics {
        on_test_rows,
        rows: truth.len(),
        confusion: if classes.is_empty() {
            Vec::new()
        } else {
            judge.confusion(truth, predictions)
        },
        curves: judge
            .judged_classes()
            .map(|class| curves::class_curves(&classes[class], class, truth, predictions))
            .collect(),
        fit: classes
            .is_empty()
            .then(|| curves::regression_fit(truth, &predictions.values, seed)),
    }
}

fn model(
    study: &Study,
    training: &Training,
    report: &ExperimentReport,
    predictor: model::Predictor,
) -> Model {
    let goal = &study.subject.goal;
    let names = study.prepared.table.names();
    let inputs = study
        .subject
        .features
        .inputs
        .iter()
        .zip(training.encodings.iter().cloned());
    Model {
        format: model::FORMAT.to_owned(),
        version: model::VERSION,
        name: report.name.clone(),
        learner: report.learner,
        params: report.params.clone(),
        target: model::ModelTarget {
            name: goal.name.clone(),
            task: goal.task,
            classes: goal.classes.clone(),
            positive: goal.positive,
            threshold: report.threshold,
        },
        train_rows: training.rows.len(),
        refit_all: report.refit_all,
        columns: study.columns.clone(),
        missing: study.recipe.data.missing.clone(),
        steps: study.prepared.resolved.clone(),
        features: inputs
            .map(|(&(index, part), encoding)| Feature {
                column: names[index].clone(),
                part,
                encoding,
            })
            .collect(),
        predictor,
    }
}
