//! Learning curves: training and held-out scores by the number of training rows, or by boosting
//! round.

use rayon::prelude::*;
use tablab_format::explain::{Explanation, ExplanationResult};
use tablab_format::note::InputError;
use tablab_learn::base::FoldData;
use tablab_learn::dataset::{Dataset, Predictions};
use tablab_learn::pipeline::{FittedPipeline, Pipeline};
use tablab_learn::progress::Progress;
use tablab_learn::random::{Purpose, Random};
use tablab_learn::registry;

use crate::error::{EngineError, bail};
use crate::trained::TrainedExperiment;

/// The shares of the training rows that are tried.
const TRAIN_SIZES: [f64; 7] = [0.03, 0.06, 0.12, 0.25, 0.45, 0.7, 1.0];
const MIN_TRAIN_ROWS: usize = 10;
/// Rows times [`Pipeline::cost`] that the largest fit may spend.
const FIT_BUDGET: f64 = 15e6;
const MAX_SCORED_ROWS: usize = 4000;
const MAX_ROUND_POINTS: usize = 60;

struct CurvePoint {
    /// Training rows, or rounds.
    x: usize,
    train: Option<f64>,
    held_out: Option<f64>,
}

/// The rows that a curve is drawn from, copied out of the table.
struct LearningCurve<'a> {
    trained: &'a TrainedExperiment<'a>,
    dataset: Dataset,
    /// In a random order, so that any prefix is a sample.
    train: Vec<u32>,
    held_out: Vec<u32>,
    description: String,
}

impl<'a> LearningCurve<'a> {
    /// Holds out the test rows, or else the last fold.
    fn new(trained: &'a TrainedExperiment, max_train_rows: usize) -> Result<Self, InputError> {
        let partition = &trained.task.partition;
        // One row is too few to score a curve on, so leave-one-out gives every fifth.
        let n_left_out = if partition.is_leave_one_out() {
            partition.train.len()
        } else {
            0
        };
        let rows = |is_held_out: bool| {
            let places = (0..n_left_out).filter(|place| (place % 5 == 0) == is_held_out);
            Vec::from_iter(places.map(|place| partition.train[place]))
        };
        let (four_fifths, fifth) = (rows(false), rows(true));
        let (train, held_out, noun) = match partition.folds.last() {
            _ if !partition.test.is_empty() => (&partition.train, &partition.test, "test row"),
            _ if n_left_out > 0 => (&four_fifths, &fifth, "held-out row"),
            Some(fold) => (&fold.train, &fold.held_out, "held-out row"),
            None => bail!(
                "A learning curve needs held-out rows. Set `split.folds`, or a `split.train` \
                 below 1."
            ),
        };
        let max_held_out = trained.prediction_budget(8 * MAX_SCORED_ROWS);
        let held_out = trained.sample(held_out, max_held_out.clamp(200, MAX_SCORED_ROWS), noun);
        let mut train = trained.sample(train, max_train_rows, "training row");
        Random::new(trained.seed, Purpose::Shuffle).shuffle(&mut train.rows);
        let rows = [&train.rows[..], &held_out.rows].concat();
        let n_train = train.rows.len() as u32;
        Ok(Self {
            trained,
            dataset: trained.dataset_of(&rows)?,
            train: (0..n_train).collect(),
            held_out: (n_train..rows.len() as u32).collect(),
            description: format!("{}, and {}", train.description, held_out.description),
        })
    }

    /// Of the first `n_rows` training rows, those that give the training score.
    fn scored_training_rows(&self, n_rows: usize) -> &[u32] {
        &self.train[..n_rows.min(self.held_out.len().max(1000))]
    }

    fn score(&self, rows: &[u32], predictions: &Predictions) -> Option<f64> {
        let y_true = self.dataset.target.gather(rows);
        let evaluator = self.trained.scorer.evaluator();
        evaluator.score(self.trained.metric, &y_true, predictions)
    }

    /// `None` if the fit fails: gradient descent may diverge on few rows though not on many.
    fn point_at_size(
        &self,
        pipeline: &Pipeline,
        n_rows: usize,
        progress: &Progress,
    ) -> Option<CurvePoint> {
        let data = FoldData::new(&self.dataset, &self.train[..n_rows]);
        let fit = pipeline.fit(&data, &progress.subtask(0.8)).ok()?;
        let fitted = fit.compile();
        let score = |rows| {
            let predictions = fitted.predict(fit.features(), rows, &progress.subtask(0.1));
            self.score(rows, &predictions.ok()?)
        };
        Some(CurvePoint {
            x: n_rows,
            train: score(self.scored_training_rows(n_rows)),
            held_out: score(&self.held_out),
        })
    }

