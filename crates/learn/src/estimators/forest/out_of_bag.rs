//! Predicting each training row by the trees whose bootstrap samples left it out.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;
use tablab_format::model::{Child, Tree};

use super::samples::bootstrap;
use crate::base::{FoldData, OutOfBag, OutOfBagSums};
use crate::dataset::FeatureBlock;
use crate::error::FitError;
use crate::progress::Progress;
use crate::random::derive_seed;

/// Trees whose leaves are found side by side, and then added in order.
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
                positions: OutOfBagSums::new(data).positions,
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
    let of_row = |row: usize| Vec::from_iter(features.iter().map(|own| own.value(row as u32)));
    let values = Vec::from_iter((0..sums.positions.len()).map(of_row));
    let find_leaves = |index: usize| {
        let is_left_out = left_out.of_tree(index, data);
        let rows = (0..values.len()).filter(|&row| is_left_out[row]);
        let find = |row: usize| (row, leaf(&trees[index], &values[row], &is_categorical));
        Vec::from_iter(rows.map(find))
    };
    for first in (0..trees.len()).step_by(TREES_AT_ONCE) {
        let indices = first..trees.len().min(first + TREES_AT_ONCE);
        let by_tree: Vec<_> = indices.into_par_iter().map(find_leaves).collect();
        for (tree, leaves) in trees[first..].iter().zip(by_tree) {
            let width = tree.width();
            for (row, leaf) in leaves {
                sums.add(row, &tree.values[leaf * width..][..width]);
            }
        }
        progress.advance(TREES_AT_ONCE as f64 / trees.len() as f64)?;
    }
    Ok(sums.finish(data))
}

/// For so few rows, this costs less than laying the tree out for speed.
fn leaf(tree: &Tree, values: &[f64], is_categorical: &[bool]) -> usize {
    let mut node = tree.root();
    loop {
        let split = match node {
            Child::Leaf(leaf) => return leaf,
            Child::Split(split) => split,
        };
        let feature = tree.feature[split] as usize;
        let goes_left = tree.goes_left(split, values[feature], is_categorical[feature]);
        node = [tree.right[split], tree.left[split]][usize::from(goes_left)].into();
    }
}
