//! An experiment's report: its winner's scores beside a baseline's, and the material for its
//! charts.

use tablab_format::metric::Metric;
use tablab_format::note::Note;
use tablab_format::recipe::Params;
use tablab_format::report::{
    Baseline, Candidate, CrossValidation, Diagnostics, ExperimentReport, Metrics,
};
use tablab_learn::FitError;
use tablab_learn::base::OutOfBag;
use tablab_learn::dataset::{Predictions, Target};
use tablab_learn::math::MeanStd;
use tablab_learn::metrics::{Evaluator, curves};
use tablab_learn::model_selection::{Fold, FoldScorer, Partition, best_threshold};

use super::search::SearchResult;
use super::task_data::TaskData;
use crate::plan::ExperimentPlan;
use crate::text;

struct PredictedRows {
    y_true: Vec<f64>,
    predictions: Predictions,
}

impl PredictedRows {
    fn new(target: &Target, rows: &[u32], predictions: Predictions) -> Self {
        Self {
            y_true: target.gather(rows),
            predictions,
        }
    }

    fn scores(&self, evaluator: &Evaluator) -> Metrics {
        evaluator.score_all(&self.y_true, &self.predictions)
    }
}

/// `train` and `test` come from the winner, fitted on all the training rows. The fields that come
/// from the model file are left empty.
pub fn experiment_report(
    data: &TaskData,
    search: SearchResult,
    train: Predictions,
    test: Predictions,
) -> ExperimentReport {
    let SearchResult {
        plan,
        scores,
        best_index,
        out_of_fold,
    } = search;
    let target = &data.dataset().target;
    let target_spec = &data.task.target_spec;
    let partition = &data.task.partition;
    let mut notes = [&data.task.notes[..], &plan.notes, &data.notes].concat();

    let train = PredictedRows::new(target, &partition.train, train);
    let test = PredictedRows::new(target, &partition.test, test);
    let out_of_fold = out_of_fold
        .map(|predictions| PredictedRows::new(target, &partition.out_of_fold_rows(), predictions));

    let mut evaluator = plan.evaluator;
    if let Some((metric, rows)) = plan.threshold_metric.zip(out_of_fold.as_ref()) {
        evaluator.threshold = best_threshold(&evaluator, metric, &rows.y_true, &rows.predictions);
        notes.extend(
            evaluator
                .threshold
                .map(|threshold| threshold_note(threshold, metric.title())),
        );
    }
    let candidates: Vec<Candidate> = plan.candidates.iter().zip(scores).map(candidate).collect();
    let best = candidates[best_index].clone();
    notes.extend(folds_note(plan, best.cv.as_ref(), partition));
    let held_out = if partition.test.is_empty() {
        out_of_fold.as_ref()
    } else {
        Some(&test)
    };
    let (train_scores, (test_scores, diagnostics)) = rayon::join(
        || train.scores(&evaluator),
        || {
            (
                test.scores(&evaluator),
                held_out.map(|rows| diagnostics(data, &evaluator, rows)),
            )
        },
    );
    ExperimentReport {
        name: plan.experiment.name.clone(),
        target: target_spec.name.clone(),
        learner: plan.experiment.learner,
        task: target_spec.task,
        metric: plan.metric,
        classes: target_spec.classes.clone(),
        positive: target_spec.positive_name(),
        threshold: evaluator.threshold,
        features: data.task.features.names.clone(),
        train_rows: partition.train.len(),
        test_rows: partition.test.len(),
        refit_all: plan.refit_all,
        params: best.params,
        cv: best.cv,
        test: test_scores,
        train: train_scores,
        baseline: baseline(data, plan),
        candidates,
        winner: best_index,
        diagnostics,
        coefficients: Vec::new(),
        importances: Vec::new(),
        stages: Vec::new(),
        notes,
    }
}

pub fn add_out_of_bag(report: &mut ExperimentReport, data: &TaskData, out_of_bag: &OutOfBag) {
    let evaluator = Evaluator {
        threshold: report.threshold,
        ..data.task.target_spec.evaluator()
    };
    let y_true = data.dataset().target.gather(&out_of_bag.rows);
    let scores = evaluator.score_all(&y_true, &out_of_bag.predictions);
    report.update_details(|details| details.out_of_bag = scores);
}

fn candidate((params, score): (&Params, Result<Option<CrossValidation>, FitError>)) -> Candidate {
    Candidate {
        params: params.clone(),
        failure: score.as_ref().err().map(ToString::to_string),
        cv: score.ok().flatten(),
    }
}

