//! Fast prediction with trees. Rows pass the [top of each tree](simd) sixteen at a time, and then
//! traverse whatever lies below it.
//!
//! Every split, on a number or on a category, becomes the one test `key & mask > threshold` on a
//! 64-bit key, so eight rows traverse a tree side by side with no branch.

mod simd;

use std::ops::Range;

use tablab_format::model::{Child, Tree};

use self::simd::{ByteKeys, TreeTops};
use crate::base::BATCH_ROWS;
use crate::dataset::FeatureBlock;
use crate::math::sort_key;

/// Rows that traverse together.
const INTERLEAVED_ROWS: usize = 8;
const STEPS_BETWEEN_CHECKS: usize = 4;
const _: () = assert!(BATCH_ROWS == 256, "a byte indexes a batch's rows");

/// In units of a typical model, which has 100 trees.
pub fn prediction_cost(trees: &[Tree]) -> f64 {
    trees.len().div_ceil(100).max(1) as f64
}

/// How a feature's value becomes a key.
#[derive(Debug, Clone, Copy)]
enum KeyKind {
    /// Keys sort as the numbers do, and a missing value is the least or the greatest.
    Number { missing: u64 },
    /// One bit for each of 64 levels from `first` on.
    Levels { first: u32 },
}

#[derive(Debug, Clone, Copy, Default)]
struct PredictorNode {
    mask: u64,
    /// In a leaf, whose mask is 0, where its values start.
    threshold: u64,
    /// Where its column starts in a batch's keys.
    column: u32,
    /// The node to go to if the test fails; if it holds, the one after. A leaf leads to itself.
    next: u32,
}

/// A batch of rows, as the tops and the nodes below them read it.
#[derive(Default)]
pub struct BatchKeys {
    bytes: Vec<ByteKeys>,
    words: Vec<u64>,
}

pub struct TreePredictor {
    tops: TreeTops,
    /// The feature and the key of each column of keys.
    columns: Vec<(usize, KeyKind)>,
    nodes: Vec<PredictorNode>,
    values: Vec<f64>,
    /// For each tree, the most steps from its top to a leaf, and each exit's node. Where there are
    /// no such steps, it is where each exit's values start.
    exits: Vec<(usize, Vec<u32>)>,
    /// Values in a leaf. Where that is fewer than the outputs, the trees take the outputs in turn.
    values_per_leaf: usize,
    n_outputs: usize,
}

impl TreePredictor {
    pub fn new(trees: &[Tree], is_categorical: &[bool], n_outputs: usize) -> Self {
        let values_per_leaf = trees.first().map_or(1, Tree::width);
        let nodes = Vec::with_capacity(trees.iter().map(|tree| 2 * tree.rows.len()).sum());
        let values = Vec::with_capacity(trees.iter().map(|tree| tree.values.len()).sum());
        let (tops, exits) = TreeTops::new(trees, is_categorical);
        let predictor = Self {
            tops,
            columns: Vec::new(),
            nodes,
            values,
            exits: Vec::new(),
            values_per_leaf,
            n_outputs,
        };
        let mut builder = PredictorBuilder {
            predictor,
            is_categorical,
            key_starts: vec![Vec::new(); is_categorical.len()],
        };
        for (tree, exits) in trees.iter().zip(exits) {
            let first = builder.reserve(exits.len());
            let depth = (first..)
                .zip(&exits)
                .map(|(position, &exit)| builder.write_node(tree, exit, position))
                .max()
                .unwrap_or(0);
            let predictor = &mut builder.predictor;
            let target = |position: usize| {
                if depth == 0 {
                    predictor.nodes[position].threshold as u32
                } else {
                    position as u32
                }
            };
            predictor
                .exits
                .push((depth, (first..first + exits.len()).map(target).collect()));
            predictor.values.extend(&tree.values);
        }
        assert!(builder.predictor.has_valid_links());
        builder.predictor
    }

    pub fn n_trees(&self) -> usize {
        self.exits.len()
    }

