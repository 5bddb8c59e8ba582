//! Rows as points, for learners and metrics that work on distances.

use std::slice::ChunksExact;

use wide::f64x4;

use super::features::{FeatureBlock, n_columns};
use crate::error::FitError;
use crate::limits;

/// A row's terms lie together, and indicators are spelt out.
#[derive(Debug, Clone, PartialEq)]
pub struct Points {
    n_terms: usize,
    values: Vec<f64>,
}

impl Points {
    /// `features` are numbers with none missing, and one-hot blocks.
    pub fn new(features: &[FeatureBlock], rows: &[u32]) -> Result<Self, FitError> {
        let n_terms = n_columns(features).max(1);
        let limit = limits::DESIGN_CELLS / rows.len().max(1);
        if n_terms > limit {
            return Err(FitError::TooManyColumns {
                found: n_terms,
                limit,
            });
        }
        let mut values = vec![0.0; rows.len() * n_terms];
        for (&row, into) in rows.iter().zip(values.chunks_exact_mut(n_terms)) {
            write_terms(features, row, into);
        }
        Ok(Self { n_terms, values })
    }

    pub fn zeros(n_points: usize, n_terms: usize) -> Self {
        Self {
            n_terms,
            values: vec![0.0; n_points * n_terms],
        }
    }

    pub fn n_points(&self) -> usize {
        self.values.len() / self.n_terms
    }

    pub fn n_terms(&self) -> usize {
        self.n_terms
    }

    #[inline]
    pub fn point(&self, index: usize) -> &[f64] {
        &self.values[index * self.n_terms..][..self.n_terms]
    }

    #[inline]
    pub fn point_mut(&mut self, index: usize) -> &mut [f64] {
        &mut self.values[index * self.n_terms..][..self.n_terms]
    }

    pub fn iter(&self) -> ChunksExact<'_, f64> {
        self.values.chunks_exact(self.n_terms)
    }

    pub fn take(&self, indices: &[usize]) -> Self {
        let points = indices.iter().flat_map(|&index| self.point(index));
        Self {
            n_terms: self.n_terms,
            values: points.copied().collect(),
        }
    }

    /// One term of every point.
    pub fn column(&self, term: usize) -> Vec<f64> {
        self.iter().map(|point| point[term]).collect()
    }
}

/// Writes a row's number or indicators for each of `features`.
pub fn write_terms(features: &[FeatureBlock], row: u32, into: &mut [f64]) {
    into.fill(0.0);
    for_each_term(features, row, |term, value| into[term] = value);
}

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

/// It adds in four lanes, whatever the width of the processor's SIMD.
#[inline(always)]
pub fn squared_distance(a: &[f64], b: &[f64]) -> f64 {
    let (a_fours, a_rest) = a.as_chunks::<4>();
    let (b_fours, b_rest) = b.as_chunks::<4>();
    let mut lanes = f64x4::splat(0.0);
    for (a, b) in a_fours.iter().zip(b_fours) {
        let difference = f64x4::from(*a) - f64x4::from(*b);
        lanes += difference * difference;
    }
    let lanes = lanes.to_array();
    let of_fours = (lanes[0] + lanes[1]) + (lanes[2] + lanes[3]);
    let rest = a_rest.iter().zip(b_rest);
    rest.fold(of_fours, |sum, (a, b)| sum + (a - b) * (a - b))
}
