//! The top of each tree, or all of a small one, evaluated for sixteen rows in each instruction.
//!
//! A top's exits, which are leaves or the roots of the subtrees below it, are numbered from left to
//! right. A row's position is the first exit under the node that it has reached. So a split moves
//! the rows that are at its first exit, and that pass its test, on to its second child's first
//! exit. Every row is tested by every split, which for a few dozen is far quicker than following
//! links.

use std::collections::HashMap;
use std::ops::Range;

use tablab_format::model::{Child, Tree};
use wide::i8x16;

use crate::base::BATCH_ROWS;
use crate::dataset::FeatureBlock;
use crate::tree::binning::BinSearch;

/// A position is a byte, so a tree with more leaves than this is cut.
const MAX_EXITS: usize = 256;
const CUT_DEPTH: usize = 6;
/// Levels in a column of keys: one for each bit but the sign.
const LEVELS_PER_KEY: u32 = 7;
/// A split on a category that needs more columns than this is left below the top.
const MAX_LEVEL_GROUPS: usize = 8;
/// Vectors of positions that stay in registers together.
const VECTORS_IN_REGISTERS: usize = 8;

pub type ByteKeys = [i8; BATCH_ROWS];

/// Where a column of keys comes from.
enum KeySource {
    /// Two columns of a number's rank among these edges: missing values are least in the first and
    /// greatest in the second.
    Ranks(Box<BinSearch>),
    /// One bit for each level from this one on.
    Bits(u32),
}

/// Rows at `position` move on by `jump` if `key & mask > threshold`.
#[derive(Clone, Copy)]
struct Comparison {
    column: u32,
    mask: i8,
    threshold: i8,
    position: u8,
    jump: u8,
}

#[derive(Default)]
pub struct TreeTops {
    /// Each with its feature and its first column.
    sources: Vec<(usize, usize, KeySource)>,
    columns: usize,
    comparisons: Vec<Comparison>,
    trees: Vec<Range<usize>>,
}

/// A split in a top.
struct TopSplit<'a> {
    tree: &'a Tree,
    split: usize,
    position: usize,
    jump: usize,
}

fn level_groups(set: &[u32]) -> impl Iterator<Item = &[u32]> {
    set.chunk_by(|a, b| a / LEVELS_PER_KEY == b / LEVELS_PER_KEY)
}

/// One tree's top.
#[derive(Default)]
struct Top<'a> {
    /// Each comes before those under it.
    splits: Vec<TopSplit<'a>>,
    exits: Vec<Child>,
}

impl<'a> Top<'a> {
    fn of(tree: &'a Tree, is_categorical: &[bool]) -> Self {
        let depth = if tree.rows.len() <= MAX_EXITS {
            MAX_EXITS
        } else {
            CUT_DEPTH
        };
        let mut top = Self::default();
        top.visit(tree, tree.root(), depth, is_categorical);
        top
    }

    fn visit(&mut self, tree: &'a Tree, node: Child, depth: usize, is_categorical: &[bool]) {
        let Child::Split(split) = node else {
            return self.exits.push(node);
        };
        let on_category = is_categorical[tree.feature[split] as usize];
        if depth == 0 || (on_category && level_groups(tree.set(split)).count() > MAX_LEVEL_GROUPS) {
            return self.exits.push(node);
        }
        // The rows that move are those with a level in the set, or a number over the threshold.
        let mut children = tree.children(split);
        children.rotate_left(usize::from(on_category));
        let index = self.splits.len();
        let position = self.exits.len();
        self.splits.push(TopSplit {
            tree,
            split,
            position,
            jump: 0,
        });
        self.visit(tree, children[0], depth - 1, is_categorical);
        self.splits[index].jump = self.exits.len() - position;
        self.visit(tree, children[1], depth - 1, is_categorical);
    }
}

impl TreeTops {
    /// Also gives each tree's exits.
    pub fn new(trees: &[Tree], is_categorical: &[bool]) -> (Self, Vec<Vec<Child>>) {
        let of_tree = |tree| {
            let top = Top::of(tree, is_categorical);
            (top.splits, top.exits)
        };
        let (splits, exits): (Vec<Vec<TopSplit>>, _) = trees.iter().map(of_tree).unzip();
        let mut thresholds = vec![Vec::new(); is_categorical.len()];
        for &TopSplit { tree, split, .. } in splits.iter().flatten() {
            thresholds[tree.feature[split] as usize].push(tree.threshold[split]);
        }
        for thresholds in &mut thresholds {
            thresholds.sort_unstable_by(f64::total_cmp);
            thresholds.dedup();
        }
        let mut tops = Self::default();
        let mut known = HashMap::new();
        for splits in &splits {
            let start = tops.comparisons.len();
            for top_split in splits {
                let feature = top_split.tree.feature[top_split.split] as usize;
                tops.add(
                    top_split,
                    (!is_categorical[feature]).then(|| &thresholds[feature][..]),
                    &mut known,
                );
            }
            tops.trees.push(start..tops.comparisons.len());
        }
        (tops, exits)
    }

