//! Small models on a sample of the training rows, which show what columns tell of the target.

use std::sync::Arc;

use rayon::prelude::*;
use tablab_format::learner::Learner;
use tablab_format::metric::Metric;
use tablab_format::model::Encoding;
use tablab_format::recipe::Params;
use tablab_format::short_sort::ShortSort;
use tablab_learn::base::FoldData;
use tablab_learn::dataset::{Dataset, FeatureBlock, Predictions, Target};
use tablab_learn::estimators::forest::RandomForest;
use tablab_learn::math::MeanStd;
use tablab_learn::metrics::Evaluator;
use tablab_learn::pipeline::{Pipeline, PipelineFit};
use tablab_learn::progress::Progress;
use tablab_learn::random::{Purpose, Random};
use tablab_learn::registry;

const SAMPLE_ROWS: usize = 3000;
/// With fewer rows in all, or in the second most frequent class, a perfect score may be luck.
const MIN_ROWS: usize = 30;
const MIN_CLASS_ROWS: usize = 10;
/// Of a wide table, only the best features on fewer rows are scored on the whole sample.
const MIN_SCREENED_FEATURES: usize = 48;
const SCREENING_STRIDE: usize = 10;
const MIN_SCREENING_ROWS: usize = 200;
const N_RESCORED: usize = 16;
/// So is any other with this score, which is far below those that a note needs.
const MIN_RESCORED_SCORE: f64 = 0.7;
const MAX_LINEAR_FEATURES: usize = 100;
/// A number that is missing more often would leave few rows complete.
const MIN_KNOWN_SHARE: f64 = 0.7;
const ROWS_PER_LINEAR_FEATURE: usize = 6;
const SMALL_TREE: RandomForest = RandomForest {
    n_estimators: 1,
    bootstrap: false,
    max_depth: 10,
    max_bins: 255,
    min_samples_leaf: Some(2),
    max_features: Some(1.0),
    use_entropy: false,
};

pub struct Probe<'a> {
    pub dataset: &'a Dataset,
    /// The column that each of the dataset's features comes from.
    pub sources: &'a [&'a String],
    pub evaluator: Evaluator,
    /// From [`stratified_sample`].
    pub rows: Vec<u32>,
    pub progress: &'a Progress<'a>,
}

/// A linear model of the numbers.
pub struct LinearFit {
    /// On rows that it has not seen.
    pub r2: f64,
    /// The heaviest first.
    pub terms: Vec<LinearTerm>,
}

pub struct LinearTerm {
    pub column: String,
    /// In standard deviations of the target, for one of the column.
    pub standardised: f64,
    pub per_unit: f64,
}

/// Shuffled within each class, and with the classes as even as they can be, so that alternate rows
/// make two fair halves. `None` if there are too few.
pub fn stratified_sample(dataset: &Dataset, train: &[u32]) -> Option<Vec<u32>> {
    let Dataset { target, seed, .. } = dataset;
    let mut random = Random::new(*seed, Purpose::Sample);
    let mut strata = target.strata(train);
    strata.retain(|stratum| stratum.len() >= MIN_CLASS_ROWS);
    let per_stratum = (SAMPLE_ROWS / strata.len().max(1)).max(MIN_CLASS_ROWS);
    for stratum in &mut strata {
        *stratum = random.sample(stratum, per_stratum);
        random.shuffle(stratum);
    }
    let rows = strata.concat();
    let is_enough = rows.len() >= MIN_ROWS && strata.len() >= target.n_classes().min(2);
    is_enough.then_some(rows)
}

