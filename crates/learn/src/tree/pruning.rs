//! Cutting a grown tree back, to a number of leaves or by cost and complexity.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::nodes::GrownTree;
use crate::math::sort_key;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Pruning {
    pub max_leaves: Option<usize>,
    /// The gain that each added leaf must bring.
    pub ccp_alpha: f64,
}

impl Pruning {
    /// Cuts to `max_depth`, then to the leaves, then by cost, as scikit-learn does. `None` if there
    /// is nothing to do.
    pub fn apply(self, grown: &GrownTree, max_depth: usize) -> Option<GrownTree> {
        if self == Self::default() {
            return None;
        }
        let mut tree = best_first(grown, max_depth, self.max_leaves.unwrap_or(usize::MAX));
        if self.ccp_alpha > 0.0 {
            prune_by_cost(&mut tree, self.ccp_alpha);
        }
        Some(tree)
    }
}

/// A node's split does not depend on when it is made, so picking among the splits of a whole tree
/// gives the tree that growing the best leaf first would.
fn best_first(grown: &GrownTree, max_depth: usize, max_leaves: usize) -> GrownTree {
    let mut tree = grown.clone();
    tree.nodes.iter_mut().for_each(|node| node.split = None);
    let candidate = |node: usize, depth: usize| {
        let split = grown.nodes[node].split.filter(|_| depth < max_depth)?;
        Some((sort_key(split.gain), Reverse(node), split.left, depth))
    };
    let mut frontier = BinaryHeap::new();
    frontier.extend(candidate(0, 0));
    for _ in 1..max_leaves {
        let Some((_, Reverse(node), left, depth)) = frontier.pop() else {
            break;
        };
        tree.nodes[node] = grown.nodes[node];
        frontier.extend(candidate(left, depth + 1));
        frontier.extend(candidate(left + 1, depth + 1));
    }
    tree
}

/// Leaves the smallest subtree that minimises impurity + `alpha` × leaves, which is where cutting
/// the weakest links one by one ends (Breiman and others, 1984).
fn prune_by_cost(tree: &mut GrownTree, alpha: f64) {
    let mut net_gains = vec![0.0; tree.nodes.len()];
    // Children come after their parents.
    for (index, node) in tree.nodes.iter_mut().enumerate().rev() {
        let Some(split) = node.split else { continue };
        let net_gain = split.gain - alpha + net_gains[split.left] + net_gains[split.left + 1];
        if net_gain > 0.0 {
            net_gains[index] = net_gain;
        } else {
            node.split = None;
        }
    }
}
