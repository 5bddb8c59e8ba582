//! Fast prediction with trees. Rows pass a tree's [crown](super::crown) first, and walk whatever lies below it.
//!
//! Every question, on a number or on a category, becomes the one test `key & mask > threshold` on a 64-bit key, so
//! rows walk a tree side by side with no branch.

use std::ops::Range;

use tablab_format::model::{Child, Encoding, Tree};

use super::crown::{self, Crowns};
use crate::encode::{self, Encoded};
use crate::math::sort_key;
use crate::predict::BLOCK;

/// Rows that walk together.
const GROUP: usize = 8;

/// How a feature's value becomes a key.
#[derive(Debug, Clone, Copy)]
enum Key {
    /// Keys sort as the numbers do, and a blank is the least or the greatest.
    Number { blank: u64 },
    /// One bit for each of 64 levels from `first` on.
    Levels { first: u32 },
}

#[derive(Debug, Clone, Copy, Default)]
struct Node {
    mask: u64,
    /// In a leaf, whose mask is 0, where its values start.
    threshold: u64,
    /// Where its column starts in a block's keys.
    column: u32,
    /// The node to go to if the test fails; if it holds, the one after. A leaf leads to itself.
    next: u32,
}

/// A block of rows, as the crowns and the nodes below them read it.
#[derive(Default)]
pub struct Keys {
    narrow: Vec<crown::Keys>,
    wide: Vec<u64>,
}

pub struct Walker {
    crowns: Crowns,
    /// The feature and the key of each column of keys.
    columns: Vec<(usize, Key)>,
    nodes: Vec<Node>,
    values: Vec<f64>,
    /// For each tree, the most steps from its crown to a leaf, and each exit's node. Where there are no such steps,
    /// it is where each exit's values start.
    exits: Vec<(usize, Vec<u32>)>,
    /// Values in a leaf. Where that is fewer than the outputs, the trees take the outputs in turn.
    width: usize,
    outputs: usize,
}

impl Walker {
    pub fn new(trees: &[Tree], encodings: &[Encoding], outputs: usize) -> Self {
        let width = trees.first().map_or(1, Tree::width);
        let nodes = Vec::with_capacity(trees.iter().map(|tree| 2 * tree.rows.len()).sum());
        let values = Vec::with_capacity(trees.iter().map(|tree| tree.values.len()).sum());
        let (crowns, exits) = Crowns::new(trees, encodings);
        let walker = Self {
            crowns,
            columns: Vec::new(),
            nodes,
            values,
            exits: Vec::new(),
            width,
            outputs,
        };
        let mut builder = Builder {
            walker,
            encodings,
            places: vec![Vec::new(); encodings.len()],
        };
        for (tree, exits) in trees.iter().zip(exits) {
            let first = builder.reserve(exits.len());
            let depth = (first..)
                .zip(&exits)
                .map(|(place, &exit)| builder.place(tree, exit, place))
                .max()
                .unwrap_or(0);
            let walker = &mut builder.walker;
            let target = |place: usize| {
                if depth == 0 {
                    walker.nodes[place].threshold as u32
                } else {
                    place as u32
                }
            };
            walker
                .exits
                .push((depth, (first..first + exits.len()).map(target).collect()));
            walker.values.extend(&tree.values);
        }
        builder.walker
    }

    pub fn trees(&self) -> usize {
        self.exits.len()
    }

    /// Makes the keys of a block of rows.
    pub fn read(&self, columns: &[Encoded], rows: &[u32], Keys { narrow, wide: keys }: &mut Keys) {
        self.crowns.read(columns, rows, narrow);
        keys.resize(self.columns.len().max(1) * BLOCK, 0);
        for (&(feature, key), keys) in self.columns.iter().zip(keys.chunks_mut(BLOCK)) {
            let pairs = keys.iter_mut().zip(rows);
            match (&columns[feature], key) {
                (Encoded::Numbers { values, .. }, Key::Number { blank }) => {
                    pairs.for_each(|(key, &row)| {
                        let value = values[row as usize];
                        *key = if value.is_nan() {
                            blank
                        } else {
                            sort_key(value)
                        };
                    })
                }
                (Encoded::Levels { codes, indices, .. }, Key::Levels { first }) => {
                    pairs.for_each(|(key, &row)| {
                        *key = 1u64
                            .checked_shl(encode::index(codes, indices, row).wrapping_sub(first))
                            .unwrap_or(0);
                    })
                }
                _ => pairs.for_each(|(key, _)| *key = 0),
            }
        }
    }

