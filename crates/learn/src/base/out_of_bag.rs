//! Out-of-bag predictions: each training row's, by the fits whose samples left it out.

use rayon::prelude::*;
use tablab_format::model::outputs;

use super::fold_data::FoldData;
use crate::dataset::{FeatureBlock, Predictions};
use crate::limits;
use crate::math::add_scaled;
use crate::random::{Purpose, Random};

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OutOfBag {
    /// The training rows that some fit left out, among at most [`limits::OUT_OF_BAG_ROWS`].
    pub rows: Vec<u32>,
    pub predictions: Predictions,
}

/// Adds up the fits' outputs for a sample of the training rows.
pub(crate) struct OutOfBagSums {
    /// Where each row of the sample is among the training rows.
    pub positions: Vec<usize>,
    n_outputs: usize,
    sums: Vec<f64>,
    counts: Vec<u32>,
}

impl OutOfBagSums {
    /// Where each row of a fold's sample is among its training rows.
    pub fn draw_positions(data: &FoldData) -> Vec<usize> {
        let mut random = Random::new(data.seed, Purpose::Sample);
        random.sample_indices(data.rows.len(), limits::OUT_OF_BAG_ROWS)
    }

    pub fn new(data: &FoldData) -> Self {
        let positions = Self::draw_positions(data);
        let n_outputs = outputs(data.target.n_classes());
        Self {
            n_outputs,
            sums: vec![0.0; positions.len() * n_outputs],
            counts: vec![0; positions.len()],
            positions,
        }
    }

    /// Those of the sample alone.
    pub fn features(&self, data: &FoldData) -> Vec<FeatureBlock> {
        let rows = Vec::from_iter(self.positions.iter().map(|&at| data.rows[at]));
        let take = |block: &FeatureBlock| block.take(&rows);
        data.features().iter().map(take).collect()
    }

    /// `row` is one of the sample. Of two classes, the one output is the second's probability.
    pub fn add(&mut self, row: usize, outputs: &[f64]) {
        add_scaled(&mut self.sums[row * self.n_outputs..], 1.0, outputs);
        self.counts[row] += 1;
    }

    /// For each batch of the sample, its sums row by row, and how many fits each row has had.
    pub fn batches(
        &mut self,
        n_rows: usize,
    ) -> impl IndexedParallelIterator<Item = (&mut [f64], &mut [u32])> {
        let sums = self.sums.par_chunks_mut(n_rows * self.n_outputs);
        sums.zip(self.counts.par_chunks_mut(n_rows))
    }

    pub fn finish(self, data: &FoldData) -> OutOfBag {
        let n_classes = data.target.n_classes();
        let mut rows = Vec::new();
        let mut values = Vec::new();
        let by_row = self.sums.chunks(self.n_outputs).zip(self.counts);
        for (position, (sums, count)) in self.positions.into_iter().zip(by_row) {
            if count > 0 {
                let means = sums.iter().map(|sum| sum / f64::from(count));
                if n_classes == 2 {
                    values.extend(means.clone().map(|second| 1.0 - second));
                }
                values.extend(means);
                rows.push(data.rows[position]);
            }
        }
        OutOfBag {
            rows,
            predictions: Predictions::from_rows(n_classes.max(1), values),
        }
    }
}
