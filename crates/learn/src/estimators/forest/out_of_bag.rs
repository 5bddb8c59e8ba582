//! Predicting each training row by the trees whose bootstrap samples left it out.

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

pub fn predict(trees: &[Tree], data: &FoldData, progress: &Progress) -> Result<OutOfBag, FitError> {
    let mut sums = OutOfBagSums::new(data);
    let positions = sums.positions.clone();
    let features: Vec<FeatureBlock> = sums.features(data);
    let is_categorical = Vec::from_iter(features.iter().map(FeatureBlock::is_categorical));
    let of_row = |row: usize| Vec::from_iter(features.iter().map(|own| own.value(row as u32)));
    let values = Vec::from_iter((0..positions.len()).map(of_row));
    let find_leaves = |index: usize| {
        let mut counts = vec![0; data.rows.len()];
        bootstrap(derive_seed(data.seed, index as u64), &mut counts);
        let left_out = (0..positions.len()).filter(|&row| counts[positions[row]] == 0);
        let find = |row: usize| (row, leaf(&trees[index], &values[row], &is_categorical));
        Vec::from_iter(left_out.map(find))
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
