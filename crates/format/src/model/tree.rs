//! One decision tree as flat arrays.

use serde::{Deserialize, Serialize};

/// The first five arrays have an entry for each split, the last two for each leaf. The root is
/// split 0, or leaf 0 in a tree without splits.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Tree {
    /// An index into the model's features.
    pub feature: Vec<u32>,
    /// A number goes left if it is at most this. For a category, this is an index into `sets`.
    pub threshold: Vec<f64>,
    /// 1 if a missing number goes left, else 0.
    pub blank_left: Vec<u8>,
    /// A later split's index, or `-1 - i` for leaf `i`.
    pub left: Vec<i32>,
    pub right: Vec<i32>,
    /// The ascending indices of the levels that go left. Other levels, unseen ones and missing
    /// values go right.
    pub sets: Vec<Vec<u32>>,
    /// The leaves' values, one leaf after another.
    pub values: Vec<f64>,
    /// How many training rows reached each leaf.
    pub rows: Vec<u32>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Child {
    Split(usize),
    Leaf(usize),
}

impl From<i32> for Child {
    fn from(link: i32) -> Self {
        if link < 0 {
            Self::Leaf(!link as usize)
        } else {
            Self::Split(link as usize)
        }
    }
}

impl Tree {
    pub fn root(&self) -> Child {
        if self.feature.is_empty() {
            Child::Leaf(0)
        } else {
            Child::Split(0)
        }
    }

    /// The left and the right child of a split.
    pub fn children(&self, split: usize) -> [Child; 2] {
        [self.left[split].into(), self.right[split].into()]
    }

    /// The levels that go left at a split on a category.
    pub fn set(&self, split: usize) -> &[u32] {
        &self.sets[self.threshold[split] as usize]
    }

    /// How many values each leaf holds.
    pub fn width(&self) -> usize {
        self.values.len() / self.rows.len().max(1)
    }

    /// Whether an encoded value goes left at a split. A missing number is NaN.
    pub fn goes_left(&self, split: usize, value: f64, is_category: bool) -> bool {
        if is_category {
            self.set(split).binary_search(&(value as u32)).is_ok()
        } else if value.is_nan() {
            self.blank_left[split] == 1
        } else {
            value <= self.threshold[split]
        }
    }
}
