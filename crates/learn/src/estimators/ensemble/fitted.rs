//! Predicting with an ensemble's members, and combining what they say.

use std::sync::Arc;

use rayon::prelude::*;
use tablab_format::model::{Linear, outputs};

use crate::base::{
    BATCH_ROWS, BatchFn, BatchPredictor, FittedTransformer, inverse_link, start_raw_predictions,
};
use crate::dataset::FeatureBlock;
use crate::error::FitError;
use crate::math::{add_scaled, dot};
use crate::progress::Progress;

pub struct CompiledMember {
    /// The indices of its features, if it does not take them all.
    pub inputs: Option<Vec<usize>>,
    pub transformers: Vec<Arc<dyn FittedTransformer>>,
    pub predictor: Box<dyn BatchPredictor>,
}

impl CompiledMember {
    /// `features` are as the ensemble takes them. `into` is overwritten.
    fn predict(&self, features: &[FeatureBlock], rows: &[u32], into: &mut [f64]) {
        let mut features = match &self.inputs {
            Some(inputs) => inputs.iter().map(|&at| features[at].clone()).collect(),
            None => features.to_vec(),
        };
        for transformer in &self.transformers {
            features = transformer.transform(&features);
        }
        let n_columns = into.len() / rows.len().max(1);
        let mut predict = self.predictor.batch_fn(&features);
        into.fill(0.0);
        for (batch, rows) in rows.chunks(BATCH_ROWS).enumerate() {
            let into = &mut into[batch * BATCH_ROWS * n_columns..];
            predict(rows, &mut into[..rows.len() * n_columns]);
        }
    }

    /// As [`Self::predict`], on the thread pool.
    pub(crate) fn predict_parallel(
        &self,
        features: &[FeatureBlock],
        rows: &[u32],
        n_columns: usize,
        progress: &Progress,
    ) -> Result<Vec<f64>, FitError> {
        let mut values = vec![0.0; rows.len() * n_columns];
        let task_rows = self.predictor.rows_per_task();
        let tasks = values.par_chunks_mut(task_rows * n_columns).enumerate();
        tasks.try_for_each(|(task, into)| {
            let rows = &rows[task * task_rows..][..into.len() / n_columns];
            self.predict(features, rows, into);
            progress.check_cancelled()
        })?;
        Ok(values)
    }
}

pub struct CombinationPredictor {
    pub members: Vec<CompiledMember>,
    pub final_estimator: Option<Linear>,
    /// Empty if the members weigh alike.
    pub weights: Vec<f64>,
    pub n_classes: usize,
}

impl BatchPredictor for CombinationPredictor {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        let n_columns = self.n_classes.max(1);
        let n_outputs = outputs(self.n_classes);
        let mut of_member = Vec::new();
        let mut raw = Vec::new();
        Box::new(move |rows, into| {
            // A copy of the batch, so that no member's transformers see a whole column.
            let batch = Vec::from_iter(features.iter().map(|block| block.take(rows)));
            let rows = Vec::from_iter(0..rows.len() as u32);
            of_member.resize(rows.len() * n_columns, 0.0);
            let Some(linear) = &self.final_estimator else {
                let mut total_weight = 0.0;
                for (index, member) in self.members.iter().enumerate() {
                    let weight = self.weights.get(index).copied().unwrap_or(1.0);
                    member.predict(&batch, &rows, &mut of_member);
                    add_scaled(into, weight, &of_member);
                    total_weight += weight;
                }
                let mean = |sum: &f64| (sum / total_weight).clamp(f64::MIN, f64::MAX);
                return into.iter_mut().for_each(|sum| *sum = mean(sum));
            };
            start_raw_predictions(&mut raw, &linear.intercepts);
            for (index, member) in self.members.iter().enumerate() {
                member.predict(&batch, &rows, &mut of_member);
                for (weights, raw) in linear.weights.iter().zip(raw.chunks_mut(BATCH_ROWS)) {
                    let weights = &weights[index * n_outputs..][..n_outputs];
                    for (raw, row) in raw.iter_mut().zip(of_member.chunks(n_columns)) {
                        *raw += dot(weights, &row[n_columns - n_outputs..]);
                    }
                }
            }
            inverse_link(&raw, self.n_classes, into);
        })
    }

    fn rows_per_task(&self) -> usize {
        let of_members = self.members.iter().map(|one| one.predictor.rows_per_task());
        of_members.fold(BATCH_ROWS, usize::min)
    }
}
