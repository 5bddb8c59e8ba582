//! The top of each tree, or all of a small one, asked of sixteen rows in each instruction.
//!
//! A crown's exits are numbered from left to right, and a row's place is the first exit under the node that it has
//! reached. So a question moves the rows that are at its first exit, and that pass it, on to its second child's first
//! exit. Every row is put every question, which for a few dozen is far quicker than following links.

use std::collections::HashMap;
use std::ops::Range;

use tablab_format::model::{Child, Encoding, Tree};
use wide::i8x16;

use super::bins::Edges;
use crate::encode::{self, Encoded};
use crate::predict::BLOCK;

/// A place is a byte, so a tree with more leaves than this is cut.
const EXITS: usize = 256;
const CUT_DEPTH: usize = 7;
/// Levels in a column of keys: one for each bit but the sign.
const BITS: u32 = 7;
/// A question on a category that needs more columns than this is left below the crown.
const MOST_GROUPS: usize = 8;
/// Vectors of places that stay in registers together.
const HELD: usize = 8;

pub type Keys = [i8; BLOCK];

/// Where a column of keys comes from.
enum Source {
    /// Two columns of a number's rank among these edges: blanks are least in the first and greatest in the second.
    Ranks(Box<Edges>),
    /// One bit for each level from this one on.
    Bits(u32),
}

/// Rows at `place` move on by `jump` if `key & mask > threshold`.
#[derive(Clone, Copy)]
struct Step {
    column: u32,
    mask: i8,
    threshold: i8,
    place: u8,
    jump: u8,
}

#[derive(Default)]
pub struct Crowns {
    /// Each with its feature and its first column.
    sources: Vec<(usize, usize, Source)>,
    columns: usize,
    steps: Vec<Step>,
    trees: Vec<Range<usize>>,
}

/// A question in a crown.
struct Question<'a> {
    tree: &'a Tree,
    split: usize,
    place: usize,
    jump: usize,
}

fn groups(set: &[u32]) -> impl Iterator<Item = &[u32]> {
    set.chunk_by(|a, b| a / BITS == b / BITS)
}

/// Lists a crown's questions, each before those under it, and its exits.
fn outline<'a>(
    tree: &'a Tree,
    node: Child,
    depth: usize,
    encodings: &[Encoding],
    into: &mut (Vec<Question<'a>>, Vec<Child>),
) {
    let Child::Split(split) = node else {
        return into.1.push(node);
    };
    let is_category = encodings[tree.feature[split] as usize].is_category();
    let mut children = tree.children(split);
    if depth == 0 || (is_category && groups(tree.set(split)).count() > MOST_GROUPS) {
        return into.1.push(node);
    }
    // The rows that move are those with a level in the set, or a number over the threshold.
    children.rotate_left(usize::from(is_category));
    let index = into.0.len();
    let place = into.1.len();
    into.0.push(Question {
        tree,
        split,
        place,
        jump: 0,
    });
    outline(tree, children[0], depth - 1, encodings, into);
    into.0[index].jump = into.1.len() - place;
    outline(tree, children[1], depth - 1, encodings, into);
}

impl Crowns {
    /// Also gives each tree's exits.
    pub fn new(trees: &[Tree], encodings: &[Encoding]) -> (Self, Vec<Vec<Child>>) {
        let of_tree = |tree| {
            let tree: &Tree = tree;
            let mut found = Default::default();
            outline(
                tree,
                tree.root(),
                if tree.rows.len() <= EXITS {
                    EXITS
                } else {
                    CUT_DEPTH
                },
                encodings,
                &mut found,
            );
            found
        };
        let (questions, exits): (Vec<Vec<Question>>, _) = trees.iter().map(of_tree).unzip();
        let mut thresholds = vec![Vec::new(); encodings.len()];
        for &Question { tree, split, .. } in questions.iter().flatten() {
            thresholds[tree.feature[split] as usize].push(tree.threshold[split]);
        }
        for thresholds in &mut thresholds {
            thresholds.sort_unstable_by(f64::total_cmp);
            thresholds.dedup();
        }
        let mut crowns = Self::default();
        let mut known = HashMap::new();
        for questions in &questions {
            let start = crowns.steps.len();
            for question in questions {
                let feature = question.tree.feature[question.split] as usize;
                crowns.add(
                    question,
                    (!encodings[feature].is_category()).then(|| &thresholds[feature][..]),
                    &mut known,
                );
            }
            crowns.trees.push(start..crowns.steps.len());
        }
        (crowns, exits)
    }

