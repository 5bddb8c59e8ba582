//! Which rows each node of a boosted tree has, like LightGBM's `DataPartition`. Each thread keeps a
//! range of the rows in a partition of its own.
//!
//! A node's rows are a bitmap, so a split tests 64 neighbouring rows in a few SIMD instructions.
//! Only the smaller child's rows are then listed one by one.

use std::ops::Range;

use wide::i8x16;

use super::histogram::{Histogram, NodeRows};
use super::split::SplitRule;

const BLOCK_ROWS: usize = 64;
/// Rows are listed this many at a time, wanted or not, which spares most branches.
const LISTED_AT_ONCE: usize = 4;
/// A split on a category with more levels on its left than this goes row by row.
const MAX_COMPARED_LEVELS: usize = 12;

/// A node's rows among [`BLOCK_ROWS`] neighbours. A block without any is left out.
#[derive(Clone, Copy, Default)]
struct RowBlock {
    first_row: u32,
    mask: u64,
}

#[derive(Clone)]
struct NodeBlocks {
    blocks: Range<usize>,
    /// What its rows have in [`RowPartition::labels`]. A larger child keeps its parent's.
    label: u32,
}

pub struct RowPartition {
    pub rows: Range<usize>,
    /// Those from `n_blocks` on are spare.
    blocks: Vec<RowBlock>,
    n_blocks: usize,
    nodes: Vec<NodeBlocks>,
    /// For each row, the last smaller child that had it, or the root.
    labels: Vec<u32>,
    /// The rows of the node that was listed last, and then some room.
    listed: Vec<u32>,
    /// `None` if that node is the root.
    n_listed: Option<usize>,
    /// Empty in a lone partition, which counts straight into the node's histogram.
    pub histogram: Histogram,
}

impl RowPartition {
    pub fn new(rows: Range<usize>, histogram: Histogram) -> Self {
        Self {
            blocks: Vec::new(),
            n_blocks: 0,
            nodes: Vec::new(),
            labels: vec![0; rows.len()],
            listed: Vec::new(),
            n_listed: None,
            rows,
            histogram,
        }
    }

    /// Those of the root after [`Self::reset`], of the smaller child after [`Self::split`], and of
    /// any node after [`Self::list`].
    pub fn listed_rows(&self) -> NodeRows<'_> {
        match self.n_listed {
            Some(count) => NodeRows::Listed(&self.listed[..count]),
            None => NodeRows::All(self.rows.clone()),
        }
    }

    /// Gives all the rows to the root.
    pub fn reset(&mut self) {
        self.n_blocks = self.rows.len().div_ceil(BLOCK_ROWS);
        self.make_room(self.n_blocks);
        let firsts = self.rows.clone().step_by(BLOCK_ROWS);
        for (block, first) in self.blocks.iter_mut().zip(firsts) {
            *block = RowBlock {
                first_row: first as u32,
                mask: u64::MAX >> BLOCK_ROWS.saturating_sub(self.rows.end - first),
            };
        }
        self.nodes.clear();
        self.nodes.push(NodeBlocks {
            blocks: 0..self.n_blocks,
            label: 0,
        });
        self.labels.fill(0);
        self.n_listed = None;
    }

    /// Divides a node's rows between two new nodes, of which the first is the left.
    pub fn split(&mut self, node: usize, bins: &[u8], rule: SplitRule, is_left_smaller: bool) {
        let flip = if is_left_smaller { 0 } else { u64::MAX };
        let [smaller, larger] = match rule {
            SplitRule::UpTo { bin, missing_left } => {
                // Shifting down by one wraps the missing values round to the far right. A further
                // 128 keeps the order among signed bytes, which compare in one instruction.
                let shift = 0x80 + u8::from(!missing_left);
                let last = i8x16::splat(bin.wrapping_sub(shift).cast_signed());
                let shift = i8x16::splat(shift.cast_signed());
                let goes_right = |bins: i8x16| (bins - shift).simd_gt(last);
                self.divide(node, bins, |bins, _| !bitmask(bins, goes_right) ^ flip)
            }
            SplitRule::Among(set) => {
                let mut levels = Vec::new();
                set.for_each(|bin| levels.push(i8x16::splat(bin.cast_signed())));
                let is_among = |bins: i8x16| {
                    let or_equal = |found, &level: &i8x16| found | bins.simd_eq(level);
                    levels.iter().fold(i8x16::splat(0), or_equal)
                };
                self.divide(node, bins, |bins, mask| match levels.len() {
                    0..=MAX_COMPARED_LEVELS => bitmask(bins, is_among) ^ flip,
                    _ => filter_bits(mask, |at| set.contains(bins[at % BLOCK_ROWS])) ^ flip,
                })
            }
        };
        let small_node = self.nodes.len() + usize::from(!is_left_smaller);
        let mut children = [
            NodeBlocks {
                blocks: smaller,
                label: small_node as u32,
            },
            NodeBlocks {
                blocks: larger,
                label: self.nodes[node].label,
            },
        ];
        children.rotate_left(usize::from(!is_left_smaller));
        self.nodes.extend(children);
        let n_listed = self.list(small_node);
        let labels = &mut self.labels[..];
        let first = self.rows.start;
        for &row in &self.listed[..n_listed] {
            labels[row as usize - first] = small_node as u32;
        }
    }

    /// Moves the rows that `picks` sets to new blocks. Returns those, and the blocks that are left.
    #[inline(never)]
    fn divide(
        &mut self,
        node: usize,
        bins: &[u8],
        picks: impl Fn(&[u8; BLOCK_ROWS], u64) -> u64,
    ) -> [Range<usize>; 2] {
        let own = self.nodes[node].blocks.clone();
        self.make_room(self.n_blocks + own.len());
        let (used, spare) = self.blocks.split_at_mut(self.n_blocks);
        let blocks = &mut used[own.clone()];
        let mut padded = [0; BLOCK_ROWS];
        let mut n_moved = 0;
        let mut n_left = 0;
        for index in 0..blocks.len() {
            let RowBlock { first_row, mask } = blocks[index];
            let rest = &bins[first_row as usize..];
            let window = rest.first_chunk().unwrap_or_else(|| {
                padded[..rest.len()].copy_from_slice(rest);
                &padded
            });
            // Written to both sides, and kept where it has rows, which needs no branch.
            let moved = mask & picks(window, mask);
            let block = |mask| RowBlock { first_row, mask };
            spare[n_moved] = block(moved);
            blocks[n_left] = block(mask ^ moved);
            n_moved += usize::from(moved != 0);
            n_left += usize::from(moved != mask);
        }
        self.n_blocks += n_moved;
        [
            self.n_blocks - n_moved..self.n_blocks,
            own.start..own.start + n_left,
        ]
    }

    fn make_room(&mut self, n_blocks: usize) {
        let length = self.blocks.len().max(n_blocks);
        self.blocks.resize(length, RowBlock::default());
    }

    /// Lists a leaf's rows in order, and returns how many they are.
    #[inline(never)]
    pub fn list(&mut self, node: usize) -> usize {
        let blocks = &self.blocks[self.nodes[node].blocks.clone()];
        let mut count = 0;
        for &RowBlock {
            first_row,
            mut mask,
        } in blocks
        {
            if self.listed.len() < count + BLOCK_ROWS {
                self.listed.resize(count + count / 4 + BLOCK_ROWS, 0);
            }
            let room = &mut self.listed[count..][..BLOCK_ROWS];
            count += mask.count_ones() as usize;
            for rows in room.as_chunks_mut::<LISTED_AT_ONCE>().0 {
                for row in rows {
                    *row = first_row + mask.trailing_zeros();
                    mask &= mask.wrapping_sub(1);
                }
                if mask == 0 {
                    break;
                }
            }
        }
        self.n_listed = Some(count);
        count
    }

    /// Adds to each of the partition's own rows the value of its leaf. `values` are by node.
    pub fn add_leaf_values(&self, values: &[f64], raw_predictions: &mut [f64]) {
        // A label's last node is its leaf.
        let mut by_label = vec![0.0; values.len()];
        for (node, &value) in self.nodes.iter().zip(values) {
            by_label[node.label as usize] = value;
        }
        for (raw, &label) in raw_predictions.iter_mut().zip(&self.labels) {
            *raw += by_label[label as usize];
        }
    }
}

