//! Each level as the mean of its target, as scikit-learn's `TargetEncoder` has it.

use tablab_format::model::Derivation;

use super::builder::{Builder, Role};
use crate::dataset::{CategoricalFeature, FeatureBlock};
use crate::error::FitError;
use crate::math::MeanStd;
use crate::random::{Purpose, Random, derive_seed};

const N_FOLDS: usize = 5;

/// A training row is encoded from the other folds, so that its own target is not in its feature.
/// Past two classes, each class gives a feature.
pub fn encode(builder: &mut Builder) -> Result<(), FitError> {
    let training = builder.training;
    let y = training.target.values();
    if y.is_empty() {
        return Err(FitError::NoTarget);
    }
    let classes: Vec<Option<usize>> = match training.target.n_classes() {
        n_classes if n_classes > 2 => (0..n_classes).map(Some).collect(),
        _ => vec![None],
    };
    let mut random = Random::new(derive_seed(training.seed, 1), Purpose::Shuffle);
    let mut dealt = Vec::new();
    for mut stratum in training.target.strata(training.rows) {
        random.shuffle(&mut stratum);
        dealt.extend(stratum);
    }
    builder.replace_terms(&mut |builder, term| {
        let Some(feature) = builder.category(term) else {
            return Ok(vec![term]);
        };
        builder.check_room(classes.len())?;
        let encode_class = |&class: &Option<usize>| {
            let target = |row: u32| match class {
                Some(class) => f64::from(y[row as usize] == class as f64),
                None => y[row as usize],
            };
            let means = smoothed_means(&feature, training.rows, &target);
            let block = cross_fitted(&feature, &means, &dealt, &target);
            let lookup = Derivation::Lookup {
                input: term.value,
                values: means.into_iter().map(Some).collect(),
                class,
            };
            term.derived(builder.add_computed(lookup, block), Role::Encoded)
        };
        Ok(classes.iter().map(encode_class).collect())
    })
}

/// Every row's value. Each of the training rows, `dealt`, goes to the next fold in turn.
fn cross_fitted(
    feature: &CategoricalFeature,
    means: &[f64],
    dealt: &[u32],
    target: &dyn Fn(u32) -> f64,
) -> FeatureBlock {
    let rows = 0..feature.n_rows() as u32;
    let mut values: Vec<f64> = rows.map(|row| means[feature.index(row) as usize]).collect();
    for fold in 0..N_FOLDS {
        let others = dealt
            .iter()
            .enumerate()
            .filter(|(at, _)| at % N_FOLDS != fold);
        let others: Vec<u32> = others.map(|(_, &row)| row).collect();
        let means = smoothed_means(feature, &others, target);
        for &row in dealt.iter().skip(fold).step_by(N_FOLDS) {
            values[row as usize] = means[feature.index(row) as usize];
        }
    }
    FeatureBlock::dense(values)
}

/// For each level, a missing value and an unseen level. The empirical Bayes estimate of
/// Micci-Barreca (2001) pulls a level toward the overall mean, the more the noisier its own is.
fn smoothed_means(
    feature: &CategoricalFeature,
    rows: &[u32],
    target: &dyn Fn(u32) -> f64,
) -> Vec<f64> {
    let overall = MeanStd::of_owned(rows.iter().map(|&row| target(row)).collect());
    // Each level's count and sum, and the sum of squares of its standard scores.
    let mut moments = vec![[0.0; 3]; feature.levels().len() + 2];
    for &row in rows {
        let score = overall.standardise(target(row));
        let [count, sum, squares] = &mut moments[feature.index(row) as usize];
        *count += 1.0;
        *sum += target(row);
        *squares += score * score;
    }
    let smoothed = |[count, sum, squares]: [f64; 3]| {
        if count == 0.0 {
            return overall.mean;
        }
        let mean = sum / count;
        let score = overall.standardise(mean);
        let variance = squares / count - score * score;
        // A level with one value keeps it exactly, so that rounding cannot tell such levels apart.
        let pull = match variance > 1e-12 {
            true => variance / (count + variance),
            false => 0.0,
        };
        mean + pull * (overall.mean - mean)
    };
    moments.into_iter().map(smoothed).collect()
}