    /// `thresholds` are all those of a number. `known` finds the column for each part of each feature.
    fn add(
        &mut self,
        question: &Question,
        thresholds: Option<&[f64]>,
        known: &mut HashMap<(usize, usize), usize>,
    ) {
        let &Question {
            tree,
            split,
            place,
            jump,
        } = question;
        let Self {
            sources,
            columns,
            steps,
            ..
        } = self;
        let feature = tree.feature[split] as usize;
        let mut column = |part: usize, source: &dyn Fn() -> Source| {
            *known.entry((feature, part)).or_insert_with(|| {
                sources.push((feature, *columns, source()));
                std::mem::replace(columns, *columns + 1 + usize::from(thresholds.is_some()))
            })
        };
        let step = |column, mask, threshold| Step {
            column: column as u32,
            mask,
            threshold,
            place: place as u8,
            jump: jump as u8,
        };
        if let Some(all) = thresholds {
            let rank = all.partition_point(|&other| other < tree.threshold[split]);
            let part = rank / Edges::MOST;
            let blank_left = tree.blank_left[split];
            let first = column(part, &|| {
                Source::Ranks(Box::new(Edges::new(&all[part * Edges::MOST..])))
            });
            steps.push(step(
                first + usize::from(1 - blank_left),
                -1,
                signed((rank % Edges::MOST) as u8 + blank_left),
            ));
        } else {
            for group in groups(tree.set(split)) {
                let column = column((group[0] / BITS) as usize, &|| {
                    Source::Bits(group[0] / BITS * BITS)
                });
                steps.push(step(
                    column,
                    group
                        .iter()
                        .fold(0, |mask, level| mask | 1 << (level % BITS)),
                    0,
                ));
            }
        }
    }

    /// Makes the keys of a block of rows.
    pub fn read(&self, columns: &[Encoded], rows: &[u32], keys: &mut Vec<Keys>) {
        keys.resize(self.columns, [0; BLOCK]);
        for (feature, column, source) in &self.sources {
            match (&columns[*feature], source, &mut keys[*column..]) {
                (Encoded::Numbers { values, .. }, Source::Ranks(edges), [least, greatest, ..]) => {
                    let mut bins = [0; BLOCK];
                    edges.bin(values, rows, &mut bins);
                    *least = bins.map(signed);
                    *greatest = bins.map(|bin| signed(bin.wrapping_sub(1)));
                }
                (Encoded::Levels { codes, indices, .. }, Source::Bits(first), [keys, ..]) => {
                    for (key, &row) in keys.iter_mut().zip(rows) {
                        *key = (1u32
                            << encode::index(codes, indices, row)
                                .wrapping_sub(*first)
                                .min(BITS)) as i8;
                    }
                }
                _ => {}
            }
        }
    }

    /// The exit that each of a block's first `rows` rows takes from a tree's crown.
    pub fn exits(&self, tree: usize, keys: &[Keys], rows: usize) -> [u8; BLOCK] {
        let mut exits = [0; BLOCK];
        for (part, exits) in exits
            .as_chunks_mut::<16>()
            .0
            .chunks_mut(HELD)
            .enumerate()
            .take(rows.div_ceil(16 * HELD))
        {
            let mut places = [i8x16::splat(0); HELD];
            for step in &self.steps[self.trees[tree].clone()] {
                let [mask, threshold, from, jump] =
                    [step.mask, step.threshold, step.place as i8, step.jump as i8]
                        .map(i8x16::splat);
                let keys = &keys[step.column as usize].as_chunks::<16>().0[part * HELD..][..HELD];
                for (place, &keys) in places.iter_mut().zip(keys) {
                    *place += place.simd_eq(from)
                        & ((i8x16::from(keys) & mask).simd_gt(threshold) & jump);
                }
            }
            exits
                .iter_mut()
                .zip(places)
                .for_each(|(exits, places)| *exits = places.to_array().map(i8::cast_unsigned));
        }
        exits
    }
}

/// Keeps the order, as only signed bytes compare in one instruction everywhere.
#[inline(always)]
fn signed(byte: u8) -> i8 {
    (byte ^ 0x80).cast_signed()
}
