//! Predicting each training row by the trees whose bootstrap samples left it out.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use tablab_format::model::{Tree, outputs};

use super::samples::bootstrap;
use crate::base::{BATCH_ROWS, FoldData, OutOfBag, OutOfBagSums};
use crate::dataset::FeatureBlock;
use crate::error::FitError;
use crate::progress::Progress;
use crate::random::derive_seed;
use crate::tree::predictor::{BatchKeys, TreePredictor};

/// Trees that are laid out for prediction together.
const TREES_AT_ONCE: usize = 64;

/// With fewer training rows than this for each one that is predicted, a bootstrap sample is as
/// cheap to draw again as to keep.
const MIN_ROWS_PER_KEPT_ROW: usize = 4;

/// For each tree of a fold's forests, which of the rows to be predicted its sample left out.
pub struct LeftOut {
    /// Among the training rows.
    positions: Vec<usize>,
    by_tree: Mutex<BTreeMap<usize, Vec<bool>>>,
}

impl LeftOut {
    pub fn cached(data: &FoldData) -> Arc<Self> {
        let compute = || {
            Ok::<_, Infallible>(Self {
                positions: OutOfBagSums::draw_positions(data),
                by_tree: Mutex::default(),
            })
        };
        let Ok(left_out) = data.fold_cache().get_or_compute(data.seed, compute);
        left_out
    }

    /// `counts` are those of the tree's bootstrap sample.
    pub fn keep(&self, tree: usize, counts: &[u8]) {
        if counts.len() >= MIN_ROWS_PER_KEPT_ROW * self.positions.len() {
            let flags = self.flags(counts);
            self.by_tree().insert(tree, flags);
        }
    }

    fn of_tree(&self, tree: usize, data: &FoldData) -> Vec<bool> {
        let kept = self.by_tree().get(&tree).cloned();
        kept.unwrap_or_else(|| {
            let mut counts = vec![0; data.rows.len()];
            bootstrap(derive_seed(data.seed, tree as u64), &mut counts);
            self.flags(&counts)
        })
    }

    fn flags(&self, counts: &[u8]) -> Vec<bool> {
        self.positions.iter().map(|&at| counts[at] == 0).collect()
    }

    fn by_tree(&self) -> MutexGuard<'_, BTreeMap<usize, Vec<bool>>> {
        self.by_tree.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn predict(trees: &[Tree], data: &FoldData, progress: &Progress) -> Result<OutOfBag, FitError> {
    let mut sums = OutOfBagSums::new(data);
    let left_out = LeftOut::cached(data);
    let features: Vec<FeatureBlock> = sums.features(data);
    let is_categorical = Vec::from_iter(features.iter().map(FeatureBlock::is_categorical));
    let n_outputs = outputs(data.target.n_classes());
    let rows = Vec::from_iter(0..sums.positions.len() as u32);
    for (part, some) in trees.chunks(TREES_AT_ONCE).enumerate() {
        let of_tree = |index| left_out.of_tree(part * TREES_AT_ONCE + index, data);
        let (predictor, flags): (_, Vec<_>) = rayon::join(
            || TreePredictor::new(some, &is_categorical, n_outputs),
            || (0..some.len()).into_par_iter().map(of_tree).collect(),
        );
        let batches = sums.batches(BATCH_ROWS).zip(rows.par_chunks(BATCH_ROWS));
        batches.for_each(|((sums, counts), rows)| {
            let mut keys = BatchKeys::default();
            let mut raw = vec![0.0; n_outputs * BATCH_ROWS];
            predictor.compute_keys(&features, rows, &mut keys);
            for (index, flags) in flags.iter().enumerate() {
                raw.fill(0.0);
                predictor.add(index..index + 1, &keys, rows.len(), &mut raw);
                add_left_out(&raw, &flags[rows[0] as usize..], sums, counts);
            }
        });
        progress.advance(TREES_AT_ONCE as f64 / trees.len() as f64)?;
    }
    Ok(sums.finish(data))
}

/// `raw` holds a batch output by output, and `sums` row by row.
fn add_left_out(raw: &[f64], is_left_out: &[bool], sums: &mut [f64], counts: &mut [u32]) {
    let n_outputs = raw.len() / BATCH_ROWS;
    for (output, raw) in raw.chunks(BATCH_ROWS).enumerate() {
        let sums = sums[output..].iter_mut().step_by(n_outputs);
        for ((sum, value), &is_left_out) in sums.zip(raw).zip(is_left_out) {
            *sum += value * f64::from(is_left_out);
        }
    }
    for (count, &is_left_out) in counts.iter_mut().zip(is_left_out) {
        *count += u32::from(is_left_out);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dataset::{Dataset, Target};

    #[test]
    fn a_kept_sample_leaves_out_the_rows_that_drawing_it_again_does() {
        let values = Vec::from_iter((0..50_000).map(f64::from));
        let features = vec![FeatureBlock::dense(values.clone())];
        let dataset = Dataset::new(features, Target::Numeric(values), 1);
        let rows = Vec::from_iter(0..50_000);
        let data = FoldData::new(&dataset, &rows);
        let forest = super::super::RandomForest {
            n_estimators: 3,
            bootstrap: true,
            max_depth: 1,
            max_bins: 4,
            min_samples_leaf: None,
            max_features: None,
            use_entropy: false,
        };
        crate::base::Estimator::fit(&forest, &data, &Progress::silent()).unwrap();
        let kept = LeftOut::cached(&data);
        assert_eq!(kept.by_tree().len(), 3);
        let afresh = LeftOut::cached(&FoldData::new(&dataset, &rows));
        for tree in 0..3 {
            assert_eq!(kept.of_tree(tree, &data), afresh.of_tree(tree, &data));
        }
    }
}