impl Probe<'_> {
    /// Each column's score, the best first. That of a datetime is its best part's.
    pub fn scores_alone(&self, metric: Metric) -> Vec<(String, f64)> {
        let mut by_feature = self.screen(metric);
        let features = self.dataset.features.par_iter().zip(&mut by_feature);
        features.for_each(|(feature, score)| {
            *score = score.or_else(|| self.score_alone(feature, &self.rows, metric));
        });
        let named = |(&source, score): (&&String, Option<f64>)| Some((source.clone(), score?));
        let mut scores = Vec::from_iter(self.sources.iter().zip(by_feature).filter_map(named));
        scores.dedup_by(|(name, score), (kept_name, kept)| {
            let is_same_column = name == kept_name;
            if is_same_column {
                *kept = kept.max(*score);
            }
            is_same_column
        });
        scores.sort_short_by(|(_, a), (_, b)| b.total_cmp(a));
        scores
    }

    /// For each feature, its score on a part of the sample, if that shows it to be weak.
    fn screen(&self, metric: Metric) -> Vec<Option<f64>> {
        let features = &self.dataset.features;
        // In pairs, so that alternate rows still make two fair halves.
        let pairs = self.rows.chunks(2).step_by(SCREENING_STRIDE);
        let rows = Vec::from_iter(pairs.flatten().copied());
        if features.len() < MIN_SCREENED_FEATURES || rows.len() < MIN_SCREENING_ROWS {
            return vec![None; features.len()];
        }
        // So few rows would not show what a category of many levels gives away.
        let score = |feature: &FeatureBlock| match feature {
            FeatureBlock::Dense(_) => self.score_alone(feature, &rows, metric),
            _ => None,
        };
        let scores: Vec<Option<f64>> = features.par_iter().map(score).collect();
        let mut best = Vec::from_iter(scores.iter().flatten().copied());
        best.sort_short_by(|a, b| b.total_cmp(a));
        let limit = best.get(N_RESCORED - 1).copied().unwrap_or(f64::MIN);
        let is_weak = |score: &f64| *score < limit.min(MIN_RESCORED_SCORE);
        scores.into_iter().map(|own| own.filter(is_weak)).collect()
    }

    /// Fits `scale` of the target on `scale` of the numbers, on the rows where all of those have a
    /// value. `None` unless the target is numeric, and there are several numbers but not too many.
    pub fn linear_fit(&self, scale: fn(f64) -> f64) -> Option<LinearFit> {
        if self.dataset.target.n_classes() > 0 {
            return None;
        }
        let scaled = |value: &dyn Fn(u32) -> f64| {
            Vec::from_iter(self.rows.iter().map(|&row| scale(value(row))))
        };
        let n_known = |values: &[f64]| values.iter().filter(|value| value.is_finite()).count();
        let y = scaled(&|row| self.dataset.target.values()[row as usize]);
        let features = self.dataset.features.iter().zip(self.sources);
        let (numbers, sources): (Vec<Vec<f64>>, Vec<&String>) = features
            .filter(|(block, _)| !block.is_categorical())
            .map(|(block, source)| (scaled(&|row| block.value(row)), source))
            .filter(|(values, _)| n_known(values) as f64 >= MIN_KNOWN_SHARE * values.len() as f64)
            .take(MAX_LINEAR_FEATURES + 1)
            .unzip();
        let is_complete = |at: &usize| {
            numbers
                .iter()
                .chain([&y])
                .all(|values| values[*at].is_finite())
        };
        let complete = Vec::from_iter((0..y.len()).filter(is_complete));
        let max_features = MAX_LINEAR_FEATURES.min(complete.len() / ROWS_PER_LINEAR_FEATURE);
        if complete.len() < MIN_ROWS || !(2..=max_features).contains(&numbers.len()) {
            return None;
        }
        let of_complete = |values: &Vec<f64>| Vec::from_iter(complete.iter().map(|&at| values[at]));
        let blocks = numbers.iter().map(of_complete).map(FeatureBlock::dense);
        let sample = Dataset::new(
            blocks.collect(),
            Target::Numeric(of_complete(&y)),
            self.dataset.seed,
        );
        let linear = Pipeline::new(Learner::Linear, &Params::new());
        let (r2, stored) =
            self.fit_on_half(&linear, &sample, Metric::R2, |fit| fit.store().ok())?;
        let weights = &registry::fitted_estimator(&stored.predictor)
            .coefficients()?
            .weights[0];
        let target_std = MeanStd::of(sample.target.values()).std;
        let term = |((column, weight), encoding): ((&String, &f64), &Encoding)| match encoding {
            Encoding::Number { scale, .. } if *scale > 0.0 => Some(LinearTerm {
                column: column.clone(),
                standardised: weight / target_std,
                per_unit: weight / scale,
            }),
            _ => None,
        };
        let terms = sources.into_iter().zip(weights).zip(&stored.encodings);
        let mut terms: Vec<LinearTerm> = terms.filter_map(term).collect();
        terms.sort_short_by(|a, b| b.standardised.abs().total_cmp(&a.standardised.abs()));
        Some(LinearFit { r2, terms })
    }

    /// Fits on every other row, and scores on the rest. `keep` takes what is wanted of the fit.
    fn fit_on_half<T>(
        &self,
        pipeline: &Pipeline,
        sample: &Dataset,
        metric: Metric,
        keep: impl FnOnce(PipelineFit) -> Option<T>,
    ) -> Option<(f64, T)> {
        let rows = 0..sample.target.values().len() as u32;
        let (train, held_out): (Vec<u32>, Vec<u32>) = rows.partition(|row| row % 2 == 0);
        let data = FoldData::new(sample, &train);
        let fit = pipeline.fit(&data, &self.progress.subtask(0.0)).ok()?;
        let predictions = fit.compile().predict_serial(fit.features(), &held_out);
        let y_true = sample.target.gather(&held_out);
        Some((
            self.evaluator.score(metric, &y_true, &predictions)?,
            keep(fit)?,
        ))
    }

    fn score_alone(&self, feature: &FeatureBlock, rows: &[u32], metric: Metric) -> Option<f64> {
        let target = &self.dataset.target;
        let y = Target::new(target.gather(rows), target.n_classes());
        let alone = Dataset::new(vec![feature.take(rows)], y, self.dataset.seed);
        let tree = Pipeline::from_estimator(Arc::new(SMALL_TREE));
        let (by_tree, ()) = self.fit_on_half(&tree, &alone, metric, |_| Some(()))?;
        let FeatureBlock::Dense(dense) = &alone.features[0] else {
            return Some(by_tree);
        };
        let x = dense.as_slice();
        let y = alone.target.values();
        match alone.target.n_classes() {
            // A tree's steps fall short of a straight line where the values have long tails.
            0 => Some(by_tree.max(squared_correlation(x, y))),
            // On few rows, a tree's threshold may miss the place where the classes part.
            2 => {
                let as_scores = x.iter().flat_map(|&value| [value.max(f64::MIN); 2]);
                let as_scores = Predictions::from_rows(2, as_scores.collect());
                let by_order = self.evaluator.score(metric, y, &as_scores)?;
                Some(by_tree.max(by_order).max(1.0 - by_order))
            }
            _ => Some(by_tree),
        }
    }
}

fn squared_correlation(x: &[f64], y: &[f64]) -> f64 {
    let known: Vec<f64> = x.iter().copied().filter(|value| !value.is_nan()).collect();
    let x_scaling = MeanStd::of(&known);
    let y_scaling = MeanStd::of(y);
    let product = |(&x, &y): (&f64, &f64)| x_scaling.standardise(x) * y_scaling.standardise(y);
    let products: f64 = x.iter().zip(y).map(product).sum();
    products * products / (known.len().max(1) as f64 * y.len() as f64)
}
