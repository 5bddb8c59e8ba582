//! The design matrix, and its products with a vector of weights and with a vector of residuals.
//!
//! Numbers are held as standard scores. Indicators are never spelled out: they stay codes, and
//! their centring and scaling are folded into the weights. So a product works on a lookup table,
//! which has a slot for each code, for each dense term, for each sparse term, and last for the
//! intercept.

use std::ops::Range;

use rayon::prelude::*;
use tablab_format::model::{Linear, MAX_LEVELS};

use crate::dataset::{CategoricalFeature, CsrMatrix, FeatureBlock, SparseFeatures, n_columns};
use crate::error::FitError;
use crate::math::{add_combination, dot, sum};

/// The most combinations of levels that are fused into one code.
const MAX_FUSED_CODES: usize = 2048;
/// Rows that are copied and then scaled while they are in the cache.
const GATHER_ROWS: usize = 1024;

#[derive(Clone, Copy, PartialEq)]
pub enum CategoryLayout {
    /// A code for each category.
    Separate,
    /// Small categories share one code, so that a row costs one lookup for all of them.
    Fused,
}

/// The indicators of one or more categories, as a code for each row.
pub struct IndicatorGroup {
    pub codes: Vec<u16>,
    /// Each category's terms. Its digit of the code has one more value, for a level too rare to be
    /// kept; the last category is the lowest digit.
    pub categories: Vec<Range<usize>>,
    /// Where its codes lie in a lookup table.
    slots: Range<usize>,
}

/// A sparse matrix's terms are centred but not scaled, which would inflate the rare ones.
struct SparseTerms {
    matrix: CsrMatrix,
    first_term: usize,
    slots: Range<usize>,
}

pub struct DesignMatrix {
    pub n_rows: usize,
    /// The standard scores of each of `dense_terms`.
    dense: Vec<Vec<f64>>,
    dense_terms: Vec<usize>,
    first_dense_slot: usize,
    pub indicators: Vec<IndicatorGroup>,
    sparse: Vec<SparseTerms>,
    /// The length of a lookup table.
    pub n_slots: usize,
    /// A standardised term is `(stored - centre) * factor`.
    pub centres: Vec<f64>,
    pub factors: Vec<f64>,
}

impl DesignMatrix {
    /// The dense `features` were scaled on these `rows`, and imputed.
    pub fn new(
        features: &[FeatureBlock],
        rows: &[u32],
        layout: CategoryLayout,
    ) -> Result<Self, FitError> {
        let n_terms = n_columns(features);
        let mut design = Self {
            n_rows: rows.len(),
            dense: Vec::new(),
            dense_terms: Vec::new(),
            first_dense_slot: 0,
            indicators: Vec::new(),
            sparse: Vec::new(),
            n_slots: 0,
            centres: vec![0.0; n_terms],
            factors: vec![1.0; n_terms],
        };
        // The codes are made one category after another, so the numbers are gathered meanwhile.
        let (added, dense) = rayon::join(
            || design.add_blocks(features, rows, layout),
            || gather_dense(features, rows),
        );
        added?;
        for (&term, (values, n_missing)) in design.dense_terms.iter().zip(dense) {
            design.dense.push(values);
            // Imputed values stand at the mean, which narrows the column.
            let n_known = (rows.len() - n_missing).max(1);
            design.factors[term] = (rows.len() as f64 / n_known as f64).sqrt();
        }
        design.assign_slots();
        Ok(design)
    }

    /// All but the values of the dense ones.
    fn add_blocks(
        &mut self,
        features: &[FeatureBlock],
        rows: &[u32],
        layout: CategoryLayout,
    ) -> Result<(), FitError> {
        let mut terms = 0..0;
        for block in features {
            terms = terms.end..terms.end + block.n_columns();
            match block {
                FeatureBlock::Dense(_) => self.dense_terms.push(terms.start),
                FeatureBlock::Categorical(feature)
                | FeatureBlock::Sparse(SparseFeatures::OneHot(feature)) => {
                    self.add_indicators(feature, terms.clone(), rows, layout)?;
                }
                FeatureBlock::Sparse(sparse) => self.add_sparse(sparse.to_csr(rows), terms.start),
            }
        }
        Ok(())
    }

