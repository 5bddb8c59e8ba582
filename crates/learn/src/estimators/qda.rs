//! Quadratic discriminant analysis: each class is normal, with a mean and a covariance of its own.
//!
//! With a covariance factored as L·Lᵀ, a class's log posterior is, up to a constant,
//! ln(prior) − Σ ln Lᵢᵢ − ‖L⁻¹(x − μ)‖² / 2.

use rayon::prelude::*;
use tablab_format::model::{Predictor, Quadratic, QuadraticScore};

use crate::base::{
    BATCH_ROWS, BatchFn, BatchPredictor, Estimator, FitResult, FittedEstimator, FoldData,
    Hyperparameters, Tags,
};
use crate::dataset::{FeatureBlock, n_columns, write_terms};
use crate::error::FitError;
use crate::limits;
use crate::math::{add_scaled, dot, softmax};
use crate::progress::Progress;

/// Each covariance takes the square of this in memory, and its cube in time.
const MAX_TERMS: usize = 1000;
/// A term with less variance than this, given the earlier ones, is determined by them.
const MIN_VARIANCE: f64 = 1e-9;
const REG_PARAM_IF_SINGULAR: f64 = 0.1;
const POLL_ROWS: usize = 1024;

/// Row `i` has `i + 1` numbers.
type Triangle = Vec<Vec<f64>>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct QuadraticDiscriminantAnalysis {
    /// `None` depends on the rows of each fit.
    reg_param: Option<f64>,
}

impl QuadraticDiscriminantAnalysis {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            reg_param: params.optional_real("reg_param"),
        }
    }
}

impl Estimator for QuadraticDiscriminantAnalysis {
    fn tags(&self) -> Tags {
        Tags::NUMERIC
    }

    fn cost(&self) -> f64 {
        10.0
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let features = data.features();
        let n_terms = n_columns(features);
        if n_terms > MAX_TERMS {
            return Err(FitError::TooManyColumns {
                found: n_terms,
                limit: MAX_TERMS,
            });
        }
        if n_terms * n_terms / 2 * data.target.n_classes() > limits::MODEL_NUMBERS {
            return Err(FitError::TooLarge);
        }
        let of_class = |rows: &Vec<u32>| {
            let share = 0.8 * rows.len() as f64 / data.rows.len() as f64;
            Moments::new(features, rows, &progress.subtask(share))
        };
        let strata = data.target.strata(data.rows);
        let moments: Vec<Moments> = strata.par_iter().map(of_class).collect::<Result<_, _>>()?;
        let total = Moments::pooled(&moments);
        let priors = data.target.priors(data.rows);
        let fit = |terms: Vec<usize>, reg_param: f64| {
            let mut model = Quadratic::default();
            let mut is_singular = false;
            for (own, &prior) in moments.iter().zip(&priors) {
                // An absent class takes the shape of all the rows, and its tiny prior.
                let moments = if own.n_rows == 0 { &total } else { own };
                let lower = moments.factor(&terms, reg_param, progress)?;
                is_singular |= lower.iter().any(|row| is_determined(row));
                model.classes.push(score(moments, &terms, &lower, prior));
            }
            model.terms = terms.iter().map(|&term| term as u32).collect();
            Ok::<_, FitError>((Predictor::Quadratic(model), is_singular))
        };

        let mut terms = Vec::from_iter(0..n_terms);
        terms.retain(|&term| total.covariance[term][term] > MIN_VARIANCE);
        if self.reg_param.is_none_or(|given| given == 0.0) {
            let lower = total.factor(&terms, 0.0, progress)?;
            let free = terms
                .iter()
                .zip(&lower)
                .filter(|(_, row)| !is_determined(row));
            let (model, is_singular) = fit(free.map(|(&term, _)| term).collect(), 0.0)?;
            if !is_singular || self.reg_param.is_some() {
                return Ok(model.into());
            }
        }
        let (model, _) = fit(terms, self.reg_param.unwrap_or(REG_PARAM_IF_SINGULAR))?;
        Ok(model.into())
    }
}

/// The mean and the covariance of some rows' terms.
struct Moments {
    n_rows: usize,
    mean: Vec<f64>,
    covariance: Triangle,
}

impl Moments {
    fn zeros(n_rows: usize, n_terms: usize) -> Self {
        Self {
            n_rows,
            mean: vec![0.0; n_terms],
            covariance: (1..=n_terms).map(|length| vec![0.0; length]).collect(),
        }
    }

    fn new(features: &[FeatureBlock], rows: &[u32], progress: &Progress) -> Result<Self, FitError> {
        let mut moments = Self::zeros(rows.len(), n_columns(features));
        let share = 1.0 / rows.len().max(1) as f64;
        let mut terms = moments.mean.clone();
        for rows in rows.chunks(POLL_ROWS) {
            for &row in rows {
                write_terms(features, row, &mut terms);
                add_scaled(&mut moments.mean, share, &terms);
                moments.add_outer_product(&terms, share);
            }
            progress.advance(rows.len() as f64 * share)?;
        }
        moments.add_outer_product(&moments.mean.clone(), -1.0);
        Ok(moments)
    }