    /// Adds the leaves that a block of `rows` rows reaches in `trees` to its scores.
    pub fn add(&self, trees: Range<usize>, keys: &Keys, rows: usize, scores: &mut [f64]) {
        for tree in trees {
            let scores = &mut scores[tree * self.width % self.outputs * BLOCK..];
            let taken = self.crowns.exits(tree, &keys.narrow, rows);
            let (depth, exits) = &self.exits[tree];
            if *depth == 0 {
                self.add_leaves(&taken[..rows], exits, scores);
            } else {
                self.walk(
                    &taken[..rows.next_multiple_of(GROUP)],
                    (*depth, exits),
                    &keys.wide,
                    scores,
                );
            }
        }
    }

    fn add_leaves(&self, taken: &[u8], leaves: &[u32], scores: &mut [f64]) {
        for (output, scores) in scores.chunks_mut(BLOCK).take(self.width).enumerate() {
            let values = &self.values[output..];
            scores
                .iter_mut()
                .zip(taken)
                .for_each(|(score, &exit)| *score += values[leaves[usize::from(exit)] as usize]);
        }
    }

    fn walk(
        &self,
        taken: &[u8],
        (depth, exits): (usize, &[u32]),
        keys: &[u64],
        scores: &mut [f64],
    ) {
        for (start, taken) in (0..).step_by(GROUP).zip(taken.as_chunks::<GROUP>().0) {
            let keys = &keys[start..];
            let mut places = [0; GROUP];
            places
                .iter_mut()
                .zip(taken)
                .for_each(|(place, &exit)| *place = exits[usize::from(exit)]);
            for _ in 0..depth {
                let mut moved = 0;
                for (offset, place) in places.iter_mut().enumerate() {
                    let node = &self.nodes[*place as usize];
                    let next = node.next
                        + u32::from(
                            keys[node.column as usize + offset] & node.mask > node.threshold,
                        );
                    moved |= next ^ *place;
                    *place = next;
                }
                if moved == 0 {
                    break;
                }
            }
            for (row, place) in (start..).zip(places) {
                let leaf = self.nodes[place as usize].threshold as usize;
                (0..self.width)
                    .for_each(|output| scores[output * BLOCK + row] += self.values[leaf + output]);
            }
        }
    }
}

struct Builder<'a> {
    walker: Walker,
    encodings: &'a [Encoding],
    /// For each feature, where each of its columns of keys starts, if any node reads it.
    places: Vec<Vec<Option<u32>>>,
}

impl Builder<'_> {
    fn reserve(&mut self, count: usize) -> usize {
        let nodes = &mut self.walker.nodes;
        nodes.resize(nodes.len() + count, Node::default());
        nodes.len() - count
    }

    fn column(&mut self, feature: usize, variant: usize, key: Key) -> u32 {
        let places = &mut self.places[feature];
        let columns = &mut self.walker.columns;
        places.resize(places.len().max(variant + 1), None);
        *places[variant].get_or_insert_with(|| {
            columns.push((feature, key));
            ((columns.len() - 1) * BLOCK) as u32
        })
    }

    /// Writes `child` at `place` and all under it further on, and returns the most steps from it to a leaf.
    fn place(&mut self, tree: &Tree, child: Child, place: usize) -> usize {
        let split = match child {
            Child::Split(split) => split,
            Child::Leaf(leaf) => {
                let threshold = (self.walker.values.len() + leaf * self.walker.width) as u64;
                self.walker.nodes[place] = Node {
                    mask: 0,
                    threshold,
                    column: 0,
                    next: place as u32,
                };
                return 0;
            }
        };
        let feature = tree.feature[split] as usize;
        let [left, right] = tree.children(split);
        if !self.encodings[feature].is_category() {
            let blank_left = tree.blank_left[split] == 1;
            let key = Key::Number {
                blank: if blank_left { 0 } else { u64::MAX },
            };
            let column = self.column(feature, usize::from(blank_left), key);
            let next = self.reserve(2);
            let threshold = sort_key(tree.threshold[split]);
            self.walker.nodes[place] = Node {
                mask: u64::MAX,
                threshold,
                column,
                next: next as u32,
            };
            return 1 + self
                .place(tree, left, next)
                .max(self.place(tree, right, next + 1));
        }
        // A chain of tests, one for each word of the set. Any hit leads to a copy of the left child's node.
        let first = self.walker.nodes.len();
        let mut last = place;
        let mut tests = 0;
        for word in tree.set(split).chunk_by(|a, b| a / 64 == b / 64) {
            let column = self.column(
                feature,
                word[0] as usize / 64,
                Key::Levels {
                    first: word[0] / 64 * 64,
                },
            );
            let mask = word.iter().fold(0, |mask, level| mask | 1 << (level % 64));
            let next = self.reserve(2);
            self.walker.nodes[last] = Node {
                mask,
                threshold: 0,
                column,
                next: next as u32,
            };
            last = next;
            tests = tests + 1;
        }
        let depth = self
            .place(tree, left, last + 1)
            .max(self.place(tree, right, last));
        for hit in (first + 1..last).step_by(2) {
            self.walker.nodes[hit] = self.walker.nodes[last + 1];
        }
        tests + depth
    }
}