    fn add_indicators(
        &mut self,
        feature: &CategoricalFeature,
        terms: Range<usize>,
        rows: &[u32],
        layout: CategoryLayout,
    ) -> Result<(), FitError> {
        let found = feature.levels().len();
        if found > MAX_LEVELS {
            return Err(FitError::TooManyColumns {
                found,
                limit: MAX_LEVELS,
            });
        }
        let radix = terms.len() + 1;
        let indexer = feature.indexer();
        let mut counts = vec![0u32; radix];
        let digits = rows.iter().map(|&row| {
            let index = indexer.index(row);
            counts[index as usize] += 1;
            index as u16
        });
        // Fusing pays only while the rows far outnumber the combinations.
        let max_codes = MAX_FUSED_CODES.min(rows.len() / 16);
        let can_fuse = |group: &&mut IndicatorGroup| {
            layout == CategoryLayout::Fused && group.slots.len() * radix <= max_codes
        };
        if let Some(group) = self.indicators.iter_mut().find(can_fuse) {
            for (code, digit) in group.codes.iter_mut().zip(digits) {
                *code = *code * radix as u16 + digit;
            }
            group.slots.end *= radix;
            group.categories.push(terms.clone());
        } else {
            self.indicators.push(IndicatorGroup {
                codes: digits.collect(),
                categories: vec![terms.clone()],
                slots: 0..radix,
            });
        }
        for (term, count) in terms.zip(counts) {
            let share = f64::from(count) / rows.len() as f64;
            let variance = share * (1.0 - share);
            self.centres[term] = share;
            self.factors[term] = if variance > 0.0 {
                1.0 / variance.sqrt()
            } else {
                0.0
            };
        }
        Ok(())
    }

    fn add_sparse(&mut self, matrix: CsrMatrix, first_term: usize) {
        for (column, value) in (0..self.n_rows).flat_map(|row| matrix.row(row)) {
            self.centres[first_term + column] += value / self.n_rows as f64;
        }
        self.sparse.push(SparseTerms {
            slots: 0..matrix.n_columns(),
            matrix,
            first_term,
        });
    }

    fn assign_slots(&mut self) {
        let mut end = 0;
        let mut next = |length: usize| {
            end += length;
            end - length..end
        };
        for group in &mut self.indicators {
            group.slots = next(group.slots.len());
        }
        self.first_dense_slot = next(self.dense_terms.len()).start;
        for block in &mut self.sparse {
            block.slots = next(block.slots.len());
        }
        self.n_slots = end + 1;
    }

    pub fn n_terms(&self) -> usize {
        self.centres.len()
    }

    /// Each dense term, with its standard scores.
    pub fn dense_columns(&self) -> impl Iterator<Item = (usize, &[f64])> + Clone {
        let columns = self.dense.iter().map(Vec::as_slice);
        self.dense_terms.iter().copied().zip(columns)
    }

    /// The model of the stored values. `standardised` has, for each output, a weight for every term
    /// and then the intercept.
    pub fn to_model(&self, standardised: &[f64]) -> Linear {
        let mut model = Linear {
            intercepts: Vec::new(),
            weights: Vec::new(),
        };
        for of_output in standardised.chunks(self.n_terms() + 1) {
            let mut weights = vec![0.0; self.n_terms()];
            model.intercepts.push(self.unscale(of_output, &mut weights));
            model.weights.push(weights);
        }
        model
    }

    /// Turns one output's standardised weights into weights of the stored values, and returns the
    /// intercept.
    fn unscale(&self, standardised: &[f64], stored: &mut [f64]) -> f64 {
        for ((into, weight), factor) in stored.iter_mut().zip(standardised).zip(&self.factors) {
            *into = weight * factor;
        }
        standardised[self.n_terms()] - dot(stored, &self.centres)
    }

    /// Lays one output's standardised weights out as a lookup table. `buffer` has room for each
    /// term.
    pub fn fill_lookup_table(&self, standardised: &[f64], buffer: &mut [f64], table: &mut [f64]) {
        let intercept = self.unscale(standardised, buffer);
        table.fill(0.0);
        self.for_each_slot(|slot, term| table[slot] += buffer[term]);
        table[self.n_slots - 1] = intercept;
    }

