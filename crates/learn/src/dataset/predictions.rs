//! What a fitted pipeline predicts.

use std::slice::ChunksExact;

use ndarray::Array2;

/// A matrix with a row for each predicted row: one number, or every class's probability.
#[derive(Debug, Clone, PartialEq)]
pub struct Predictions(Array2<f64>);

impl Predictions {
    pub fn zeros(n_rows: usize, n_columns: usize) -> Self {
        Self(Array2::zeros((n_rows, n_columns)))
    }

    /// `values` holds one row after another. A last row that is not whole is left out.
    pub fn from_rows(n_columns: usize, mut values: Vec<f64>) -> Self {
        let n_rows = values.len() / n_columns.max(1);
        values.truncate(n_rows * n_columns);
        Self(Array2::from_shape_vec((n_rows, n_columns), values).unwrap_or_default())
    }

    /// The same prediction for every row.
    pub fn constant(prediction: &[f64], n_rows: usize) -> Self {
        Self::from_rows(prediction.len(), prediction.repeat(n_rows))
    }

    /// The rows of one part after another. `None` of no parts.
    pub fn concat(parts: &[Self]) -> Option<Self> {
        let values: Vec<&[f64]> = parts.iter().map(Self::as_slice).collect();
        Some(Self::from_rows(parts.first()?.n_columns(), values.concat()))
    }

    pub fn n_columns(&self) -> usize {
        self.0.ncols()
    }

    /// One row after another.
    pub fn as_slice(&self) -> &[f64] {
        self.0.as_slice().unwrap_or_default()
    }

    pub fn as_mut_slice(&mut self) -> &mut [f64] {
        self.0.as_slice_mut().unwrap_or_default()
    }

    pub fn rows(&self) -> ChunksExact<'_, f64> {
        self.as_slice().chunks_exact(self.n_columns())
    }

    pub fn column(&self, column: usize) -> impl Iterator<Item = f64> {
        self.rows().map(move |row| row[column])
    }
}