    /// Makes the keys of a batch of rows.
    pub fn compute_keys(&self, features: &[FeatureBlock], rows: &[u32], keys: &mut BatchKeys) {
        self.tops.compute_keys(features, rows, &mut keys.bytes);
        keys.words.resize(self.columns.len().max(1) * BATCH_ROWS, 0);
        for (&(feature, kind), keys) in self.columns.iter().zip(keys.words.chunks_mut(BATCH_ROWS)) {
            match (&features[feature], kind) {
                (FeatureBlock::Dense(dense), KeyKind::Number { missing }) => {
                    let values = dense.as_slice();
                    for (key, &row) in keys.iter_mut().zip(rows) {
                        let value = values[row as usize];
                        *key = if value.is_nan() {
                            missing
                        } else {
                            sort_key(value)
                        };
                    }
                }
                (FeatureBlock::Categorical(categorical), KeyKind::Levels { first }) => {
                    let indexer = categorical.indexer();
                    for (key, &row) in keys.iter_mut().zip(rows) {
                        let bit = indexer.index(row).wrapping_sub(first);
                        *key = 1u64.checked_shl(bit).unwrap_or(0);
                    }
                }
                _ => keys.fill(0),
            }
        }
    }

    /// Adds the leaves that a batch of `rows` rows reaches in `trees` to its raw predictions.
    pub fn add(&self, trees: Range<usize>, keys: &BatchKeys, rows: usize, raw: &mut [f64]) {
        for tree in trees {
            let raw = &mut raw[tree * self.values_per_leaf % self.n_outputs * BATCH_ROWS..];
            let taken = self.tops.exits(tree, &keys.bytes, rows);
            let (depth, exits) = &self.exits[tree];
            if *depth == 0 {
                self.add_leaves(&taken[..rows], exits, raw);
            } else {
                self.traverse(&taken[..rows], *depth, exits, &keys.words, raw);
            }
        }
    }

    fn add_leaves(&self, taken: &[u8], leaves: &[u32], raw: &mut [f64]) {
        for (output, raw) in raw
            .chunks_mut(BATCH_ROWS)
            .take(self.values_per_leaf)
            .enumerate()
        {
            let values = &self.values[output..];
            for (raw, &exit) in raw.iter_mut().zip(taken) {
                *raw += values[leaves[usize::from(exit)] as usize];
            }
        }
    }

    /// Rows that have reached a leaf are set aside every few steps.
    fn traverse(&self, taken: &[u8], depth: usize, exits: &[u32], keys: &[u64], raw: &mut [f64]) {
        assert!(keys.len() >= self.columns.len().max(1) * BATCH_ROWS);
        let mut positions = [0; BATCH_ROWS];
        let mut active = [0; BATCH_ROWS];
        let mut n_active = 0;
        for (row, (position, &exit)) in positions.iter_mut().zip(taken).enumerate() {
            *position = exits[usize::from(exit)];
            active[n_active % BATCH_ROWS] = row as u8;
            n_active += usize::from(self.is_split(*position));
        }
        let mut steps_left = depth;
        while let Some(&last) = active[..n_active].last() {
            let n_steps = steps_left.min(STEPS_BETWEEN_CHECKS);
            // A row that is twice in a group goes the same way both times.
            let padded = &mut active[..n_active.next_multiple_of(INTERLEAVED_ROWS)];
            padded[n_active..].fill(last);
            // SAFETY: `new` has checked every exit, link and column, and `keys` has them all.
            unsafe { descend(&self.nodes, keys, padded, &mut positions, n_steps) };
            steps_left -= n_steps;
            if steps_left == 0 {
                break;
            }
            for index in 0..std::mem::take(&mut n_active) {
                let row = active[index];
                active[n_active] = row;
                n_active += usize::from(self.is_split(positions[usize::from(row)]));
            }
        }
        let positions = &positions[..taken.len()];
        let outputs = raw.chunks_mut(BATCH_ROWS).take(self.values_per_leaf);
        for (output, raw) in outputs.enumerate() {
            add_reached(&self.nodes, &self.values[output..], positions, raw);
        }
    }

    #[inline(always)]
    fn is_split(&self, position: u32) -> bool {
        self.nodes[position as usize].mask != 0
    }

    /// What [`descend`] relies on.
    fn has_valid_links(&self) -> bool {
        let is_valid = |node: &PredictorNode| {
            node.next as usize + usize::from(node.mask != 0) < self.nodes.len()
                && node.column as usize <= self.columns.len().saturating_sub(1) * BATCH_ROWS
        };
        let traversed = self.exits.iter().filter(|(depth, _)| *depth > 0);
        let mut exits = traversed.flat_map(|(_, exits)| exits);
        self.nodes.iter().all(is_valid) && exits.all(|&exit| (exit as usize) < self.nodes.len())
    }
}

