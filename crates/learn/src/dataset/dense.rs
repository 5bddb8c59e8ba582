//! A column of numbers.

use std::sync::{Arc, OnceLock};

use arrow_buffer::ScalarBuffer;

use crate::math::MeanStd;

/// NaN is missing. Scaling and imputing are applied as values are read, so that every fold shares
/// one copy of the column.
#[derive(Debug, Clone)]
pub struct DenseFeature {
    source: ScalarBuffer<f64>,
    scaling: Option<MeanStd>,
    /// What a missing value reads as, after scaling.
    fill_value: f64,
    /// Every value as it reads, made only for [`Self::as_slice`].
    computed: Arc<OnceLock<Vec<f64>>>,
}

impl DenseFeature {
    pub fn new(values: Vec<f64>) -> Self {
        Self::sharing(values.into())
    }

    /// With no copy of the values.
    pub fn sharing(values: ScalarBuffer<f64>) -> Self {
        Self::from_parts(values, None, f64::NAN)
    }

    fn from_parts(source: ScalarBuffer<f64>, scaling: Option<MeanStd>, fill_value: f64) -> Self {
        Self {
            source,
            scaling,
            fill_value,
            computed: Arc::default(),
        }
    }

    pub fn n_rows(&self) -> usize {
        self.source.len()
    }

    /// The same column as standard scores.
    pub fn scaled(&self, scaling: MeanStd) -> Self {
        let source = if self.is_plain() {
            self.source.clone()
        } else {
            self.as_slice().to_vec().into()
        };
        Self::from_parts(source, Some(scaling), f64::NAN)
    }

    /// The same column with `fill_value` for each missing value.
    pub fn imputed(&self, fill_value: f64) -> Self {
        if self.fill_value.is_nan() {
            Self::from_parts(self.source.clone(), self.scaling, fill_value)
        } else {
            self.clone()
        }
    }

    pub fn scaling(&self) -> Option<MeanStd> {
        self.scaling
    }

    #[inline]
    pub fn value(&self, row: u32) -> f64 {
        self.read(self.source[row as usize])
    }

    #[inline]
    pub fn is_missing(&self, row: u32) -> bool {
        self.source[row as usize].is_nan() && self.fill_value.is_nan()
    }

    /// Writes the values of `rows`, and returns how many were missing before any imputing. They are
    /// copied first and scaled after, so that the arithmetic vectorises.
    #[inline]
    pub fn gather(&self, rows: &[u32], into: &mut [f64]) -> usize {
        let source = &self.source[..];
        let into = &mut into[..rows.len()];
        for (value, &row) in into.iter_mut().zip(rows) {
            *value = source[row as usize];
        }
        let n_missing = into.iter().filter(|value| value.is_nan()).count();
        let fill_value = self.fill_value;
        match self.scaling {
            Some(scaling) => into.iter_mut().for_each(|value| {
                let score = scaling.standardise(*value);
                *value = if value.is_nan() { fill_value } else { score };
            }),
            None => into.iter_mut().for_each(|value| *value = self.read(*value)),
        }
        n_missing
    }

    /// Every row's value. This is free for a column that is neither scaled nor imputed.
    #[inline]
    pub fn as_slice(&self) -> &[f64] {
        if self.is_plain() {
            return &self.source;
        }
        let compute = || self.source.iter().map(|&value| self.read(value)).collect();
        self.computed.get_or_init(compute)
    }

    /// Some rows, which may repeat.
    pub fn take(&self, rows: &[u32]) -> Self {
        let values = Vec::from_iter(rows.iter().map(|&row| self.source[row as usize]));
        Self::from_parts(values.into(), self.scaling, self.fill_value)
    }

    fn is_plain(&self) -> bool {
        self.scaling.is_none() && self.fill_value.is_nan()
    }

    #[inline(always)]
    fn read(&self, value: f64) -> f64 {
        match self.scaling {
            _ if value.is_nan() => self.fill_value,
            Some(scaling) => scaling.standardise(value),
            None => value,
        }
    }
}
