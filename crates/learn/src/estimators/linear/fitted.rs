//! A fitted linear model: an intercept and a weight for each term, for each output.

use tablab_format::model::{Encoding, Linear};

use crate::base::{
    BATCH_ROWS, BatchFn, BatchPredictor, FittedEstimator, OutputKind, ShapExplanation, ShapInput,
    Tags, inverse_link, start_raw_predictions,
};
use crate::dataset::{FeatureBlock, LevelIndexer, SparseFeatures};
use crate::math::add_scaled;

impl FittedEstimator for Linear {
    fn tags(&self) -> Tags {
        Tags {
            allows_sparse: true,
            ..Tags::NUMERIC
        }
    }

    fn compile(&self, _: &[bool], n_classes: usize) -> Box<dyn BatchPredictor> {
        Box::new(LinearPredictor {
            model: self.clone(),
            n_classes,
        })
    }

    fn output_kind(&self) -> OutputKind {
        OutputKind::Raw
    }

    /// With independent features, a feature's SHAP value is its part of the output less that part's
    /// training mean. For a standard score, that mean is 0.
    fn shap_values(&self, input: &ShapInput) -> Option<ShapExplanation> {
        let mut base = self.intercepts[input.output];
        let mut effects = Vec::new();
        let mut remaining = &self.weights[input.output][..];
        for (block, encoding) in input.features.iter().zip(input.encodings) {
            let weights = remaining.split_off(..block.n_columns())?;
            let mut part = [0.0];
            add_block(block, weights, &[input.row], &mut part, &mut [0.0]);
            let mut mean = 0.0;
            if let Encoding::Category { counts, blanks, .. } = encoding {
                let counts = counts.iter().chain([blanks]).map(|&count| f64::from(count));
                let total: f64 = counts
                    .zip(weights)
                    .map(|(count, weight)| count * weight)
                    .sum();
                mean = total / input.n_train_rows.max(1) as f64;
            }
            base += mean;
            effects.push(part[0] - mean);
        }
        Some(ShapExplanation { base, effects })
    }

    fn coefficients(&self) -> Option<&Linear> {
        Some(self)
    }
}

struct LinearPredictor {
    model: Linear,
    n_classes: usize,
}

impl BatchPredictor for LinearPredictor {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        let mut raw = Vec::new();
        let mut buffer = [0.0; BATCH_ROWS];
        Box::new(move |rows, into| {
            start_raw_predictions(&mut raw, &self.model.intercepts);
            for (weights, raw) in self.model.weights.iter().zip(raw.chunks_mut(BATCH_ROWS)) {
                let mut first = 0;
                for block in features {
                    let terms = first..first + block.n_columns();
                    first = terms.end;
                    add_block(block, &weights[terms], rows, raw, &mut buffer);
                }
            }
            inverse_link(&raw, self.n_classes, into);
        })
    }
}

/// Adds one block's terms to one output of `rows`. `buffer` has room for a number for each row.
fn add_block(
    block: &FeatureBlock,
    weights: &[f64],
    rows: &[u32],
    raw: &mut [f64],
    buffer: &mut [f64],
) {
    match block {
        FeatureBlock::Dense(_) if weights[0] == 0.0 => {}
        FeatureBlock::Dense(feature) => {
            feature.gather(rows, buffer);
            add_scaled(raw, weights[0], &buffer[..rows.len()]);
        }
        FeatureBlock::Categorical(feature)
        | FeatureBlock::Sparse(SparseFeatures::OneHot(feature)) => {
            let indexer = feature.indexer();
            if indexer.index_of_code.len() <= buffer.len() {
                return add_by_code(indexer, weights, rows, raw, buffer);
            }
            for (raw, &row) in raw.iter_mut().zip(rows) {
                // An unseen level has no weight.
                *raw += weights.get(indexer.index(row) as usize).unwrap_or(&0.0);
            }
        }
        FeatureBlock::Sparse(SparseFeatures::Csr(matrix)) => {
            for (raw, &row) in raw.iter_mut().zip(rows) {
                for (column, value) in matrix.row(row as usize) {
                    *raw += weights[column] * value;
                }
            }
        }
    }
}

/// With few levels, a table from each code to its weight saves every row a lookup.
fn add_by_code(
    indexer: LevelIndexer,
    weights: &[f64],
    rows: &[u32],
    raw: &mut [f64],
    buffer: &mut [f64],
) {
    let by_code = &mut buffer[..indexer.index_of_code.len()];
    for (weight, &index) in by_code.iter_mut().zip(indexer.index_of_code) {
        *weight = *weights.get(index as usize).unwrap_or(&0.0);
    }
    let Some(&of_missing) = by_code.last() else {
        return;
    };
    for (raw, &row) in raw.iter_mut().zip(rows) {
        let code = indexer.codes[row as usize];
        *raw += by_code.get(code as usize).copied().unwrap_or(of_missing);
    }
}
