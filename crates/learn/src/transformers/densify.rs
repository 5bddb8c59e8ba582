//! Making sparse features dense, for estimators that take no others.

use std::sync::Arc;

use tablab_format::model::Encoding;

use crate::base::{FittedTransformer, TrainingRows, Transformer};
use crate::dataset::{FeatureBlock, SparseFeatures};
use crate::error::FitError;
use crate::limits;
use crate::progress::Progress;

/// Replaces each sparse block with a dense feature for each of its columns.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Densifier;

impl Transformer for Densifier {
    fn fit(
        &self,
        training: TrainingRows,
        _: &Progress,
    ) -> Result<Arc<dyn FittedTransformer>, FitError> {
        for block in training.features {
            if let FeatureBlock::Sparse(sparse) = block {
                let found = sparse.n_columns();
                let limit = limits::DENSIFIED_CELLS / sparse.n_rows().max(1);
                if found > limit {
                    return Err(FitError::TooManyColumns { found, limit });
                }
            }
        }
        Ok(Arc::new(*self))
    }
}

impl FittedTransformer for Densifier {
    fn transform(&self, features: &[FeatureBlock]) -> Vec<FeatureBlock> {
        let densify = |block: &FeatureBlock| match block {
            FeatureBlock::Sparse(sparse) => dense_columns(sparse),
            other => vec![other.clone()],
        };
        features.iter().flat_map(densify).collect()
    }

    /// It learns nothing of its own.
    fn store(&self, _: &mut [Encoding]) -> Result<(), FitError> {
        Ok(())
    }
}

fn dense_columns(sparse: &SparseFeatures) -> Vec<FeatureBlock> {
    let mut columns = vec![vec![0.0; sparse.n_rows()]; sparse.n_columns()];
    for row in 0..sparse.n_rows() as u32 {
        for (column, value) in sparse.row(row) {
            columns[column][row as usize] = value;
        }
    }
    columns.into_iter().map(FeatureBlock::dense).collect()
}