    /// `thresholds` are all those of a number. `known` finds the column for each part of each
    /// feature.
    fn add(
        &mut self,
        top_split: &TopSplit,
        thresholds: Option<&[f64]>,
        known: &mut HashMap<(usize, usize), usize>,
    ) {
        let &TopSplit {
            tree,
            split,
            position,
            jump,
        } = top_split;
        let Self {
            sources,
            columns,
            comparisons,
            ..
        } = self;
        let feature = tree.feature[split] as usize;
        let mut column = |part: usize, source: &dyn Fn() -> KeySource| {
            *known.entry((feature, part)).or_insert_with(|| {
                sources.push((feature, *columns, source()));
                std::mem::replace(columns, *columns + 1 + usize::from(thresholds.is_some()))
            })
        };
        let comparison = |column, mask, threshold| Comparison {
            column: column as u32,
            mask,
            threshold,
            position: position as u8,
            jump: jump as u8,
        };
        if let Some(all) = thresholds {
            let rank = all.partition_point(|&other| other < tree.threshold[split]);
            let part = rank / BinSearch::MAX_EDGES;
            let missing_left = tree.blank_left[split];
            let first = column(part, &|| {
                KeySource::Ranks(Box::new(BinSearch::new(
                    &all[part * BinSearch::MAX_EDGES..],
                )))
            });
            comparisons.push(comparison(
                first + usize::from(1 - missing_left),
                -1,
                signed((rank % BinSearch::MAX_EDGES) as u8 + missing_left),
            ));
        } else {
            for group in level_groups(tree.set(split)) {
                let column = column((group[0] / LEVELS_PER_KEY) as usize, &|| {
                    KeySource::Bits(group[0] / LEVELS_PER_KEY * LEVELS_PER_KEY)
                });
                comparisons.push(comparison(
                    column,
                    group
                        .iter()
                        .fold(0, |mask, level| mask | 1 << (level % LEVELS_PER_KEY)),
                    0,
                ));
            }
        }
    }

    /// Makes the keys of a batch of rows.
    pub fn compute_keys(&self, features: &[FeatureBlock], rows: &[u32], keys: &mut Vec<ByteKeys>) {
        keys.resize(self.columns, [0; BATCH_ROWS]);
        for (feature, column, source) in &self.sources {
            match (&features[*feature], source, &mut keys[*column..]) {
                (FeatureBlock::Dense(dense), KeySource::Ranks(edges), [least, greatest, ..]) => {
                    let mut bins = [0; BATCH_ROWS];
                    edges.bin(dense.as_slice(), rows, &mut bins);
                    *least = bins.map(signed);
                    *greatest = bins.map(|bin| signed(bin.wrapping_sub(1)));
                }
                (FeatureBlock::Categorical(categorical), KeySource::Bits(first), [keys, ..]) => {
                    let indexer = categorical.indexer();
                    for (key, &row) in keys.iter_mut().zip(rows) {
                        let bit = indexer.index(row).wrapping_sub(*first).min(LEVELS_PER_KEY);
                        *key = (1u32 << bit) as i8;
                    }
                }
                _ => {}
            }
        }
    }

    /// The exit that each of a batch's first `rows` rows takes from a tree's top.
    #[inline(never)]
    pub fn exits(&self, tree: usize, keys: &[ByteKeys], rows: usize) -> [u8; BATCH_ROWS] {
        let mut exits = [0; BATCH_ROWS];
        for (part, exits) in exits
            .as_chunks_mut::<16>()
            .0
            .chunks_mut(VECTORS_IN_REGISTERS)
            .enumerate()
            .take(rows.div_ceil(16 * VECTORS_IN_REGISTERS))
        {
            let mut positions = [i8x16::splat(0); VECTORS_IN_REGISTERS];
            for comparison in &self.comparisons[self.trees[tree].clone()] {
                let [mask, threshold, from, jump] = [
                    comparison.mask,
                    comparison.threshold,
                    comparison.position as i8,
                    comparison.jump as i8,
                ]
                .map(i8x16::splat);
                let keys = &keys[comparison.column as usize].as_chunks::<16>().0
                    [part * VECTORS_IN_REGISTERS..][..VECTORS_IN_REGISTERS];
                for (position, &keys) in positions.iter_mut().zip(keys) {
                    *position += position.simd_eq(from)
                        & ((i8x16::from(keys) & mask).simd_gt(threshold) & jump);
                }
            }
            exits
                .iter_mut()
                .zip(positions)
                .for_each(|(exits, positions)| {
                    *exits = positions.to_array().map(i8::cast_unsigned)
                });
        }
        exits
    }
}

/// Keeps the order, as only signed bytes compare in one instruction everywhere.
#[inline(always)]
fn signed(byte: u8) -> i8 {
    (byte ^ 0x80).cast_signed()
}
