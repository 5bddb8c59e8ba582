//! The penalised linear learners. All of them work on standardised terms, a term being one column
//! of the design matrix, and give the same kind of model.

pub(crate) mod design;
mod fitted;
pub(crate) mod gram;
mod lbfgs;
mod loss;
mod objective;
mod params;
mod pls;
mod poisson;
mod problem;
mod sgd;

use std::sync::Arc;

use tablab_format::model::outputs;

use self::design::CategoryLayout;
use self::gram::Gram;
use self::objective::Objective;
pub use self::params::{ElasticNetParams, SgdRegressor};
pub use self::pls::PlsRegression;
pub use self::poisson::PoissonRegression;
use self::problem::LinearProblem;
use crate::base::{Estimator, FitResult, FoldData, Hyperparameters, Tags, TextForm, downcast_all};
use crate::dataset::{FeatureBlock, n_columns};
use crate::error::FitError;
use crate::limits;
use crate::progress::Progress;
use crate::random::{Purpose, Random};

const TAGS: Tags = Tags {
    allows_sparse: true,
    ..Tags::NUMERIC
};
/// Past this many terms, the Gram matrix costs more than it saves and least squares goes to L-BFGS.
const MAX_GRAM_TERMS: usize = 1000;
/// L-BFGS keeps about this many copies of the weights.
const LBFGS_COPIES: usize = 20;

/// Each solver wants its own layout of the rows, which a sweep makes once.
#[derive(Clone, Copy, PartialEq)]
enum Solver {
    Lbfgs,
    Gram,
    Sgd,
}

impl Solver {
    fn problem(self, data: &FoldData) -> Result<Arc<LinearProblem>, FitError> {
        data.sweep_cache().get_or_compute(self, || match self {
            Self::Lbfgs => LinearProblem::new(data, data.rows, CategoryLayout::Fused),
            Self::Gram => LinearProblem::new(data, data.rows, CategoryLayout::Separate),
            Self::Sgd => {
                let mut rows = data.rows.to_vec();
                Random::new(data.seed, Purpose::Shuffle).shuffle(&mut rows);
                LinearProblem::new(data, &rows, CategoryLayout::Separate)
            }
        })
    }
}

/// `candidates` have one penalty, and each takes the weights from where it would stop.
fn fit_by_lbfgs(
    problem: &LinearProblem,
    candidates: &[ElasticNetParams],
    progress: &Progress,
) -> Result<Vec<FitResult>, FitError> {
    let objective = Objective::new(problem, problem.penalty(&candidates[0]));
    let solutions = lbfgs::minimise(objective, candidates, progress)?;
    let results = solutions.iter().map(|solution| problem.result(solution));
    Ok(results.collect())
}

/// Past two classes it is multinomial.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LogisticRegression(pub ElasticNetParams);

impl LogisticRegression {
    pub fn new(params: &Hyperparameters) -> Self {
        Self(ElasticNetParams::new(params))
    }

    fn problem(data: &FoldData) -> Result<Arc<LinearProblem>, FitError> {
        let n_weights = n_columns(data.features()).saturating_mul(outputs(data.target.n_classes()));
        if n_weights > limits::MODEL_NUMBERS / LBFGS_COPIES {
            return Err(FitError::TooLarge);
        }
        Solver::Lbfgs.problem(data)
    }
}

impl Estimator for LogisticRegression {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn text_form(&self) -> TextForm {
        TextForm::Terms
    }

    fn cost(&self) -> f64 {
        self.0.max_iter.min(40) as f64
    }

    fn precompute(&self, data: &FoldData, _: &Progress) -> Result<(), FitError> {
        Self::problem(data).map(drop)
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        Ok(self.fit_many(&[self], data, progress)?.swap_remove(0))
    }

    /// An early stop is a checkpoint of a late one.
    fn shares_fit_with(&self, other: &dyn Estimator) -> bool {
        let penalty = |Self(params): &Self| (params.penalty, params.l1_ratio);
        other.downcast().map(penalty) == Some(penalty(self))
    }

    fn fit_many(
        &self,
        candidates: &[&dyn Estimator],
        data: &FoldData,
        progress: &Progress,
    ) -> Result<Vec<FitResult>, FitError> {
        let candidates: Vec<&Self> = downcast_all(candidates);
        let params: Vec<ElasticNetParams> = candidates.iter().map(|Self(params)| *params).collect();
        fit_by_lbfgs(&*Self::problem(data)?, &params, progress)
    }
}

/// Least squares, ridge, the lasso and the elastic net.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LinearRegression(pub ElasticNetParams);

impl LinearRegression {
    pub fn new(params: &Hyperparameters) -> Self {
        Self(ElasticNetParams::new(params))
    }

    /// The problem, with its Gram matrix where that pays.
    fn problem(
        data: &FoldData,
        progress: &Progress,
    ) -> Result<(Arc<LinearProblem>, Option<Arc<Gram>>), FitError> {
        let has_csr = data.features().iter().any(FeatureBlock::is_csr);
        if n_columns(data.features()) > MAX_GRAM_TERMS || has_csr {
            return Ok((Solver::Lbfgs.problem(data)?, None));
        }
        let problem = Solver::Gram.problem(data)?;
        let compute = || Gram::new(&problem.design, problem.loss.y_true(), progress);
        let gram = data.sweep_cache().get_or_compute(Solver::Gram, compute)?;
        Ok((problem, Some(gram)))
    }
}

impl Estimator for LinearRegression {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn text_form(&self) -> TextForm {
        TextForm::Terms
    }

    fn cost(&self) -> f64 {
        2.0
    }

    fn is_least_squares(&self) -> bool {
        self.0.penalty == Some(0.0)
    }

    fn precompute(&self, data: &FoldData, progress: &Progress) -> Result<(), FitError> {
        Self::problem(data, progress).map(drop)
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        match Self::problem(data, progress)? {
            (problem, Some(gram)) => {
                let solution = gram.solve(problem.penalty(&self.0), &self.0, progress)?;
                Ok(problem.result(&solution))
            }
            (problem, None) => Ok(fit_by_lbfgs(&problem, &[self.0], progress)?.swap_remove(0)),
        }
    }
}

impl Estimator for SgdRegressor {
    fn tags(&self) -> Tags {
        TAGS
    }

    fn text_form(&self) -> TextForm {
        TextForm::Terms
    }

    fn cost(&self) -> f64 {
        self.elastic_net.max_iter.min(20) as f64
    }

    fn precompute(&self, data: &FoldData, _: &Progress) -> Result<(), FitError> {
        Solver::Sgd.problem(data).map(drop)
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let problem = Solver::Sgd.problem(data)?;
        Ok(problem.result(&sgd::minimise(&problem, self, progress)?))
    }
}
