//! A mixture of normal distributions, by expectation-maximisation. A row's probabilities are those
//! of quadratic discriminant analysis, so it is stored in that form.

use ndarray::Array2;
use rayon::prelude::*;
use tablab_format::model::{Predictor, Quadratic, QuadraticScore};

use super::{TAGS, affordable_starts, by_falling_size, lloyd};
use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, Tags};
use crate::dataset::{FeatureBlock, Points, n_columns};
use crate::error::FitError;
use crate::math::{Cholesky, add_scaled, dot, softmax};
use crate::progress::Progress;
use crate::random::derive_seed;

/// A step takes the square of this for each row and cluster.
const MAX_TERMS: usize = 200;
/// Rows are summed in chunks whose bounds depend on the row count alone, so threads change no bit.
const MAX_CHUNKS: usize = 8;
const MIN_CHUNK_ROWS: usize = 2048;
/// A row's share in a cluster below this adds nothing that shows.
const NEGLIGIBLE: f64 = 1e-12;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Covariance {
    Full,
    Tied,
    Diagonal,
    Spherical,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct GaussianMixture {
    k: usize,
    covariance: Covariance,
    reg_covar: f64,
    n_init: Option<usize>,
    max_iter: usize,
    tolerance: f64,
}

struct Mixture {
    components: Vec<QuadraticScore>,
    /// Summed over the rows.
    log_likelihood: f64,
    converged: bool,
}

/// For one cluster, its rows' weighted count, sum and sum of products.
#[derive(Clone)]
struct Moments {
    weight: f64,
    sum: Vec<f64>,
    /// A lower triangle.
    products: Vec<Vec<f64>>,
}

impl GaussianMixture {
    pub fn new(params: &Hyperparameters) -> Self {
        Self {
            k: params.integer("k"),
            covariance: match params.choice("covariance") {
                Some("tied") => Covariance::Tied,
                Some("diag") => Covariance::Diagonal,
                Some("spherical") => Covariance::Spherical,
                _ => Covariance::Full,
            },
            reg_covar: params.real("reg_covar"),
            n_init: params.optional_integer("n_init"),
            max_iter: params.integer("max_iter"),
            tolerance: params.real("tolerance"),
        }
    }

    fn fit_start(
        &self,
        points: &Points,
        seed: u64,
        progress: &Progress,
    ) -> Result<Mixture, FitError> {
        let start = lloyd::cluster(points, self.k, 100, seed, &progress.subtask(0.1))?;
        let mut moments = vec![Moments::zeros(points.n_terms()); self.k];
        for (point, &label) in points.iter().zip(&start.labels) {
            moments[label as usize].add(point, 1.0);
        }
        let mut mixture = Mixture {
            components: Vec::new(),
            log_likelihood: f64::NEG_INFINITY,
            converged: false,
        };
        for _ in 0..self.max_iter {
            let before = mixture.log_likelihood;
            mixture.components = self.maximise(&moments, progress)?;
            (mixture.log_likelihood, moments) = expect(&mixture.components, points, progress)?;
            let rise = (mixture.log_likelihood - before) / points.n_points() as f64;
            mixture.converged = rise.abs() < self.tolerance;
            if mixture.converged {
                break;
            }
            progress.advance(0.02)?;
        }
        Ok(mixture)
    }

    fn maximise(
        &self,
        moments: &[Moments],
        progress: &Progress,
    ) -> Result<Vec<QuadraticScore>, FitError> {
        let total: f64 = moments.iter().map(|own| own.weight).sum();
        let n_terms = moments[0].sum.len();
        let pooled = |i, j| -> f64 {
            let weighted = moments.iter().map(|own| own.weight * own.covariance(i, j));
            weighted.sum::<f64>() / total
        };
        let component = |own: &Moments| {
            let mean_variance =
                (0..n_terms).map(|i| own.covariance(i, i)).sum::<f64>() / n_terms as f64;
            let entry = |(i, j): (usize, usize)| {
                let covariance = match self.covariance {
                    Covariance::Full => own.covariance(i, j),
                    Covariance::Tied => pooled(i, j),
                    _ if i != j => 0.0,
                    Covariance::Diagonal => own.covariance(i, i),
                    Covariance::Spherical => mean_variance,
                };
                covariance + f64::from(i == j) * self.reg_covar
            };
            let covariance = Array2::from_shape_fn((n_terms, n_terms), entry);
            let cholesky = Cholesky::without_ridge(&covariance, progress)?;
            Ok(own.to_score(&cholesky, total))
        };
        moments.iter().map(component).collect()
    }

    fn n_parameters(&self, n_terms: usize) -> usize {
        let of_triangle = n_terms * (n_terms + 1) / 2;
        let of_covariances = match self.covariance {
            Covariance::Full => self.k * of_triangle,
            Covariance::Tied => of_triangle,
            Covariance::Diagonal => self.k * n_terms,
            Covariance::Spherical => self.k,
        };
        of_covariances + self.k * n_terms + self.k - 1
    }
}

impl Estimator for GaussianMixture {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn cost(&self) -> f64 {
        100.0 * self.k as f64
    }

    fn n_clusters(&self) -> Option<usize> {
        Some(self.k)
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let points = points(data.features(), data.rows)?;
        let n_numbers = points.n_points() * points.n_terms();
        let n_init = self
            .n_init
            .unwrap_or_else(|| affordable_starts(n_numbers, lloyd::SMALL_TABLE, [1, 10]));
        let try_start = |start: usize| {
            let progress = progress.subtask(1.0 / n_init as f64);
            self.fit_start(&points, derive_seed(data.seed, start as u64), &progress)
        };
        let starts = (0..n_init).into_par_iter().map(try_start);
        let tried: Vec<Mixture> = starts.collect::<Result<_, FitError>>()?;
        let likeliest = |a: &Mixture, b: &Mixture| a.log_likelihood.total_cmp(&b.log_likelihood);
        let best = tried.into_iter().max_by(likeliest);
        let best = best.ok_or(FitError::TooFewRows(self.k))?;
        let mut scorer = Scorer::new(&best.components);
        let labels: Vec<u32> = points.iter().map(|own| scorer.likeliest(own)).collect();
        let component = |cluster: usize| best.components[cluster].clone();
        let mut model = Quadratic::default();
        model.terms = (0..points.n_terms() as u32).collect();
        model.classes = Vec::from_iter(by_falling_size(&labels, self.k).into_iter().map(component));
        Ok(FitResult {
            converged: best.converged,
            ..Predictor::Quadratic(model).into()
        })
    }

    fn bic(&self, predictor: &Predictor, features: &[FeatureBlock], rows: &[u32]) -> Option<f64> {
        let Predictor::Quadratic(model) = predictor else {
            return None;
        };
        let points = points(features, rows).ok()?;
        let mut scorer = Scorer::new(&model.classes);
        let log_likelihood: f64 = points.iter().map(|own| scorer.log_density(own)).sum();
        let penalty = self.n_parameters(points.n_terms()) as f64 * libm::log(rows.len() as f64);
        Some(penalty - 2.0 * log_likelihood).filter(|bic| bic.is_finite())
    }
}

fn points(features: &[FeatureBlock], rows: &[u32]) -> Result<Points, FitError> {
    match n_columns(features) {
        found if found > MAX_TERMS => Err(FitError::TooManyColumns {
            found,
            limit: MAX_TERMS,
        }),
        _ => Points::new(features, rows),
    }
}

/// The log likelihood, and each cluster's moments with the rows weighted by their probabilities.
fn expect(
    components: &[QuadraticScore],
    points: &Points,
    progress: &Progress,
) -> Result<(f64, Vec<Moments>), FitError> {
    let zeros = vec![Moments::zeros(points.n_terms()); components.len()];
    let chunk_rows = points.n_points().div_ceil(MAX_CHUNKS).max(MIN_CHUNK_ROWS);
    let of_chunk = |chunk: usize| {
        let mut scorer = Scorer::new(components);
        let mut log_likelihood = 0.0;
        let mut moments = zeros.clone();
        for point in points.iter().skip(chunk * chunk_rows).take(chunk_rows) {
            log_likelihood += scorer.log_density(point);
            for (own, &share) in moments.iter_mut().zip(&scorer.probabilities) {
                if share > NEGLIGIBLE {
                    own.add(point, share);
                }
            }
            progress.check_cancelled()?;
        }
        Ok((log_likelihood, moments))
    };
    let chunks = (0..points.n_points().div_ceil(chunk_rows)).into_par_iter();
    let chunks: Vec<_> = chunks.map(of_chunk).collect::<Result<_, FitError>>()?;
    let mut total = (0.0, zeros.clone());
    for (log_likelihood, moments) in chunks {
        total.0 += log_likelihood;
        total
            .1
            .iter_mut()
            .zip(&moments)
            .for_each(|(a, b)| a.merge(b));
    }
    Ok(total)
}

impl Moments {
    /// The tiny weight keeps an empty cluster's mean finite.
    fn zeros(n_terms: usize) -> Self {
        Self {
            weight: 1e-15,
            sum: vec![0.0; n_terms],
            products: (1..=n_terms).map(|length| vec![0.0; length]).collect(),
        }
    }

    fn add(&mut self, point: &[f64], weight: f64) {
        self.weight += weight;
        add_scaled(&mut self.sum, weight, point);
        for (row, value) in self.products.iter_mut().zip(point) {
            add_scaled(row, weight * value, point);
        }
    }

    fn merge(&mut self, other: &Self) {
        self.weight += other.weight;
        add_scaled(&mut self.sum, 1.0, &other.sum);
        for (row, other) in self.products.iter_mut().zip(&other.products) {
            add_scaled(row, 1.0, other);
        }
    }

    fn covariance(&self, i: usize, j: usize) -> f64 {
        let mean = |term: usize| self.sum[term] / self.weight;
        self.products[i.max(j)][i.min(j)] / self.weight - mean(i) * mean(j)
    }

    /// `cholesky` factors the cluster's covariance, and `total` is the weight of all the clusters.
    fn to_score(&self, cholesky: &Cholesky, total: f64) -> QuadraticScore {
        let n_terms = self.sum.len();
        let mut score = QuadraticScore::default();
        score.intercept = libm::log(self.weight / total);
        score.mean = self.sum.iter().map(|sum| sum / self.weight).collect();
        score.whitening = vec![Vec::new(); n_terms];
        for term in 0..n_terms {
            let mut column = vec![0.0; n_terms];
            column[term] = 1.0;
            cholesky.solve_lower(&mut column);
            score.intercept += libm::log(column[term]);
            for (row, value) in score.whitening.iter_mut().zip(column).skip(term) {
                row.push(value);
            }
        }
        score
    }
}

/// Keeps its buffers from row to row.
struct Scorer<'a> {
    components: &'a [QuadraticScore],
    centred: Vec<f64>,
    /// Those of the last point.
    probabilities: Vec<f64>,
}

impl<'a> Scorer<'a> {
    fn new(components: &'a [QuadraticScore]) -> Self {
        Self {
            components,
            centred: Vec::new(),
            probabilities: vec![0.0; components.len()],
        }
    }

    fn log_density(&mut self, point: &[f64]) -> f64 {
        for (score, own) in self.probabilities.iter_mut().zip(self.components) {
            self.centred.clear();
            let pairs = point.iter().zip(&own.mean);
            self.centred.extend(pairs.map(|(value, mean)| value - mean));
            let whiten = |row: &Vec<f64>| dot(row, &self.centred[..row.len()]);
            let distance: f64 = own.whitening.iter().map(whiten).map(|z| z * z).sum();
            *score = own.intercept - 0.5 * distance.min(f64::MAX);
        }
        let constant = 0.5 * point.len() as f64 * libm::log(std::f64::consts::TAU);
        softmax(&mut self.probabilities) - constant
    }

    fn likeliest(&mut self, point: &[f64]) -> u32 {
        self.log_density(point);
        let most = self.probabilities.iter().copied().fold(0.0, f64::max);
        let first = self.probabilities.iter().position(|&own| own == most);
        first.unwrap_or(0) as u32
    }
}
