//! Forward and backward selection. A feature comes or goes whole, with all of a category's levels.

use ndarray::Array2;
use rayon::prelude::*;
use tablab_format::model::Family;
use tablab_format::recipe::options::{Criterion, Direction, Selection};

use super::design::Design;
use super::likelihood::Likelihood;
use super::solve;
use crate::base::FoldData;
use crate::dataset::RowKeys;
use crate::error::FitError;
use crate::math::{Cholesky, add_scaled, dot};
use crate::progress::Progress;
use crate::random::{Purpose, Random};

const N_FOLDS: usize = 5;

pub struct SelectionPath {
    pub kept: Vec<bool>,
    /// As a model's summary has them.
    pub steps: Vec<(Option<usize>, f64)>,
}

/// Takes the best step for as long as that lowers the criterion.
pub fn select(
    selection: Selection,
    design: &Design,
    family: Family,
    data: &FoldData,
    progress: &Progress,
) -> Result<SelectionPath, FitError> {
    let evaluator = SubsetEvaluator::new(selection.criterion, design, family, data, progress)?;
    let starts_full = selection.direction == Direction::Backward;
    let n_features = data.features().len();
    let mut kept = vec![starts_full; n_features];
    let mut score = evaluator.score(&kept, progress)?;
    let mut steps = vec![(None, score)];
    loop {
        let try_change = |feature: usize| {
            let mut tried = kept.clone();
            tried[feature] = !starts_full;
            Ok((feature, evaluator.score(&tried, progress)?))
        };
        let unchanged = (0..n_features).filter(|&feature| kept[feature] == starts_full);
        let tried = Vec::from_iter(unchanged).into_par_iter().map(try_change);
        let tried: Vec<(usize, f64)> = tried.collect::<Result<_, FitError>>()?;
        match tried.into_iter().min_by(|(_, a), (_, b)| a.total_cmp(b)) {
            Some((feature, best)) if best < score => {
                kept[feature] = !starts_full;
                score = best;
                steps.push((Some(feature), score));
            }
            _ => return Ok(SelectionPath { kept, steps }),
        }
        progress.advance(1.0 / n_features as f64)?;
    }
}

/// Some rows, ready for many fits.
struct Sample {
    rows: Vec<u32>,
    likelihood: Likelihood,
    /// For least squares: the products of the intercept, the terms and the centred target. A fit
    /// then costs nothing for each row.
    products: Option<Array2<f64>>,
}

struct SubsetEvaluator<'a> {
    criterion: Criterion,
    design: &'a Design<'a>,
    /// The rows that each fit learns from, and those that it is judged on if they are others.
    splits: Vec<(Sample, Option<Sample>)>,
}