    /// Those of all the classes' rows together.
    fn pooled(classes: &[Self]) -> Self {
        let n_rows = classes.iter().map(|class| class.n_rows).sum();
        let mut total = Self::zeros(n_rows, classes[0].mean.len());
        for class in classes {
            let share = class.n_rows as f64 / n_rows as f64;
            add_scaled(&mut total.mean, share, &class.mean);
            total.add_outer_product(&class.mean, share);
            for (into, row) in total.covariance.iter_mut().zip(&class.covariance) {
                add_scaled(into, share, row);
            }
        }
        total.add_outer_product(&total.mean.clone(), -1.0);
        total
    }

    fn add_outer_product(&mut self, vector: &[f64], factor: f64) {
        for (row, &value) in self.covariance.iter_mut().zip(vector) {
            // Most indicators are 0.
            if value != 0.0 {
                add_scaled(row, factor * value, vector);
            }
        }
    }

    /// Cholesky's factor of the regularised covariance of `terms`, which ascend. A term that the
    /// earlier ones determine gets the least variance, and explains nothing of the later ones.
    fn factor(
        &self,
        terms: &[usize],
        reg_param: f64,
        progress: &Progress,
    ) -> Result<Triangle, FitError> {
        let mut lower = Triangle::new();
        for &term in terms {
            let shrunk = |other: usize| (1.0 - reg_param) * self.covariance[term][other];
            let mut row = Vec::with_capacity(lower.len() + 1);
            for (index, (earlier, &other)) in lower.iter().zip(terms).enumerate() {
                let rest = shrunk(other) - dot(&row, &earlier[..index]);
                row.push(if is_determined(earlier) {
                    0.0
                } else {
                    rest / earlier[index]
                });
            }
            let variance = shrunk(term) + reg_param - dot(&row, &row);
            row.push(variance.max(MIN_VARIANCE).sqrt());
            lower.push(row);
            progress.check_cancelled()?;
        }
        Ok(lower)
    }
}

fn is_determined(factor_row: &[f64]) -> bool {
    factor_row.last() == Some(&MIN_VARIANCE.sqrt())
}

fn score(moments: &Moments, terms: &[usize], lower: &Triangle, prior: f64) -> QuadraticScore {
    let mut score = QuadraticScore::default();
    score.intercept = libm::log(prior);
    score.mean = terms.iter().map(|&term| moments.mean[term]).collect();
    // The inverse of `lower`, by forward substitution.
    for (index, row) in lower.iter().enumerate() {
        let mut inverse = vec![0.0; index + 1];
        inverse[index] = 1.0 / row[index];
        for (earlier, value) in score.whitening.iter().zip(row) {
            add_scaled(&mut inverse, -value / row[index], earlier);
        }
        score.whitening.push(inverse);
        score.intercept -= libm::log(row[index]);
    }
    score
}

impl FittedEstimator for Quadratic {
    fn tags(&self) -> Tags {
        Tags::NUMERIC
    }

    fn compile(&self, _: &[bool], _: usize) -> Box<dyn BatchPredictor> {
        Box::new(QuadraticPredictor {
            terms: self.terms.clone(),
            classes: self.classes.iter().map(Whitener::new).collect(),
        })
    }

    fn prediction_cost(&self) -> f64 {
        (self.n_numbers() as f64 / 5000.0).max(1.0)
    }

    fn n_numbers(&self) -> usize {
        self.classes.len() * self.terms.len().pow(2) / 2
    }
}

/// One class's score, laid out so that an indicator that is 0 costs nothing.
struct Whitener {
    intercept: f64,
    /// The whitened terms of a row of zeros.
    offsets: Vec<f64>,
    /// Each column of the triangle, from the diagonal down.
    columns: Vec<Vec<f64>>,
}

impl Whitener {
    fn new(score: &QuadraticScore) -> Self {
        let rows = &score.whitening;
        let offset = |row: &Vec<f64>| -dot(row, &score.mean[..row.len()]);
        let column = |index: usize| rows[index..].iter().map(|row| row[index]).collect();
        Self {
            intercept: score.intercept,
            offsets: rows.iter().map(offset).collect(),
            columns: (0..rows.len()).map(column).collect(),
        }
    }
}

struct QuadraticPredictor {
    terms: Vec<u32>,
    classes: Vec<Whitener>,
}

impl BatchPredictor for QuadraticPredictor {
    fn batch_fn<'a>(&'a self, features: &'a [FeatureBlock]) -> BatchFn<'a> {
        let mut terms = vec![0.0; n_columns(features)];
        let mut whitened = Vec::new();
        Box::new(move |rows, into| {
            for (&row, scores) in rows.iter().zip(into.chunks_exact_mut(self.classes.len())) {
                write_terms(features, row, &mut terms);
                for (score, class) in scores.iter_mut().zip(&self.classes) {
                    whitened.clone_from(&class.offsets);
                    for (index, (&term, column)) in
                        self.terms.iter().zip(&class.columns).enumerate()
                    {
                        let value = terms[term as usize];
                        if value != 0.0 {
                            add_scaled(&mut whitened[index..], value, column);
                        }
                    }
                    *score = class.intercept - 0.5 * dot(&whitened, &whitened).min(f64::MAX);
                }
                softmax(scores);
            }
        })
    }

    fn rows_per_task(&self) -> usize {
        BATCH_ROWS
    }
}