    /// From the residuals of `n_rows` rows, summed by slot, to their mean product with each
    /// standardised term and then with the intercept.
    pub fn gradient(&self, sums: &[f64], n_rows: usize, gradient: &mut [f64]) {
        let total = sums[self.n_slots - 1];
        gradient.fill(0.0);
        self.for_each_slot(|slot, term| gradient[term] += sums[slot]);
        for ((value, centre), factor) in gradient.iter_mut().zip(&self.centres).zip(&self.factors) {
            *value = (*value - centre * total) * factor / n_rows as f64;
        }
        gradient[self.n_terms()] = total / n_rows as f64;
    }

    /// Visits each slot of a lookup table with every term that it stands for.
    fn for_each_slot(&self, mut visit: impl FnMut(usize, usize)) {
        for group in &self.indicators {
            let mut stride = group.slots.len();
            for terms in &group.categories {
                let period = stride;
                stride /= terms.len() + 1;
                for start in group.slots.clone().step_by(period) {
                    for (digit, term) in terms.clone().enumerate() {
                        (0..stride).for_each(|offset| visit(start + digit * stride + offset, term));
                    }
                }
            }
        }
        for (slot, &term) in (self.first_dense_slot..).zip(&self.dense_terms) {
            visit(slot, term);
        }
        for block in &self.sparse {
            for (slot, term) in block.slots.clone().zip(block.first_term..) {
                visit(slot, term);
            }
        }
    }

    /// X·w for the rows from `start` on, with the weights as a lookup table.
    pub fn raw_predictions(&self, table: &[f64], start: usize, raw: &mut [f64]) {
        raw.fill(table[self.n_slots - 1]);
        for group in &self.indicators {
            let weights = &table[group.slots.clone()];
            for (raw, &code) in raw.iter_mut().zip(&group.codes[start..]) {
                *raw += weights[code as usize];
            }
        }
        let weighted = self.dense_columns().zip(&table[self.first_dense_slot..]);
        let used = weighted.filter(|(_, weight)| **weight != 0.0);
        add_combination(
            raw,
            used.map(|((_, values), &weight)| (weight, &values[start..])),
        );
        for block in &self.sparse {
            let weights = &table[block.slots.clone()];
            for (raw, row) in raw.iter_mut().zip(start..) {
                for (column, value) in block.matrix.row(row) {
                    *raw += weights[column] * value;
                }
            }
        }
    }

    /// Adds Xᵀ·r for the rows from `start` on to `sums`, which are by slot.
    pub fn add_transpose_product(&self, residuals: &[f64], start: usize, sums: &mut [f64]) {
        for group in &self.indicators {
            let sums = &mut sums[group.slots.clone()];
            for (residual, &code) in residuals.iter().zip(&group.codes[start..]) {
                sums[code as usize] += residual;
            }
        }
        for ((_, values), into) in self.dense_columns().zip(&mut sums[self.first_dense_slot..]) {
            *into += dot(residuals, &values[start..start + residuals.len()]);
        }
        for block in &self.sparse {
            let sums = &mut sums[block.slots.clone()];
            for (residual, row) in residuals.iter().zip(start..) {
                for (column, value) in block.matrix.row(row) {
                    sums[column] += residual * value;
                }
            }
        }
        sums[self.n_slots - 1] += sum(residuals);
    }
}

/// The values of each dense feature, and how many of them were imputed. Each column is allocated by
/// the thread that fills it, since fresh memory is slow to touch.
fn gather_dense(features: &[FeatureBlock], rows: &[u32]) -> Vec<(Vec<f64>, usize)> {
    let gather = |block: &FeatureBlock| {
        let FeatureBlock::Dense(feature) = block else {
            return None;
        };
        let mut values = vec![0.0; rows.len()];
        let chunks = rows.chunks(GATHER_ROWS).zip(values.chunks_mut(GATHER_ROWS));
        let n_missing = chunks.map(|(rows, into)| feature.gather(rows, into)).sum();
        Some((values, n_missing))
    };
    let by_feature: Vec<_> = features.par_iter().map(gather).collect();
    by_feature.into_iter().flatten().collect()
}