impl<'a> SubsetEvaluator<'a> {
    fn new(
        criterion: Criterion,
        design: &'a Design,
        family: Family,
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Self, FitError> {
        let centre = Likelihood::new(family, data.target, data.rows)?.null_intercepts()[0];
        let sample = |rows: Vec<u32>| {
            let likelihood = Likelihood::new(family, data.target, &rows)?;
            let products = (family == Family::Gaussian)
                .then(|| products(design, &rows, &likelihood.y, centre, progress));
            Ok::<_, FitError>(Sample {
                products: products.transpose()?,
                rows,
                likelihood,
            })
        };
        let mut splits = Vec::new();
        if criterion == Criterion::Cv {
            for (train, held_out) in folds(data) {
                splits.push((sample(train)?, Some(sample(held_out)?)));
            }
        }
        if splits.is_empty() {
            splits.push((sample(data.rows.to_vec())?, None));
        }
        Ok(Self {
            criterion,
            design,
            splits,
        })
    }

    fn score(&self, kept: &[bool], progress: &Progress) -> Result<f64, FitError> {
        let mut total = 0.0;
        let mut n_rows = 0.0;
        for (train, held_out) in &self.splits {
            let judged = held_out.as_ref().unwrap_or(train);
            let (deviance, n_coefficients) = match (&train.products, &judged.products) {
                (Some(train), Some(judged)) => self.least_squares(kept, train, judged, progress)?,
                _ => self.maximum_likelihood(kept, train, judged, progress)?,
            };
            n_rows += judged.rows.len() as f64;
            let penalty = match self.criterion {
                Criterion::Aic => 2.0,
                Criterion::Bic => libm::log(n_rows),
                _ => {
                    total += deviance;
                    continue;
                }
            };
            let log_likelihood = train.likelihood.log_likelihood(deviance.max(1e-300));
            return Ok(penalty * n_coefficients as f64 - 2.0 * log_likelihood.unwrap_or(-1e300));
        }
        Ok((total / n_rows).min(f64::MAX))
    }

    /// The deviance of `judged`, and how many coefficients were fitted.
    fn least_squares(
        &self,
        kept: &[bool],
        train: &Array2<f64>,
        judged: &Array2<f64>,
        progress: &Progress,
    ) -> Result<(f64, usize), FitError> {
        let terms = (1..).zip(&self.design.terms);
        let mut used = vec![0];
        used.extend(terms.filter(|(_, own)| kept[own.feature]).map(|(at, _)| at));
        let target = self.design.terms.len() + 1;
        let shape = (used.len(), used.len());
        let gram = Array2::from_shape_fn(shape, |(i, j)| train[[used[i], used[j]]]);
        let cholesky = Cholesky::without_aliased(&gram, progress)?;
        let mut weights: Vec<f64> = used.iter().map(|&term| train[[term, target]]).collect();
        cholesky.solve(&mut weights);
        // The residual is the terms and the target, weighted so.
        used.push(target);
        weights.push(-1.0);
        let with_residual = |&term: &usize| -> f64 {
            let pairs = used.iter().zip(&weights);
            pairs.map(|(&other, w)| judged[[term, other]] * w).sum()
        };
        let products: Vec<f64> = used.iter().map(with_residual).collect();
        // Below this, the products cannot tell one fit from another.
        let floor = 1e-12 * judged[[target, target]];
        Ok((dot(&products, &weights).max(floor), cholesky.rank()))
    }

    /// As [`Self::least_squares`].
    fn maximum_likelihood(
        &self,
        kept: &[bool],
        train: &Sample,
        judged: &Sample,
        progress: &Progress,
    ) -> Result<(f64, usize), FitError> {
        let design = self.design.with_features(kept);
        let basis = design.orthogonalise(&train.rows, progress)?;
        let solution = solve::maximise(&basis.qr, &train.likelihood, &progress.subtask(0.0))?;
        let predict = |coefficients: &Vec<f64>| {
            let mut linear = vec![coefficients[0]; judged.rows.len()];
            for (&term, &weight) in basis.terms.iter().zip(&coefficients[1..]) {
                add_scaled(&mut linear, weight, &design.column(term, &judged.rows));
            }
            linear
        };
        let coefficients = solution.coefficients(&basis.qr);
        let linear: Vec<Vec<f64>> = coefficients.iter().map(predict).collect();
        let n_coefficients = coefficients.len() * basis.qr.rank();
        Ok((judged.likelihood.deviance(&linear), n_coefficients))
    }
}

fn products(
    design: &Design,
    rows: &[u32],
    y: &[f64],
    centre: f64,
    progress: &Progress,
) -> Result<Array2<f64>, FitError> {
    let mut columns = vec![vec![1.0; rows.len()]];
    columns.extend(design.terms.iter().map(|&term| design.column(term, rows)));
    columns.push(y.iter().map(|y| y - centre).collect());
    let mut products = Array2::zeros((columns.len(), columns.len()));
    for i in 0..columns.len() {
        for j in 0..=i {
            products[[i, j]] = dot(&columns[i], &columns[j]);
            products[[j, i]] = products[[i, j]];
        }
        progress.check_cancelled()?;
    }
    Ok(products)
}

/// The training and held-out rows of each fold. Groups stay whole, and the future is held out once.
fn folds(data: &FoldData) -> Vec<(Vec<u32>, Vec<u32>)> {
    let mut random = Random::new(data.seed, Purpose::Split);
    let is_timed = matches!(data.keys, RowKeys::Times(_));
    let mut left = data.rows.to_vec();
    let mut folds = Vec::new();
    for n_left in (1..=N_FOLDS).rev().take(if is_timed { 1 } else { N_FOLDS }) {
        let mut held_out = left.clone();
        if n_left > 1 {
            let count = left.len() / n_left;
            let positions = data.keys.hold_out(&left, data.target, count, &mut random);
            held_out = positions.into_iter().map(|at| left[at]).collect();
        }
        held_out.sort_unstable();
        let is_other = |row: &u32| held_out.binary_search(row).is_err();
        left.retain(is_other);
        let train: Vec<u32> = data.rows.iter().copied().filter(is_other).collect();
        if !train.is_empty() && !held_out.is_empty() {
            folds.push((train, held_out));
        }
    }
    folds
}
