//! Learning curves: training and held-out scores by the number of training rows, or by boosting round.

use rayon::prelude::*;
use tablab_format::explain::{Explanation, ExplanationResult};
use tablab_format::model::{BoostedTrees, Predictor};
use tablab_format::note::InputError;
use tablab_learn::data::{Dataset, Target};
use tablab_learn::fit::Training;
use tablab_learn::predict::{Compiled, Predictions};
use tablab_learn::random::{Purpose, Random};
use tablab_learn::settings::Settings;
use tablab_learn::watch::Watch;

use super::{Case, Sample};
use crate::EngineError;
use crate::error::refuse;

/// The shares of the training rows that are tried.
const SHARES: [f64; 7] = [0.03, 0.06, 0.12, 0.25, 0.45, 0.7, 1.0];
const FEWEST_ROWS: usize = 10;
/// Rows times [`Settings::cost`] that the largest fit may spend.
const WORK: f64 = 15e6;
const JUDGED_ROWS: usize = 4000;
const ROUNDS: usize = 60;

/// Training rows and then held-out rows, copied out of the table.
struct Rehearsal {
    data: Dataset,
    train: Vec<u32>,
    held_out: Vec<u32>,
    words: String,
}

impl Rehearsal {
    /// Holds out the test rows, or else the last fold.
    fn new(case: &Case, most: usize) -> Result<Self, InputError> {
        let partition = &case.subject.partition;
        let target = &case.subject.goal.target;
        let (train, held_out, noun) = match partition.folds.last() {
            _ if !partition.test.is_empty() => (&partition.train, &partition.test, "test row"),
            Some(fold) => (&fold.train, &fold.held_out, "held-out row"),
            None => refuse!(
                "A learning curve needs held-out rows. Set `split.folds`, or a `split.train` below 1."
            ),
        };
        let Sample {
            mut rows,
            words: trained,
        } = case.sample(train, most, "training row");
        let Sample {
            rows: judged,
            words: tested,
        } = case.sample(
            held_out,
            case.affordable(8 * JUDGED_ROWS).clamp(200, JUDGED_ROWS),
            noun,
        );
        Random::new(case.seed, Purpose::Shuffle).shuffle(&mut rows);
        let train = Vec::from_iter(0..rows.len() as u32);
        let held_out = (rows.len() as u32..).take(judged.len()).collect();
        rows.extend(judged);
        let target = Target {
            values: target.at(&rows),
            classes: target.classes,
            weights: target.weights.clone(),
        };
        let data = Dataset {
            features: case.features(&case.table.take(&rows))?,
            target,
            seed: case.seed,
        };
        Ok(Self {
            data,
            train,
            held_out,
            words: format!("{trained}, and {tested}"),
        })
    }

    /// The training rows that are judged, and the held-out ones.
    fn judged<'a>(&'a self, train: &'a [u32]) -> [&'a [u32]; 2] {
        [
            &train[..train.len().min(self.held_out.len().max(1000))],
            &self.held_out,
        ]
    }

    fn score(&self, case: &Case, rows: &[u32], predictions: &Predictions) -> Option<f64> {
        case.scorer
            .judge()
            .score(case.metric, &self.data.target.at(rows), predictions)
    }
}

fn settings(case: &Case) -> Result<Settings, InputError> {
    let model = case.scorer.model();
    for (param, value) in model
        .learner
        .params()
        .iter()
        .filter_map(|param| Some((param, model.params.get(param.name)?)))
    {
        param.check(value).map_err(InputError::new)?;
    }
    if !model.learner.suits(model.target.task) {
        refuse!("This model's learner does not suit its task. Train it again.");
    }
    Ok(Settings::new(model.learner, &model.params))
}

fn affordable_rows(settings: &Settings, case: &Case) -> usize {
    let width = (case.scorer.encodings.len() as f64 / 10.0).max(1.0);
    ((WORK / settings.cost() / width) as usize).clamp(2000, 100_000)
}