/// A bit for each of `bins` that passes `test`.
#[inline(always)]
fn bitmask(bins: &[u8; BLOCK_ROWS], test: impl Fn(i8x16) -> i8x16) -> u64 {
    let mut mask = 0;
    for (index, part) in bins.as_chunks::<16>().0.iter().enumerate() {
        let passed = test(wide::bytemuck::cast(*part));
        mask |= u64::from(passed.to_bitmask()) << (16 * index);
    }
    mask
}

/// Those bits of `mask` whose place passes `test`.
#[inline]
fn filter_bits(mut mask: u64, test: impl Fn(usize) -> bool) -> u64 {
    let mut kept = 0;
    while mask != 0 {
        let place = mask.trailing_zeros();
        kept |= u64::from(test(place as usize)) << place;
        mask &= mask - 1;
    }
    kept
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Random};
    use crate::tree::split::{BinSet, with_rule};

    fn random_rule(random: &mut Random) -> SplitRule {
        if random.below(2) == 0 {
            return SplitRule::UpTo {
                bin: 1 + random.below(255) as u8,
                missing_left: random.below(2) == 0,
            };
        }
        let mut set = BinSet::default();
        for _ in 0..=random.below(3 * MAX_COMPARED_LEVELS) {
            set.insert(1 + random.below(255) as u8);
        }
        SplitRule::Among(set)
    }

    #[test]
    fn each_row_ends_in_the_leaf_that_the_rules_give_it() {
        let mut random = Random::new(1, Purpose::Trees);
        for rows in [0..1, 0..64, 70..1000, 3..4099] {
            let mut partition = RowPartition::new(rows.clone(), Vec::new());
            for _tree in 0..5 {
                partition.reset();
                let mut leaves = vec![0; rows.len()];
                for left in (1..80).step_by(2) {
                    let bins = Vec::from_iter((0..rows.end).map(|_| random.below(256) as u8));
                    let node = leaves[random.below(rows.len())];
                    let rule = random_rule(&mut random);
                    let side = random.below(2);
                    partition.split(node, &bins, rule, side == 0);
                    for (leaf, row) in leaves.iter_mut().zip(rows.clone()) {
                        let is_left = with_rule!(rule, |goes_left| goes_left(bins[row]));
                        if *leaf == node {
                            *leaf = left + usize::from(!is_left);
                        }
                    }
                    let is_listed = |row: &usize| leaves[row - rows.start] == left + side;
                    let expected = rows.clone().filter(is_listed).map(|row| row as u32);
                    let expected = Vec::from_iter(expected);
                    assert_eq!(partition.listed_rows(), NodeRows::Listed(&expected));
                }
                let mut raw = vec![0.0; rows.len()];
                partition.add_leaf_values(&Vec::from_iter((0..81).map(f64::from)), &mut raw);
                assert_eq!(raw, Vec::from_iter(leaves.iter().map(|&leaf| leaf as f64)));
            }
        }
    }
}
