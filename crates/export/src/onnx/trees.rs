//! Trees as one `TreeEnsemble` node.

use tablab_format::model::{Child, Feature, SymmetricTrees, Tree};

use super::graph::{Attribute, Tensor};

const BRANCH_LEQ: u8 = 0;
const BRANCH_MEMBER: u8 = 6;

/// The sums of the leaves that each row of `features` reaches, for each of `outputs`. Trees with
/// one value in a leaf take the outputs in turn.
pub fn sums<'g>(
    features: Tensor<'g>,
    trees: &[Tree],
    specs: &[Feature],
    outputs: usize,
) -> Tensor<'g> {
    let values: Vec<f64> = trees
        .iter()
        .flat_map(|tree| &tree.values)
        .copied()
        .collect();
    if trees[0].width() == 1 {
        return ensemble(features, trees, specs, &values, outputs);
    }
    // A leaf of ONNX holds one value, so each tree gives the number of its leaf instead, and that
    // is looked up.
    let numbers: Vec<f64> = (0..values.len() / outputs)
        .map(|leaf| leaf as f64)
        .collect();
    ensemble(features, trees, specs, &numbers, trees.len()).sum_of_rows(&values, outputs)
}

/// ONNX has no symmetric trees, so each of their nodes is spelt out.
pub fn spelt_out(stored: &SymmetricTrees, specs: &[Feature]) -> Vec<Tree> {
    let is_category = Vec::from_iter(specs.iter().map(|spec| spec.encoding.is_category()));
    let trees = stored.trees.iter();
    trees
        .map(|tree| tree.to_tree(0..stored.base.len(), &is_category))
        .collect()
}

/// The minor version of the oldest ONNX Runtime that loads these trees. `TreeEnsemble` came in
/// 1.21. Until 1.23, a split is unrolled into one for each of its levels, each with its own left
/// side, and loading slows far faster than those nodes grow.
pub fn oldest_runtime(trees: &[Tree], specs: &[Feature]) -> u32 {
    const MAX_ADDED_NODES: f64 = 1e5;
    let added = |tree: &Tree| unrolled_nodes(tree, specs) - (2 * tree.feature.len() + 1) as f64;
    let n_added: f64 = trees.iter().map(added).sum();
    if n_added > MAX_ADDED_NODES { 23 } else { 21 }
}

fn unrolled_nodes(tree: &Tree, specs: &[Feature]) -> f64 {
    let mut nodes = vec![0.0; tree.feature.len()];
    // Children come after their parents.
    for (split, &feature) in tree.feature.iter().enumerate().rev() {
        let [left, right] = tree.children(split).map(|child| match child {
            Child::Split(split) => nodes[split],
            Child::Leaf(_) => 1.0,
        });
        let is_category = specs[feature as usize].encoding.is_category();
        let n_levels = if is_category {
            tree.set(split).len()
        } else {
            1
        };
        nodes[split] = n_levels as f64 * (1.0 + left) + right;
    }
    nodes.first().copied().unwrap_or(1.0)
}

#[derive(Default)]
struct Branches {
    ids: Vec<i64>,
    are_leaves: Vec<i64>,
}

/// Flattens the trees into the parallel arrays of `TreeEnsemble`, which numbers splits and leaves
/// apart and across all trees. A category's split is a set of levels that ends in NaN.
fn ensemble<'g>(
    features: Tensor<'g>,
    trees: &[Tree],
    specs: &[Feature],
    weights: &[f64],
    outputs: usize,
) -> Tensor<'g> {
    let mut roots = Vec::new();
    let mut columns = Vec::new();
    let mut missing_goes_left = Vec::new();
    let mut targets = Vec::new();
    let mut modes = Vec::new();
    let mut thresholds = Vec::new();
    let mut members = Vec::new();
    let mut sides: [Branches; 2] = Default::default();
    for (index, tree) in trees.iter().enumerate() {
        let first_split = columns.len();
        let first_leaf = targets.len();
        roots.push(first_split as i64);
        targets.resize(first_leaf + tree.rows.len(), (index % outputs) as i64);
        // A root must be a split, so a lone leaf gets one that leads to it either way.
        for split in 0..tree.feature.len().max(1) {
            let feature = tree.feature.get(split);
            let is_category =
                feature.is_some_and(|&feature| specs[feature as usize].encoding.is_category());
            columns.push(feature.map_or(0, |&feature| feature.into()));
            modes.push(if is_category {
                BRANCH_MEMBER
            } else {
                BRANCH_LEQ
            });
            thresholds.push(tree.threshold.get(split).copied().unwrap_or_default());
            missing_goes_left.push((!is_category && tree.blank_left.get(split) == Some(&1)).into());
            if is_category {
                members.extend(
                    tree.set(split)
                        .iter()
                        .map(|&level| f64::from(level))
                        .chain([f64::NAN]),
                );
            }
            for (side, child) in sides
                .iter_mut()
                .zip(feature.map_or([Child::Leaf(0); 2], |_| tree.children(split)))
            {
                side.are_leaves.push(matches!(child, Child::Leaf(_)).into());
                side.ids.push(match child {
                    Child::Split(split) => first_split + split,
                    Child::Leaf(leaf) => first_leaf + leaf,
                } as i64);
            }
        }
    }
    let mut weights = weights.to_vec();
    // ONNX Runtime 1.21 and 1.22 misread level 0 if every split is on a category. So a tree that
    // splits on a number, and adds nothing, joins them.
    if !modes.contains(&BRANCH_LEQ) {
        roots.push(columns.len() as i64);
        columns.push(0);
        modes.push(BRANCH_LEQ);
        thresholds.push(0.0);
        missing_goes_left.push(0);
        for side in &mut sides {
            side.are_leaves.push(1);
            side.ids.push(targets.len() as i64);
        }
        targets.push(0);
        weights.push(0.0);
    }
    // ONNX Runtime 1.21 to 1.23 takes a root for a leaf if its sides have one number, even where
    // one is a split's and the other a leaf's. So that leaf is copied to another number.
    for root in roots.iter().map(|&root| root as usize) {
        if sides[0].ids[root] == sides[1].ids[root] {
            let side = &mut sides[usize::from(sides[0].are_leaves[root] == 0)];
            let leaf = std::mem::replace(&mut side.ids[root], targets.len() as i64) as usize;
            targets.push(targets[leaf]);
            weights.push(weights[leaf]);
        }
    }
    let doubles = |values: &[f64]| Attribute::doubles(&[values.len()], values);
    let mut attributes = vec![
        ("n_targets", Attribute::Integer(outputs as i64)),
        ("tree_roots", Attribute::Integers(&roots)),
        ("nodes_featureids", Attribute::Integers(&columns)),
        ("nodes_modes", Attribute::bytes(&modes)),
        ("nodes_splits", doubles(&thresholds)),
        (
            "nodes_missing_value_tracks_true",
            Attribute::Integers(&missing_goes_left),
        ),
        ("nodes_truenodeids", Attribute::Integers(&sides[0].ids)),
        ("nodes_trueleafs", Attribute::Integers(&sides[0].are_leaves)),
        ("nodes_falsenodeids", Attribute::Integers(&sides[1].ids)),
        (
            "nodes_falseleafs",
            Attribute::Integers(&sides[1].are_leaves),
        ),
        ("leaf_targetids", Attribute::Integers(&targets)),
        ("leaf_weights", doubles(&weights)),
    ];
    attributes.extend((!members.is_empty()).then(|| ("membership_values", doubles(&members))));
    features.graph.call("TreeEnsemble", &[features], attributes)
}
