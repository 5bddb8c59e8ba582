//! The checks on symmetric trees.

use super::{CheckResult, ensure, is_index, is_level_set};
use crate::model::{Encoding, Feature, MAX_SYMMETRIC_DEPTH, SymmetricTree, SymmetricTrees};

pub fn trees(stored: &SymmetricTrees, features: &[Feature], n_outputs: usize) -> CheckResult {
    ensure(!stored.trees.is_empty(), "it has no trees")?;
    ensure(
        stored.base.len() == n_outputs,
        "its base scores do not match its classes",
    )?;
    for (index, each) in stored.trees.iter().enumerate() {
        tree(each, features, n_outputs).map_err(|cause| format!("tree {index} {cause}"))?;
    }
    Ok(())
}

fn tree(tree: &SymmetricTree, features: &[Feature], n_outputs: usize) -> CheckResult {
    let depth = tree.feature.len();
    let fits = depth <= MAX_SYMMETRIC_DEPTH
        && [tree.threshold.len(), tree.blank_left.len()] == [depth; 2]
        && tree.rows.len() == 1 << depth
        && tree.values.len() == n_outputs << depth;
    ensure(fits, "has arrays of the wrong length")?;
    ensure(
        tree.blank_left.iter().all(|&side| side <= 1),
        "sends missing values neither left nor right",
    )?;
    for (&feature, &threshold) in tree.feature.iter().zip(&tree.threshold) {
        let feature = features
            .get(feature as usize)
            .ok_or("names a feature that does not exist")?;
        if let Encoding::Category { levels, .. } = &feature.encoding {
            let is_valid = is_index(threshold, tree.sets.len())
                && is_level_set(&tree.sets[threshold as usize], levels.len());
            ensure(is_valid, "has an invalid set of levels")?;
        }
    }
    Ok(())
}