fn threshold_note(threshold: f64, metric: &str) -> Note {
    let threshold = text::rounded(threshold, 3);
    let message = format!(
        "The threshold {threshold} gave the best {metric} on out-of-fold scores. It is saved in \
         the model. Each fold was scored at a threshold chosen on the other folds."
    );
    Note::info("threshold", message)
}

fn folds_note(
    plan: &ExperimentPlan,
    cv: Option<&CrossValidation>,
    partition: &Partition,
) -> Option<Note> {
    let metric = plan.metric.title();
    if partition.is_leave_one_out() {
        let message = format!(
            "Each training row was predicted by a model of all the others. Models are ranked by \
             the pooled {metric}: that of all these predictions together."
        );
        return Some(Note::info("leave_one_out", message));
    }
    if cv.is_some_and(|cv| cv.small_folds) {
        let message = format!(
            "The folds are too small to score one by one. So models are ranked by the pooled \
             {metric}: that of all the out-of-fold predictions together."
        );
        return Some(Note::info("small_folds", message));
    }
    let n_folds = partition.folds.len();
    let unscored = n_folds - cv.map_or(0, |cv| cv.folds.len());
    let message = format!(
        "In {unscored} of {n_folds} folds the held-out rows all have the same target, so {metric} \
         has no value there."
    );
    (unscored > 0).then(|| Note::warning("unscored_folds", message))
}

/// Like scikit-learn's dummy estimators, predicts the classes' shares or the mean of `train`.
fn baseline_predictions(target: &Target, train: &[u32], n_rows: usize) -> Predictions {
    let share = |count: usize| count as f64 / train.len() as f64;
    let prediction = match target.n_classes() {
        0 => vec![MeanStd::of(&target.gather(train)).mean],
        _ => target.class_counts(train).into_iter().map(share).collect(),
    };
    Predictions::constant(&prediction, n_rows)
}

/// Takes one row, whose target is `y`, out of the mean or the shares of `n_rows` rows.
fn baseline_without_row(of_all_rows: &[f64], n_rows: usize, y: f64) -> Predictions {
    let is_mean = of_all_rows.len() == 1;
    let without = |(class, mean): (usize, &f64)| {
        let own = if is_mean {
            y
        } else {
            f64::from(class == y as usize)
        };
        mean + (mean - own) / (n_rows - 1) as f64
    };
    Predictions::constant(
        &Vec::from_iter(of_all_rows.iter().enumerate().map(without)),
        1,
    )
}

fn baseline(data: &TaskData, plan: &ExperimentPlan) -> Baseline {
    let partition = &data.task.partition;
    let target = &data.dataset().target;
    let scorer = FoldScorer {
        target,
        partition,
        evaluator: data.task.target_spec.evaluator(),
        metric: plan.metric,
        threshold_metric: None,
    };
    // Shares that differ from fold to fold would rank the pooled rows, and worse than by chance.
    let scores_ranking = matches!(plan.metric, Metric::Auc | Metric::PrAuc);
    let of_all_rows = baseline_predictions(target, &partition.train, 1);
    let predict_fold = |fold: &Fold| {
        if scores_ranking {
            Predictions::constant(of_all_rows.as_slice(), fold.held_out.len())
        } else if partition.is_leave_one_out() {
            let y = target.values()[fold.held_out[0] as usize];
            baseline_without_row(of_all_rows.as_slice(), partition.train.len(), y)
        } else {
            baseline_predictions(target, &fold.train, fold.held_out.len())
        }
    };
    let by_fold: Vec<Predictions> = partition.folds.iter().map(predict_fold).collect();
    let test = baseline_predictions(target, &partition.train, partition.test.len());
    Baseline {
        cv: scorer.score(&by_fold),
        test: PredictedRows::new(target, &partition.test, test).scores(&scorer.evaluator),
    }
}

fn diagnostics(data: &TaskData, evaluator: &Evaluator, rows: &PredictedRows) -> Diagnostics {
    let PredictedRows {
        y_true,
        predictions,
    } = rows;
    let classes = &data.task.target_spec.classes;
    let class_curves =
        |class: usize| curves::class_curves(&classes[class], class, y_true, predictions);
    let regression_fit =
        || curves::regression_fit(y_true, predictions.as_slice(), data.dataset().seed);
    Diagnostics {
        on_test_rows: !data.task.partition.test.is_empty(),
        rows: y_true.len(),
        confusion: evaluator.confusion_matrix(y_true, predictions),
        curves: evaluator.scored_classes().map(class_curves).collect(),
        fit: classes.is_empty().then(regression_fit),
    }
}