/// A point with no score on either side, such as one whose few rows are all of a class, is left out.
fn explanation(
    case: &Case,
    basis: String,
    points: impl IntoIterator<Item = (usize, [Option<f64>; 2])>,
) -> Result<Explanation, EngineError> {
    let points = points
        .into_iter()
        .filter_map(|(x, [train, held_out])| Some((x as f64, (train?, held_out?))));
    let (x, (train, held_out)): (Vec<f64>, _) = points.unzip();
    if x.is_empty() {
        refuse!(
            "There are too few varied rows for {} to have a value.",
            case.metric.title()
        );
    }
    Ok(Explanation {
        basis,
        answer: ExplanationResult::Learning {
            metric: case.metric,
            x,
            train,
            held_out,
        },
    })
}

pub fn by_size(case: &Case, watch: &Watch) -> Result<Explanation, EngineError> {
    let settings = settings(case)?;
    let rehearsal = Rehearsal::new(case, affordable_rows(&settings, case))?;
    let size = |share: f64| {
        ((rehearsal.train.len() as f64 * share) as usize)
            .max(FEWEST_ROWS)
            .min(rehearsal.train.len())
    };
    let mut sizes = SHARES.map(size).to_vec();
    sizes.dedup();
    let total: usize = sizes.iter().sum();
    let point = |&size: &usize| {
        let training = Training::new(&rehearsal.data, &rehearsal.train[..size]);
        let watch = watch.part(size as f64 / total as f64);
        // Gradient descent may diverge on few rows though it does not on many.
        let fit = training.fit(settings, &watch.part(0.8)).ok()?;
        let compiled = Compiled::new(
            &fit.predictor,
            &training.encodings,
            rehearsal.data.target.classes,
        );
        let score = |rows| {
            rehearsal.score(
                case,
                rows,
                &compiled
                    .predict(&training.columns, rows, &watch.part(0.1))
                    .ok()?,
            )
        };
        Some((size, rehearsal.judged(training.rows).map(score)))
    };
    let points: Vec<_> = sizes.par_iter().with_max_len(1).filter_map(point).collect();
    watch.check()?;
    explanation(
        case,
        format!(
            "The model was fitted again on more and more rows. It uses {}.",
            rehearsal.words
        ),
        points,
    )
}

pub fn by_round(case: &Case, watch: &Watch) -> Result<Explanation, EngineError> {
    let Predictor::Boosting(own) = &case.scorer.model().predictor else {
        refuse!("Only boosting has rounds.");
    };
    let settings = settings(case)?;
    let rehearsal = Rehearsal::new(
        case,
        if case.has_unseen_rows() {
            JUDGED_ROWS
        } else {
            affordable_rows(&settings, case)
        },
    )?;
    let points = |ensemble: &BoostedTrees, compiled: &Compiled, columns: &[_]| {
        let last = ensemble.trees.len() / ensemble.base.len();
        let mut rounds: Vec<usize> = (0..ROUNDS)
            .map(|point| 1 + point * (last - 1) / (ROUNDS - 1))
            .collect();
        rounds.dedup();
        let scores = |rows: &[u32]| -> Vec<Option<f64>> {
            let stages = compiled.predict_by_round(columns, rows, &rounds);
            stages
                .par_iter()
                .map(|predictions| rehearsal.score(case, rows, predictions))
                .collect()
        };
        let [train, held_out] = rehearsal.judged(&rehearsal.train);
        let (train, held_out) = rayon::join(|| scores(train), || scores(held_out));
        rounds
            .into_iter()
            .zip(train.into_iter().zip(held_out).map(Into::into))
            .collect::<Vec<_>>()
    };
    if case.has_unseen_rows() {
        let points = points(
            own,
            &case.scorer.compiled,
            &case.scorer.encode(&rehearsal.data.features),
        );
        return explanation(
            case,
            format!(
                "The model's scores after each round, on {}.",
                rehearsal.words
            ),
            points,
        );
    }
    let training = Training::new(&rehearsal.data, &rehearsal.train);
    let fit = training.fit(settings, &watch.part(0.9))?;
    let compiled = Compiled::new(
        &fit.predictor,
        &training.encodings,
        rehearsal.data.target.classes,
    );
    let points = if let Predictor::Boosting(again) = &fit.predictor {
        points(again, &compiled, &training.columns)
    } else {
        Vec::new()
    };
    explanation(
        case,
        format!(
            "The model has seen every row, so it was fitted again. It uses {}.",
            rehearsal.words
        ),
        points,
    )
}
