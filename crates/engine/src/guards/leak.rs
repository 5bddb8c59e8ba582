//! Columns that nearly give the target away. Each is tried alone, by a small tree on a sample of
//! the training rows, and the numbers together by a linear model.

use std::sync::Arc;

use rayon::prelude::*;
use tablab_format::learner::Learner;
use tablab_format::metric::Metric;
use tablab_format::model::{Lineage, Predictor};
use tablab_format::note::Note;
use tablab_format::recipe::Params;
use tablab_learn::base::FoldData;
use tablab_learn::dataset::{Dataset, FeatureBlock, Predictions, Target};
use tablab_learn::estimators::forest::RandomForest;
use tablab_learn::math::MeanStd;
use tablab_learn::pipeline::Pipeline;
use tablab_learn::progress::Progress;
use tablab_learn::random::{Purpose, Random};
use tablab_learn::registry;

use super::columns::leave_out;
use super::too_good::{self, ALL_BUT_PERFECT, LeakFindings};
use crate::prepare::PreparedTable;
use crate::target::TargetSpec;
use crate::text;

const SAMPLE_ROWS: usize = 3000;
/// With fewer rows in all, or in the second most frequent class, a perfect score may be luck.
const MIN_ROWS: usize = 30;
const MIN_CLASS_ROWS: usize = 10;
/// If this many columns each predict the target well, it is easy to predict.
const MANY_COLUMNS: usize = 4;
/// A column stands out from another if it leaves this many times less of the way to a perfect score.
const LEAK_RATIO: f64 = 10.0;
const DOMINANT_RATIO: f64 = 3.0;
const MAX_LINEAR_FEATURES: usize = 100;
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

/// The scores from which a lone column dominates, and from which it leaks.
struct ScoreLimits {
    metric: Metric,
    dominant: f64,
    leak: f64,
}

impl ScoreLimits {
    fn new(n_classes: usize) -> Self {
        let (metric, dominant, leak) = match n_classes {
            0 => (Metric::R2, 0.95, 0.98),
            2 => (Metric::Auc, 0.93, 0.99),
            _ => (Metric::BalancedAccuracy, 0.97, 0.99),
        };
        Self {
            metric,
            dominant,
            leak,
        }
    }
}

pub struct LeakCheck<'a> {
    pub prepared: &'a PreparedTable,
    pub target_spec: &'a TargetSpec,
    pub dataset: &'a Dataset,
    pub train: &'a [u32],
    /// The columns that are used.
    pub columns: &'a [String],
    /// The column that each of the dataset's features comes from.
    pub sources: Vec<&'a String>,
    /// The column along which the rows are a series. A trend in it is no leak.
    pub time: Option<&'a String>,
}