/// Takes a group of `rows` one step at a time, so that many loads are under way at once. Checking
/// the indices here would take as long as the work itself.
///
/// # Safety
///
/// The positions of `rows`, and every link, must be within `nodes`. From each node's column on,
/// `keys` must have one for each row of a batch.
#[inline(never)]
unsafe fn descend(
    nodes: &[PredictorNode],
    keys: &[u64],
    rows: &[u8],
    positions: &mut [u32; BATCH_ROWS],
    n_steps: usize,
) {
    for rows in rows.as_chunks::<INTERLEAVED_ROWS>().0 {
        let mut group = rows.map(|row| positions[usize::from(row)]);
        for _ in 0..n_steps {
            for (position, &row) in group.iter_mut().zip(rows) {
                // SAFETY: the caller's promise.
                let node = unsafe { nodes.get_unchecked(*position as usize) };
                // SAFETY: the caller's promise.
                let key = unsafe { keys.get_unchecked(node.column as usize + usize::from(row)) };
                *position = node.next + u32::from(key & node.mask > node.threshold);
            }
        }
        for (position, &row) in group.into_iter().zip(rows) {
            positions[usize::from(row)] = position;
        }
    }
}

#[inline(never)]
fn add_reached(nodes: &[PredictorNode], values: &[f64], leaves: &[u32], raw: &mut [f64]) {
    for (raw, &leaf) in raw.iter_mut().zip(leaves) {
        *raw += values[nodes[leaf as usize].threshold as usize];
    }
}

struct PredictorBuilder<'a> {
    predictor: TreePredictor,
    is_categorical: &'a [bool],
    /// For each feature, where each of its columns of keys starts, if any node reads it.
    key_starts: Vec<Vec<Option<u32>>>,
}

impl PredictorBuilder<'_> {
    fn reserve(&mut self, count: usize) -> usize {
        let nodes = &mut self.predictor.nodes;
        nodes.resize(nodes.len() + count, PredictorNode::default());
        nodes.len() - count
    }

    fn column(&mut self, feature: usize, variant: usize, key: KeyKind) -> u32 {
        let starts = &mut self.key_starts[feature];
        let columns = &mut self.predictor.columns;
        starts.resize(starts.len().max(variant + 1), None);
        *starts[variant].get_or_insert_with(|| {
            columns.push((feature, key));
            ((columns.len() - 1) * BATCH_ROWS) as u32
        })
    }

    /// Writes `child` at `position` and all under it further on, and returns the most steps from it
    /// to a leaf.
    fn write_node(&mut self, tree: &Tree, child: Child, position: usize) -> usize {
        let split = match child {
            Child::Split(split) => split,
            Child::Leaf(leaf) => {
                let threshold =
                    (self.predictor.values.len() + leaf * self.predictor.values_per_leaf) as u64;
                self.predictor.nodes[position] = PredictorNode {
                    mask: 0,
                    threshold,
                    column: 0,
                    next: position as u32,
                };
                return 0;
            }
        };
        let feature = tree.feature[split] as usize;
        let [left, right] = tree.children(split);
        if !self.is_categorical[feature] {
            let missing_left = tree.blank_left[split] == 1;
            let key = KeyKind::Number {
                missing: if missing_left { 0 } else { u64::MAX },
            };
            let column = self.column(feature, usize::from(missing_left), key);
            let next = self.reserve(2);
            let threshold = sort_key(tree.threshold[split]);
            self.predictor.nodes[position] = PredictorNode {
                mask: u64::MAX,
                threshold,
                column,
                next: next as u32,
            };
            let left_depth = self.write_node(tree, left, next);
            let right_depth = self.write_node(tree, right, next + 1);
            return 1 + left_depth.max(right_depth);
        }
        // A chain of tests, one for each word of the set. Any hit leads to a copy of the left
        // child's node.
        let first = self.predictor.nodes.len();
        let mut last = position;
        let mut tests = 0;
        for word in tree.set(split).chunk_by(|a, b| a / 64 == b / 64) {
            let first_level = word[0] / 64 * 64;
            let kind = KeyKind::Levels { first: first_level };
            let column = self.column(feature, first_level as usize / 64, kind);
            let mask = word.iter().fold(0, |mask, level| mask | 1 << (level % 64));
            let next = self.reserve(2);
            self.predictor.nodes[last] = PredictorNode {
                mask,
                threshold: 0,
                column,
                next: next as u32,
            };
            last = next;
            tests += 1;
        }
        let left_depth = self.write_node(tree, left, last + 1);
        let right_depth = self.write_node(tree, right, last);
        for hit in (first + 1..last).step_by(2) {
            self.predictor.nodes[hit] = self.predictor.nodes[last + 1];
        }
        tests + left_depth.max(right_depth)
    }
}
