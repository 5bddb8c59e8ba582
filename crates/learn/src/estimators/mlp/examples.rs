//! The training rows as the network reads them, one after another.

use crate::base::FoldData;
use crate::dataset::for_each_term;
use crate::dataset::{FeatureBlock, n_columns};
use crate::math::MeanStd;

/// Keeps sums of products finite in `f32`.
const MAX_VALUE: f64 = 1e12;

pub struct Examples {
    /// The terms that are numbers.
    pub dense_terms: Vec<usize>,
    /// The other terms, which are indicators, but for those that no row sets.
    pub indicator_terms: Vec<usize>,
    numbers: Vec<f32>,
    /// Indices into `indicator_terms`, and where each row's start.
    indicators: Vec<u32>,
    starts: Vec<usize>,
    /// A class, or a standard score.
    pub y: Vec<f64>,
    pub target_scaling: MeanStd,
    /// Empty for numbers.
    pub class_weights: Vec<f64>,
}

impl Examples {
    pub fn new(data: &FoldData) -> Self {
        let features = data.features();
        let mut is_dense = Vec::with_capacity(n_columns(features));
        for block in features {
            let is_number = matches!(block, FeatureBlock::Dense(_));
            is_dense.extend(std::iter::repeat_n(is_number, block.n_columns()));
        }
        let n_classes = data.target.n_classes();
        let class_weights = data.target.compute_class_weights(data.rows);
        let mut examples = Self {
            dense_terms: (0..is_dense.len()).filter(|&term| is_dense[term]).collect(),
            indicator_terms: Vec::new(),
            numbers: Vec::new(),
            indicators: Vec::new(),
            starts: vec![0],
            y: data.target.gather(data.rows),
            target_scaling: MeanStd {
                mean: 0.0,
                std: 1.0,
            },
            class_weights: class_weights.unwrap_or_else(|| vec![1.0; n_classes]),
        };
        let mut index_of_term = vec![None; is_dense.len()];
        for &row in data.rows {
            for_each_term(features, row, |term, value| {
                if is_dense[term] {
                    return examples
                        .numbers
                        .push(value.clamp(-MAX_VALUE, MAX_VALUE) as f32);
                }
                let index = index_of_term[term].get_or_insert_with(|| {
                    examples.indicator_terms.push(term);
                    examples.indicator_terms.len() as u32 - 1
                });
                examples.indicators.push(*index);
            });
            examples.starts.push(examples.indicators.len());
        }
        if n_classes == 0 {
            let scaling = MeanStd::of(&examples.y);
            examples
                .y
                .iter_mut()
                .for_each(|y| *y = scaling.standardise(*y));
            examples.target_scaling = scaling;
        }
        examples
    }

    pub fn numbers(&self, example: usize) -> &[f32] {
        let n_numbers = self.dense_terms.len();
        &self.numbers[example * n_numbers..][..n_numbers]
    }

    pub fn indicators(&self, example: usize) -> &[u32] {
        &self.indicators[self.starts[example]..self.starts[example + 1]]
    }
}