impl LeakCheck<'_> {
    pub fn run(&self, progress: &Progress) -> LeakFindings {
        let limits = ScoreLimits::new(self.dataset.target.n_classes());
        let sample = self.stratified_sample();
        let mut findings = LeakFindings::default();
        if let Some(rows) = &sample {
            findings.alone = self.scores_alone(rows, limits.metric, progress);
        }
        let is_time = |(name, _): &&(String, f64)| Some(name) == self.time;
        let (of_time, scored): (Vec<_>, Vec<_>) = findings.alone.iter().partition(is_time);
        let (leaking, honest) = scored.split_at(n_leaking(&scored, &limits));
        let leak = self.leak_note(leaking, &limits);
        let dominant = self.dominant_note(honest, &limits);
        findings.is_explained =
            leak.is_some() || of_time.iter().any(|(_, score)| *score >= limits.dominant);
        let too_good = sample
            .filter(|_| !findings.is_explained)
            .and_then(|rows| self.linear_note(&rows, &findings, progress));
        findings.is_explained |= too_good.is_some();
        findings.notes.extend(leak);
        findings.notes.extend(too_good.or(dominant));
        findings
    }

    /// One note for the columns that score as a leak does, and those derived from the target.
    fn leak_note(&self, leaking: &[&(String, f64)], limits: &ScoreLimits) -> Option<Note> {
        let target = &self.target_spec.name;
        let mut names = self.columns.to_vec();
        names.retain(|name| self.is_derived_from_target(name));
        let mut sentences = Vec::new();
        if !names.is_empty() {
            let verb = if names.len() == 1 { "is" } else { "are" };
            sentences.push(format!(
                "{} {verb} derived from the target `{target}`, which new rows will not have.",
                text::names(&names)
            ));
        }
        let mut others = leaking.to_vec();
        others.retain(|(name, _)| !names.contains(name));
        if let [(name, score), rest @ ..] = &others[..] {
            let evidence = self.evidence(*score, limits);
            sentences.push(format!("`{name}` nearly gives the target away: {evidence}"));
            let rest = Vec::from_iter(rest.iter().map(|(name, _)| name));
            if !rest.is_empty() {
                sentences.push(format!("The same holds for {}.", text::names(&rest)));
            }
        }
        names.extend(others.into_iter().map(|(name, _)| name.clone()));
        (!names.is_empty()).then(|| Note {
            fix: leave_out(&names, self.columns),
            ..Note::warning("leak", sentences.join(" "))
        })
    }

    /// Of several strong columns, none dominates.
    fn dominant_note(&self, scored: &[&(String, f64)], limits: &ScoreLimits) -> Option<Note> {
        let [(name, score), (_, next), ..] = scored else {
            return None;
        };
        let dominates = *score >= limits.dominant
            && stands_out(*score, *next, DOMINANT_RATIO)
            && !self.is_derived_from_target(name);
        let message = format!("Much rests on `{name}`: {}", self.evidence(*score, limits));
        dominates.then(|| Note {
            fix: leave_out(std::slice::from_ref(name), self.columns),
            ..Note::info("dominant_column", message)
        })
    }

    fn evidence(&self, score: f64, limits: &ScoreLimits) -> String {
        format!(
            "alone, it predicts `{}` with {} {score:.3} on rows it has not seen. If it is known \
             only once the answer is, the scores are too good to be true.",
            self.target_spec.name,
            limits.metric.title()
        )
    }

    /// A sum of columns leaks to every learner, though only a linear model makes it plain.
    fn linear_note(
        &self,
        rows: &[u32],
        findings: &LeakFindings,
        progress: &Progress,
    ) -> Option<Note> {
        let features = self.dataset.features.iter().zip(&self.sources);
        let (numbers, sources): (Vec<_>, Vec<&String>) = features
            .filter(|(block, _)| !block.is_categorical())
            .unzip();
        let max_features = MAX_LINEAR_FEATURES.min(rows.len() / ROWS_PER_LINEAR_FEATURE);
        if self.dataset.target.n_classes() > 0 || !(2..=max_features).contains(&numbers.len()) {
            return None;
        }
        let dataset = self.sample_of(&numbers, rows);
        let linear = Pipeline::new(Learner::Linear, &Params::new());
        let (score, predictor) = self.fit_on_half(&linear, &dataset, Metric::R2, progress)?;
        let coefficients = registry::fitted_estimator(&predictor).coefficients()?;
        let weight = |(name, weight): (&String, &f64)| (name.clone(), weight.abs());
        let weights = sources
            .into_iter()
            .zip(&coefficients.weights[0])
            .map(weight);
        let columns = findings.resting_on(&Vec::from_iter(weights));
        let evidence = format!("A linear model has {} {score:.3}", Metric::R2.title());
        too_good::note(&evidence, &self.target_spec.name, &columns, self.columns)
            .filter(|_| score >= ALL_BUT_PERFECT)
    }

    /// Whether the column needs the raw target, or the step that derives the target.
    fn is_derived_from_target(&self, column: &str) -> bool {
        let steps = &self.prepared.resolved;
        let target = self.target_spec.name.as_str();
        let lineage = Lineage::of(steps, [column]);
        match Lineage::of(steps, [target]).steps.last() {
            Some(step) => lineage.steps.contains(step),
            None => lineage.columns.contains(&target),
        }
    }

    /// Each column's score, the best first. That of a datetime is its best part's.
    fn scores_alone(
        &self,
        rows: &[u32],
        metric: Metric,
        progress: &Progress,
    ) -> Vec<(String, f64)> {
        let score = |(feature, &source): (&FeatureBlock, &&String)| {
            Some((
                source.clone(),
                self.score_alone(feature, rows, metric, progress)?,
            ))
        };
        let features = self.dataset.features.par_iter().zip(&self.sources);
        let mut scores: Vec<(String, f64)> = features.filter_map(score).collect();
        scores.dedup_by(|(name, score), (kept_name, kept)| {
            let is_same_column = name == kept_name;
            if is_same_column {
                *kept = kept.max(*score);
            }
            is_same_column
        });
        scores.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        scores
    }

    /// Shuffled within each class, and with the classes as even as they can be, so that alternate
    /// rows make two fair halves.
    fn stratified_sample(&self) -> Option<Vec<u32>> {
        let Dataset { target, seed, .. } = self.dataset;
        let mut random = Random::new(*seed, Purpose::Sample);
        let mut strata = target.strata(self.train);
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

    fn sample_of(&self, features: &[&FeatureBlock], rows: &[u32]) -> Dataset {
        let target = &self.dataset.target;
        Dataset::new(
            features.iter().map(|feature| feature.take(rows)).collect(),
            Target::new(target.gather(rows), target.n_classes()),
            self.dataset.seed,
        )
    }

    /// Fits on every other row, and scores on the rest.
    fn fit_on_half(
        &self,
        pipeline: &Pipeline,
        dataset: &Dataset,
        metric: Metric,
        progress: &Progress,
    ) -> Option<(f64, Predictor)> {
        let n_rows = dataset.target.values().len() as u32;
        let (train, held_out): (Vec<u32>, Vec<u32>) = (0..n_rows).partition(|row| row % 2 == 0);
        let data = FoldData::new(dataset, &train);
        let fit = pipeline.fit(&data, &progress.subtask(0.0)).ok()?;
        let predictions = fit.compile().predict_serial(fit.features(), &held_out);
        let y_true = dataset.target.gather(&held_out);
        let score = self
            .target_spec
            .evaluator()
            .score(metric, &y_true, &predictions)?;
        Some((score, fit.result.predictor))
    }

    fn score_alone(
        &self,
        feature: &FeatureBlock,
        rows: &[u32],
        metric: Metric,
        progress: &Progress,
    ) -> Option<f64> {
        let n_classes = self.dataset.target.n_classes();
        let alone = self.sample_of(&[feature], rows);
        let tree = Pipeline::from_estimator(Arc::new(SMALL_TREE));
        let (by_tree, _) = self.fit_on_half(&tree, &alone, metric, progress)?;
        let evaluator = self.target_spec.evaluator();
        let FeatureBlock::Dense(dense) = &alone.features[0] else {
            return Some(by_tree);
        };
        let x = dense.as_slice();
        let y = alone.target.values();
        match n_classes {
            // A tree's steps fall short of a straight line where the values have long tails.
            0 => Some(by_tree.max(squared_correlation(x, y))),
            // On few rows, a tree's threshold may miss the place where the classes part.
            2 => {
                let as_scores = x.iter().flat_map(|&value| [value.max(f64::MIN); 2]);
                let as_scores = Predictions::from_rows(2, as_scores.collect());
                let by_order = evaluator.score(metric, y, &as_scores)?;
                Some(by_tree.max(by_order).max(1.0 - by_order))
            }
            _ => Some(by_tree),
        }
    }
}

fn stands_out(score: f64, other: f64, ratio: f64) -> bool {
    (1.0 - score) * ratio <= 1.0 - other
}

/// How many of the best columns leak. Among many strong columns, a leak must stand out.
fn n_leaking(scored: &[&(String, f64)], limits: &ScoreLimits) -> usize {
    let crowd = scored.get(MANY_COLUMNS - 1).map(|(_, score)| *score);
    let crowd = crowd.filter(|&score| score >= limits.dominant);
    let leaks = |(_, score): &&&(String, f64)| {
        *score >= limits.leak && crowd.is_none_or(|other| stands_out(*score, other, LEAK_RATIO))
    };
    scored.iter().take_while(leaks).count()
}

fn squared_correlation(x: &[f64], y: &[f64]) -> f64 {
    let known: Vec<f64> = x.iter().copied().filter(|value| !value.is_nan()).collect();
    let x_scaling = MeanStd::of(&known);
    let y_scaling = MeanStd::of(y);
    let product = |(&x, &y): (&f64, &f64)| x_scaling.standardise(x) * y_scaling.standardise(y);
    let products: f64 = x.iter().zip(y).map(product).sum();
    products * products / (known.len().max(1) as f64 * y.len() as f64)
}
