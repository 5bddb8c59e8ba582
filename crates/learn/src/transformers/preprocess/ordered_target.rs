//! Ordered target statistics (Prokhorenkova et al., 2018): a training row's level becomes the mean
//! target of the rows with that level that come before it, in a random order.

use tablab_format::model::Derivation;
use tablab_format::short_sort::ShortSort;

use super::builder::{Builder, Role, Term};
use super::fitted::{evaluate_pair, pair_key};
use crate::base::inner_folds::runs_of_keys;
use crate::dataset::{CategoricalFeature, FeatureBlock, RowKeys};
use crate::error::FitError;
use crate::math::{MeanStd, add_scaled, dot};
use crate::random::{Purpose, Random, derive_seed};

/// A level's mean is taken as if it had this many more rows at the overall mean.
const PRIOR_ROWS: f64 = 1.0;
/// Statistics are standard scores, and are rounded to one part in this many.
const PRECISION: f64 = 1000.0;
/// Pairs are sought among this many categories: those that tell most alone.
const MAX_PAIRED_CATEGORIES: usize = 12;
/// What a pair adds must be this many standard errors from nothing.
const MIN_PAIR_SIGNIFICANCE: f64 = 3.0;

pub struct OrderedEncoder {
    /// The training rows in order. Those of one run do not see each other.
    runs: Vec<Vec<u32>>,
    /// Each encoded class, with a standard score for every training row, in order.
    targets: Vec<(Option<usize>, Vec<f64>)>,
}

impl OrderedEncoder {
    /// Past two classes, the `max_classes` most frequent each give a feature. Groups stay whole,
    /// and times keep their own order.
    pub fn new(builder: &Builder, max_classes: usize) -> Result<Self, FitError> {
        let training = builder.training;
        if training.target.values().is_empty() {
            return Err(FitError::NoTarget);
        }
        let mut random = Random::new(derive_seed(training.seed, 2), Purpose::Shuffle);
        let runs = runs_of_keys(training.rows, builder.keys, &mut random);
        let rows_at = |run: Vec<usize>| run.iter().map(|&at| training.rows[at]).collect();
        let mut runs: Vec<Vec<u32>> = runs.into_iter().map(rows_at).collect();
        if let RowKeys::None = builder.keys {
            random.shuffle(&mut runs);
        }
        let y = training.target.gather(&runs.concat());
        let counts = training.target.class_counts(training.rows);
        let mut classes = vec![None];
        if counts.len() > 2 {
            classes = (0..counts.len()).map(Some).collect();
            classes.sort_short_by_key(|class| std::cmp::Reverse(class.map(|class| counts[class])));
            classes.truncate(max_classes);
        }
        let target = |class: Option<usize>| {
            let value = |&y: &f64| class.map_or(y, |class| f64::from(y == class as f64));
            let values = Vec::from_iter(y.iter().map(value));
            let scaling = MeanStd::of(&values);
            let scores = values.iter().map(|&value| scaling.standardise(value));
            (class, scores.collect())
        };
        let targets = classes.into_iter().map(target).collect();
        Ok(Self { runs, targets })
    }

    /// The training rows' statistics in order, and each level's over all those rows.
    fn statistics(&self, feature: &CategoricalFeature, target: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let statistic = |&(count, sum): &(f64, f64)| {
            // Adding 0 turns -0 into 0.
            (sum / (count + PRIOR_ROWS) * PRECISION).round() / PRECISION + 0.0
        };
        let unseen = feature.missing_index() + 1;
        let mut sums = vec![(0.0, 0.0); unseen as usize + 1];
        let mut of_rows = Vec::with_capacity(target.len());
        for run in &self.runs {
            let targets = &target[of_rows.len()..];
            let levels = run.iter().map(|&row| feature.index(row));
            of_rows.extend(levels.clone().map(|level| statistic(&sums[level as usize])));
            for (level, target) in levels.zip(targets).filter(|&(level, _)| level != unseen) {
                let (count, sum) = &mut sums[level as usize];
                *count += 1.0;
                *sum += target;
            }
        }
        (of_rows, sums.iter().map(statistic).collect())
    }

