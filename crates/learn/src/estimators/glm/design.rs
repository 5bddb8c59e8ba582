//! The terms of a model, with each category set against a reference level.

use tablab_format::model::{Linear, Term};

use crate::base::FoldData;
use crate::dataset::{FeatureBlock, SparseFeatures};
use crate::error::FitError;
use crate::limits;
use crate::math::{Qr, dot};
use crate::progress::Progress;
use crate::transformers::preprocess::reference_level;

pub struct Design<'a> {
    features: &'a [FeatureBlock],
    /// Without the intercept.
    pub terms: Vec<Term>,
    pub references: Vec<Term>,
}

/// The intercept and the terms that are not aliased, made orthonormal.
pub struct Basis {
    pub qr: Qr,
    pub terms: Vec<Term>,
    pub aliased: Vec<Term>,
}

impl<'a> Design<'a> {
    /// `chosen` has the reference level of some features. A sparse matrix gives no terms.
    pub fn new(
        data: &'a FoldData,
        chosen: &[Option<String>],
        n_outputs: usize,
    ) -> Result<Self, FitError> {
        let mut terms = Vec::new();
        let mut references = Vec::new();
        for (feature, block) in data.features().iter().enumerate() {
            let term = |level| Term { feature, level };
            match block {
                FeatureBlock::Dense(_) => terms.push(term(None)),
                FeatureBlock::Categorical(levels)
                | FeatureBlock::Sparse(SparseFeatures::OneHot(levels)) => {
                    let chosen = chosen.get(feature).and_then(Option::as_deref);
                    if let Some((reference, others)) = reference_level(levels, data.rows, chosen) {
                        references.push(term(Some(reference)));
                        terms.extend(others.into_iter().map(Some).map(term));
                    }
                }
                FeatureBlock::Sparse(_) => {}
            }
        }
        let found = terms.len();
        let limit = (limits::INFERENCE_TERMS / n_outputs)
            .min(limits::DESIGN_CELLS / data.rows.len().max(1));
        if found > limit {
            return Err(FitError::TooManyColumns { found, limit });
        }
        Ok(Self {
            features: data.features(),
            terms,
            references,
        })
    }

    pub fn keep_features(&mut self, is_kept: &[bool]) {
        self.terms.retain(|term| is_kept[term.feature]);
        self.references.retain(|term| is_kept[term.feature]);
    }

    pub fn with_features(&self, is_kept: &[bool]) -> Self {
        let mut design = Self {
            features: self.features,
            terms: self.terms.clone(),
            references: Vec::new(),
        };
        design.keep_features(is_kept);
        design
    }

    pub fn column(&self, term: Term, rows: &[u32]) -> Vec<f64> {
        let value = |&row: &u32| term_value(self.features, term, row);
        rows.iter().map(value).collect()
    }

    pub fn orthogonalise(&self, rows: &[u32], progress: &Progress) -> Result<Basis, FitError> {
        let mut basis = Basis {
            qr: Qr::default(),
            terms: Vec::new(),
            aliased: Vec::new(),
        };
        basis.qr.push(vec![1.0; rows.len()]);
        for &term in &self.terms {
            if basis.qr.push(self.column(term, rows)) {
                basis.terms.push(term);
            } else {
                basis.aliased.push(term);
            }
            progress.check_cancelled()?;
        }
        Ok(basis)
    }

    /// `coefficients` has the intercept and then `terms`, for each output. Other terms weigh 0, as
    /// does the first of more than two classes.
    pub fn to_model(&self, terms: &[Term], coefficients: &[Vec<f64>]) -> Linear {
        let mut starts = vec![0];
        for block in self.features {
            starts.push(starts[starts.len() - 1] + block.n_columns());
        }
        let zeros = vec![0.0; starts[self.features.len()]];
        let n_before = usize::from(coefficients.len() > 1);
        let mut model = Linear {
            intercepts: vec![0.0; n_before],
            weights: vec![zeros.clone(); n_before],
        };
        for of_output in coefficients {
            let mut weights = zeros.clone();
            for (term, &weight) in terms.iter().zip(&of_output[1..]) {
                weights[starts[term.feature] + term.level.unwrap_or(0) as usize] = weight;
            }
            model.intercepts.push(of_output[0]);
            model.weights.push(weights);
        }
        model
    }
}

pub fn term_value(features: &[FeatureBlock], term: Term, row: u32) -> f64 {
    match &features[term.feature] {
        FeatureBlock::Categorical(levels)
        | FeatureBlock::Sparse(SparseFeatures::OneHot(levels)) => {
            f64::from(Some(levels.index(row)) == term.level)
        }
        block => block.value(row),
    }
}

impl Basis {
    /// For each term, 1 / (1 - R²) of its regression on the others.
    pub fn variance_inflation(&self) -> Vec<f64> {
        let inflation = |index: usize| {
            // Its first coordinate is along the intercept, so the rest is the centred term.
            let centred = &self.qr.r_column(index)[1..];
            let inverse = self.qr.inverse_row(index);
            dot(centred, centred) * dot(&inverse, &inverse)
        };
        (1..self.qr.rank()).map(inflation).collect()
    }
}

/// Moves each category's mean weight into the intercept of a model of one output. No training row's
/// prediction changes, and an unseen level then adds the average, as in the penalised models.
pub fn centre_levels(model: &mut Linear, data: &FoldData) {
    let mut remaining = &mut model.weights[0][..];
    for block in data.features() {
        let weights = remaining.split_off_mut(..block.n_columns());
        let (Some(weights), FeatureBlock::Sparse(SparseFeatures::OneHot(levels))) =
            (weights, block)
        else {
            continue;
        };
        let counts: Vec<f64> = levels
            .counts(data.rows)
            .into_iter()
            .map(f64::from)
            .collect();
        let mean = dot(weights, &counts) / data.rows.len() as f64;
        model.intercepts[0] += mean;
        for (weight, count) in weights.iter_mut().zip(counts) {
            *weight = if count > 0.0 { *weight - mean } else { 0.0 };
        }
    }
}
