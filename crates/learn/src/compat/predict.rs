//! Prediction as in version 0.1.
#![deprecated(note = "use `pipeline::FittedPipeline` and `dataset::Predictions`")]

use std::panic::{RefUnwindSafe, UnwindSafe};
use std::slice::ChunksExact;

use tablab_format::model::{Encoding, Predictor};

use super::encode::{Encoded, transformed};
use super::error::LearnError;
use super::watch::Watch;
use crate::base::Tags;
use crate::pipeline::FittedPipeline;
use crate::{dataset, registry};

#[derive(Debug, Clone, PartialEq)]
pub struct Predictions {
    pub width: usize,
    pub values: Vec<f64>,
}

impl Predictions {
    pub fn constant(answer: &[f64], rows: usize) -> Self {
        Self {
            width: answer.len(),
            values: answer.repeat(rows),
        }
    }

    pub fn rows(&self) -> ChunksExact<'_, f64> {
        self.values.chunks_exact(self.width)
    }

    pub fn column(&self, index: usize) -> impl Iterator<Item = f64> {
        self.rows().map(move |row| row[index])
    }

    pub(super) fn to_matrix(&self) -> dataset::Predictions {
        dataset::Predictions::from_rows(self.width, self.values.clone())
    }

    fn from_matrix(matrix: dataset::Predictions) -> Self {
        Self {
            width: matrix.n_columns(),
            values: matrix.as_slice().to_vec(),
        }
    }
}

pub struct Compiled {
    pipeline: FittedPipeline,
    tags: Tags,
}

// It had these in version 0.1, and is still never changed once made.
impl UnwindSafe for Compiled {}
impl RefUnwindSafe for Compiled {}

impl Compiled {
    pub fn new(predictor: &Predictor, encodings: &[Encoding], classes: usize) -> Self {
        Self {
            pipeline: FittedPipeline::load(predictor, encodings, classes),
            tags: registry::fitted_estimator(predictor).tags(),
        }
    }

    pub fn predict_here(&self, columns: &[Encoded], rows: &[u32]) -> Predictions {
        let features = transformed(columns, rows, self.tags);
        Predictions::from_matrix(self.pipeline.predict_serial(&features, &all(rows)))
    }

    pub fn predict(
        &self,
        columns: &[Encoded],
        rows: &[u32],
        watch: &Watch,
    ) -> Result<Predictions, LearnError> {
        let features = transformed(columns, rows, self.tags);
        let predictions = self.pipeline.predict(&features, &all(rows), &watch.0);
        predictions
            .map(Predictions::from_matrix)
            .map_err(LearnError::from_fit_error)
    }

    pub fn predict_by_round(
        &self,
        columns: &[Encoded],
        rows: &[u32],
        rounds: &[usize],
    ) -> Vec<Predictions> {
        let features = transformed(columns, rows, self.tags);
        let stages = self.pipeline.staged_predict(&features, &all(rows), rounds);
        stages.into_iter().map(Predictions::from_matrix).collect()
    }
}

/// The rows of a copy of `rows`.
fn all(rows: &[u32]) -> Vec<u32> {
    (0..rows.len() as u32).collect()
}