    /// A term for each encoded class. It gives none for a term that is no category.
    pub fn encode(&self, builder: &mut Builder, term: Term) -> Result<Vec<Term>, FitError> {
        let Some(feature) = builder.category(term) else {
            return Ok(Vec::new());
        };
        builder.check_room(self.targets.len())?;
        let encode_class = |(class, target): &(Option<usize>, Vec<f64>)| {
            let (of_rows, of_levels) = self.statistics(&feature, target);
            let rows = 0..feature.n_rows() as u32;
            let mut values = Vec::from_iter(rows.map(|row| of_levels[feature.index(row) as usize]));
            for (&row, value) in self.runs.iter().flatten().zip(of_rows) {
                values[row as usize] = value;
            }
            let lookup = Derivation::Lookup {
                input: term.value,
                values: of_levels.into_iter().map(Some).collect(),
                class: *class,
            };
            let value = builder.add_computed(lookup, FeatureBlock::dense(values));
            term.derived(value, Role::Encoded)
        };
        Ok(self.targets.iter().map(encode_class).collect())
    }

    /// The terms of up to `n_pairs` pairs of categories, which have up to `max_levels` in all. One of
    /// each pair has at least `min_levels`.
    pub fn encode_pairs(
        &self,
        builder: &mut Builder,
        n_pairs: usize,
        min_levels: usize,
        mut max_levels: usize,
    ) -> Result<Vec<Term>, FitError> {
        let mut terms = Vec::new();
        for (_, [left, right], keys) in self
            .telling_pairs(builder, min_levels)?
            .into_iter()
            .take(n_pairs)
        {
            let Some(levels_left) = max_levels.checked_sub(keys.len()) else {
                continue;
            };
            max_levels = levels_left;
            let value = builder.add(Derivation::Pair {
                left: left.value,
                right: right.value,
                keys,
            })?;
            terms.extend(self.encode(builder, left.derived(value, Role::Category))?);
        }
        Ok(terms)
    }

    /// The pairs that tell of what their two categories leave of the target, the most telling first.
    fn telling_pairs(
        &self,
        builder: &Builder,
        min_levels: usize,
    ) -> Result<Vec<TellingPair>, FitError> {
        let target = &self.targets[0].1;
        let mut singles = Vec::new();
        for &term in &builder.terms {
            if let Some(feature) = builder.category(term) {
                let (statistics, _) = self.statistics(&feature, target);
                singles.push((significance(&statistics, target), term, feature, statistics));
            }
        }
        singles.sort_short_by(|a, b| b.0.total_cmp(&a.0));
        singles.truncate(MAX_PAIRED_CATEGORIES);
        let mut pairs = Vec::new();
        for (index, (_, left_term, left, of_left)) in singles.iter().enumerate() {
            for (_, right_term, right, of_right) in &singles[index + 1..] {
                if left.levels().len().max(right.levels().len()) < min_levels {
                    continue;
                }
                builder.progress.check_cancelled()?;
                let mut residuals = target.clone();
                for statistics in [of_left, of_right, of_left, of_right] {
                    let slope = dot(statistics, &residuals) / dot(statistics, statistics).max(1e-9);
                    add_scaled(&mut residuals, -slope, statistics);
                }
                let rows = builder.training.rows.iter();
                let mut keys = Vec::from_iter(rows.map(|&row| pair_key(left, right, row)));
                keys.sort_unstable();
                keys.dedup();
                let pair = evaluate_pair(left, right, &keys);
                let found = significance(&self.statistics(&pair, &residuals).0, &residuals);
                if found > MIN_PAIR_SIGNIFICANCE {
                    pairs.push((found, [*left_term, *right_term], keys));
                }
            }
        }
        pairs.sort_short_by(|a, b| b.0.total_cmp(&a.0));
        Ok(pairs)
    }
}

/// Its significance, its two categories and its keys.
type TellingPair = (f64, [Term; 2], Vec<u32>);

/// The correlation of two columns whose means are near 0, in standard errors.
fn significance(x: &[f64], y: &[f64]) -> f64 {
    dot(x, y) / (dot(x, x) * dot(y, y) / x.len() as f64).sqrt().max(1e-9)
}

/// Replaces each category.
pub fn encode_all(builder: &mut Builder) -> Result<(), FitError> {
    let encoder = OrderedEncoder::new(builder, usize::MAX)?;
    builder.replace_terms(&mut |builder, term| match term.role {
        Role::Category => encoder.encode(builder, term),
        _ => Ok(vec![term]),
    })
}
