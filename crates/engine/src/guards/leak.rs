//! Columns that nearly give the target away. Each is tried alone, by a small tree on a sample of
//! the training rows.

use std::sync::Arc;

use rayon::prelude::*;
use tablab_format::metric::Metric;
use tablab_format::model::Lineage;
use tablab_format::note::Note;
use tablab_learn::base::FoldData;
use tablab_learn::dataset::{Dataset, FeatureBlock, Predictions, Target};
use tablab_learn::estimators::forest::RandomForest;
use tablab_learn::math::MeanStd;
use tablab_learn::pipeline::Pipeline;
use tablab_learn::progress::Progress;
use tablab_learn::random::{Purpose, Random};

use super::columns::leave_out;
use crate::prepare::PreparedTable;
use crate::target::TargetSpec;

const SAMPLE_ROWS: usize = 3000;
/// With fewer rows in all, or in the second most frequent class, a perfect score may be luck.
const MIN_ROWS: usize = 30;
const MIN_CLASS_ROWS: usize = 10;
const MAX_NOTES: usize = 5;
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
}

impl LeakCheck<'_> {
    pub fn notes(&self, progress: &Progress) -> Vec<Note> {
        let target = &self.target_spec.name;
        let limits = ScoreLimits::new(self.dataset.target.n_classes());
        let mut notes = Vec::new();
        let derived: Vec<&String> = self
            .columns
            .iter()
            .filter(|name| self.is_derived_from_target(name))
            .collect();
        for &name in &derived {
            let message = format!(
                "`{name}` is derived from the target `{target}`, which new rows will not have."
            );
            notes.push((name, Note::warning("leak", message)));
        }
        for (score, name) in self.strong_columns(&limits, progress) {
            if !derived.contains(&name) {
                notes.push((name, strong_column_note(name, target, score, &limits)));
            }
        }
        let with_fix = |(name, note): (&String, Note)| Note {
            fix: leave_out(std::slice::from_ref(name), self.columns),
            ..note
        };
        notes.into_iter().take(MAX_NOTES).map(with_fix).collect()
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

    /// The scores and columns of the features that dominate, best first.
    fn strong_columns(&self, limits: &ScoreLimits, progress: &Progress) -> Vec<(f64, &String)> {
        let Some(rows) = self.stratified_sample() else {
            return Vec::new();
        };
        let score = |(feature, &source): (&FeatureBlock, &_)| {
            let score = self.score_alone(feature, &rows, limits.metric, progress)?;
            (score >= limits.dominant).then_some((score, source))
        };
        let features = self.dataset.features.par_iter().zip(&self.sources);
        let mut strong: Vec<(f64, &String)> = features.filter_map(score).collect();
        strong.sort_by(|(a, _), (b, _)| b.total_cmp(a));
        strong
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

    fn score_alone(
        &self,
        feature: &FeatureBlock,
        rows: &[u32],
        metric: Metric,
        progress: &Progress,
    ) -> Option<f64> {
        let n_classes = self.dataset.target.n_classes();
        let alone = Dataset {
            features: vec![feature.take(rows)],
            target: Target::new(self.dataset.target.gather(rows), n_classes),
            seed: self.dataset.seed,
        };
        let (train, held_out): (Vec<u32>, Vec<u32>) =
            (0..rows.len() as u32).partition(|row| row % 2 == 0);
        let tree = Pipeline::from_estimator(Arc::new(SMALL_TREE));
        let fit = tree
            .fit(&FoldData::new(&alone, &train), &progress.subtask(0.0))
            .ok()?;
        let predictions = fit.compile().predict_serial(fit.features(), &held_out);
        let evaluator = self.target_spec.evaluator();
        let by_tree = evaluator.score(metric, &alone.target.gather(&held_out), &predictions)?;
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

fn strong_column_note(name: &str, target: &str, score: f64, limits: &ScoreLimits) -> Note {
    let metric = limits.metric.title();
    let evidence = format!(
        "alone, it predicts `{target}` with {metric} {score:.3} on rows it has not seen. If it is \
         known only once the answer is, the scores are too good to be true."
    );
    if score >= limits.leak {
        Note::warning(
            "leak",
            format!("`{name}` nearly gives the target away: {evidence}"),
        )
    } else {
        Note::info(
            "dominant_column",
            format!("Much rests on `{name}`: {evidence}"),
        )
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
