//! Many columns that are mostly zero.

use std::sync::Arc;

use super::categorical::CategoricalFeature;

#[derive(Debug, Clone)]
pub enum SparseFeatures {
    /// An indicator for each level, and one for a missing value. An unseen level sets none. They
    /// stay codes, which linear models read much faster than a matrix.
    OneHot(CategoricalFeature),
    Csr(Arc<CsrMatrix>),
}

impl SparseFeatures {
    pub fn n_rows(&self) -> usize {
        match self {
            Self::OneHot(feature) => feature.n_rows(),
            Self::Csr(matrix) => matrix.n_rows(),
        }
    }

    pub fn n_columns(&self) -> usize {
        match self {
            Self::OneHot(feature) => feature.levels().len() + 1,
            Self::Csr(matrix) => matrix.n_columns,
        }
    }

    /// The column and value of each of a row's entries.
    pub fn row(&self, row: u32) -> impl Iterator<Item = (usize, f64)> {
        let (indicator, entries) = match self {
            Self::OneHot(feature) if feature.is_unseen(row) => (None, None),
            Self::OneHot(feature) => (Some((feature.index(row) as usize, 1.0)), None),
            Self::Csr(matrix) => (None, Some(matrix.row(row as usize))),
        };
        indicator.into_iter().chain(entries.into_iter().flatten())
    }

    /// Some rows, which may repeat.
    pub fn take(&self, rows: &[u32]) -> Self {
        match self {
            Self::OneHot(feature) => Self::OneHot(feature.take(rows)),
            Self::Csr(_) => Self::Csr(Arc::new(self.to_csr(rows))),
        }
    }

    pub fn to_csr(&self, rows: &[u32]) -> CsrMatrix {
        let mut matrix = CsrMatrix::new(self.n_columns());
        rows.iter().for_each(|&row| matrix.push_row(self.row(row)));
        matrix
    }
}

/// Compressed sparse rows, with SciPy's names for the three arrays.
#[derive(Debug, Clone, PartialEq)]
pub struct CsrMatrix {
    n_columns: usize,
    indptr: Vec<usize>,
    indices: Vec<u32>,
    data: Vec<f64>,
}

impl CsrMatrix {
    /// With no rows yet.
    pub fn new(n_columns: usize) -> Self {
        Self {
            n_columns,
            indptr: vec![0],
            indices: Vec::new(),
            data: Vec::new(),
        }
    }

    /// Each entry is a column below `n_columns`, named once, and its value.
    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (usize, f64)>) {
        for (column, value) in entries {
            self.indices.push(column as u32);
            self.data.push(value);
        }
        self.indptr.push(self.data.len());
    }

    pub fn n_rows(&self) -> usize {
        self.indptr.len() - 1
    }

    pub fn n_columns(&self) -> usize {
        self.n_columns
    }

    /// The column and value of each of a row's entries.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let entries = self.indptr[row]..self.indptr[row + 1];
        let columns = self.indices[entries.clone()].iter();
        (columns.map(|&column| column as usize)).zip(self.data[entries].iter().copied())
    }
}
