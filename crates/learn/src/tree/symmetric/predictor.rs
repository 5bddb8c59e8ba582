//! Finding a batch of rows' leaves in symmetric trees, with no branch on a row.

use tablab_format::model::SymmetricTree;

use crate::base::BATCH_ROWS;
use crate::dataset::FeatureBlock;

/// Writes each feature's values for `rows`, [`BATCH_ROWS`] apart.
pub fn gather(features: &[FeatureBlock], rows: &[u32], values: &mut Vec<f64>) {
    values.resize(features.len() * BATCH_ROWS, 0.0);
    for (block, values) in features.iter().zip(values.chunks_mut(BATCH_ROWS)) {
        for (value, &row) in values.iter_mut().zip(rows) {
            *value = block.value(row);
        }
    }
}

/// Adds the leaves that `n_rows` rows reach to their raw predictions.
pub fn add_leaves(
    trees: &[SymmetricTree],
    is_categorical: &[bool],
    values: &[f64],
    n_rows: usize,
    raw: &mut [f64],
) {
    let mut buffer = [0; BATCH_ROWS];
    let leaves = &mut buffer[..n_rows];
    for tree in trees {
        leaves.fill(0);
        for (depth, (&feature, &threshold)) in tree.feature.iter().zip(&tree.threshold).enumerate()
        {
            let values = &values[feature as usize * BATCH_ROWS..];
            let bit = 1 << depth;
            if is_categorical[feature as usize] {
                match &tree.sets[threshold as usize][..] {
                    &[level] => set_bit(leaves, values, bit, |value| value != f64::from(level)),
                    set => set_bit(leaves, values, bit, |value| {
                        set.binary_search(&(value as u32)).is_err()
                    }),
                }
            } else if tree.blank_left[depth] == 1 {
                set_bit(leaves, values, bit, |value| value > threshold);
            } else {
                set_bit(leaves, values, bit, |value| {
                    value.is_nan() | (value > threshold)
                });
            }
        }
        let width = tree.width();
        for (output, raw) in raw.chunks_mut(BATCH_ROWS).enumerate() {
            for (raw, &leaf) in raw.iter_mut().zip(leaves.iter()) {
                *raw += tree.values[leaf as usize * width + output];
            }
        }
    }
}

/// The leaves are as wide as the values, so that this vectorises.
#[inline(always)]
fn set_bit(leaves: &mut [u64], values: &[f64], bit: u64, goes_right: impl Fn(f64) -> bool) {
    for (leaf, &value) in leaves.iter_mut().zip(values) {
        *leaf |= if goes_right(value) { bit } else { 0 };
    }
}
