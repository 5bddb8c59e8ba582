//! Reading a row as its terms: a number for each dense feature, and an indicator for each level.

use crate::dataset::FeatureBlock;

/// Visits the index and the value of each term of `row`, but not the indicators that are 0.
#[inline]
pub fn for_each_term(features: &[FeatureBlock], row: u32, mut visit: impl FnMut(usize, f64)) {
    let mut first = 0;
    for block in features {
        match block {
            FeatureBlock::Dense(feature) => visit(first, feature.value(row)),
            FeatureBlock::Categorical(feature) if feature.is_unseen(row) => {}
            FeatureBlock::Categorical(feature) => visit(first + feature.index(row) as usize, 1.0),
            FeatureBlock::Sparse(sparse) => {
                for (column, value) in sparse.row(row) {
                    visit(first + column, value);
                }
            }
        }
        first += block.n_columns();
    }
}