    fn points_by_round(&self, fitted: &FittedPipeline, n_rounds: usize) -> Vec<CurvePoint> {
        let round_at = |point| 1 + point * (n_rounds - 1) / (MAX_ROUND_POINTS - 1);
        let mut rounds: Vec<usize> = (0..MAX_ROUND_POINTS).map(round_at).collect();
        rounds.dedup();
        let features = fitted.transform(&self.dataset.features);
        let scores = |rows: &[u32]| -> Vec<Option<f64>> {
            let stages = fitted.staged_predict(&features, rows, &rounds);
            let score = |predictions| self.score(rows, predictions);
            stages.par_iter().map(score).collect()
        };
        let training_rows = self.scored_training_rows(self.train.len());
        let (train, held_out) = rayon::join(|| scores(training_rows), || scores(&self.held_out));
        let point = |index: usize| CurvePoint {
            x: rounds[index],
            train: train[index],
            held_out: held_out[index],
        };
        (0..rounds.len()).map(point).collect()
    }

    /// A point that lacks either score, such as one whose few rows are all of a class, is left out.
    fn explanation(
        &self,
        method: &str,
        points: Vec<CurvePoint>,
    ) -> Result<Explanation, EngineError> {
        let metric = self.trained.metric;
        let complete = |point: CurvePoint| Some((point.x as f64, point.train?, point.held_out?));
        let (x, train, held_out): (Vec<_>, _, _) =
            points.into_iter().filter_map(complete).collect();
        if x.is_empty() {
            bail!(
                "There are too few varied rows for {} to have a value.",
                metric.title()
            );
        }
        Ok(Explanation {
            basis: format!("{method} {}.", self.description),
            answer: ExplanationResult::Learning {
                metric,
                x,
                train,
                held_out,
            },
        })
    }
}

fn max_train_rows(trained: &TrainedExperiment, pipeline: &Pipeline) -> usize {
    let n_features = trained.scorer.model().features.len();
    let relative_width = (n_features as f64 / 10.0).max(1.0);
    ((FIT_BUDGET / pipeline.cost() / relative_width) as usize).clamp(2000, 100_000)
}

pub fn by_size(
    trained: &TrainedExperiment,
    progress: &Progress,
) -> Result<Explanation, EngineError> {
    let pipeline = trained.unfitted_pipeline()?;
    let curve = LearningCurve::new(trained, max_train_rows(trained, &pipeline))?;
    let n_train = curve.train.len();
    let size = |share: f64| {
        ((n_train as f64 * share) as usize)
            .max(MIN_TRAIN_ROWS)
            .min(n_train)
    };
    let mut sizes = TRAIN_SIZES.map(size).to_vec();
    sizes.dedup();
    let total: usize = sizes.iter().sum();
    let point = |&size: &usize| {
        let progress = progress.subtask(size as f64 / total as f64);
        curve.point_at_size(&pipeline, size, &progress)
    };
    let points = sizes.par_iter().with_max_len(1).filter_map(point).collect();
    progress.check_cancelled()?;
    curve.explanation(
        "The model was fitted again on more and more rows. It uses",
        points,
    )
}

pub fn by_round(
    trained: &TrainedExperiment,
    progress: &Progress,
) -> Result<Explanation, EngineError> {
    let Some(n_rounds) = trained.scorer.estimator().n_rounds() else {
        let learner = trained.scorer.model().learner.title();
        bail!("{learner} is not built in rounds, as boosting is.");
    };
    let pipeline = trained.unfitted_pipeline()?;
    if trained.has_unseen_rows() {
        let curve = LearningCurve::new(trained, MAX_SCORED_ROWS)?;
        let points = curve.points_by_round(&trained.scorer.pipeline, n_rounds);
        return curve.explanation("The model's scores after each round, on", points);
    }
    let curve = LearningCurve::new(trained, max_train_rows(trained, &pipeline))?;
    let data = FoldData::new(&curve.dataset, &curve.train);
    let fit = pipeline.fit(&data, &progress.subtask(0.9))?;
    let points = match registry::fitted_estimator(&fit.result.predictor).n_rounds() {
        Some(n_rounds) => curve.points_by_round(&fit.compile(), n_rounds),
        None => Vec::new(),
    };
    curve.explanation(
        "The model has seen every row, so it was fitted again. It uses",
        points,
    )
}
