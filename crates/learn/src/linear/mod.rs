//! The penalised linear learners. All of them work on standardised terms and hand back the same kind of model.

mod design;
mod gram;
mod lbfgs;
mod objective;
mod sgd;

use tablab_format::model::{Encoding, Linear, Predictor, outputs};

use self::design::{Design, Layout};
use self::gram::Gram;
use self::lbfgs::Stop;
use self::objective::{Loss, Objective};
use crate::encode::{self, Encoded};
use crate::fit::{Fit, Training};
use crate::math::Moments;
use crate::predict::BLOCK;
use crate::random::{Purpose, Random};
use crate::settings::{Penalised, Settings};
use crate::watch::Watch;
use crate::{LearnError, limits};

/// Past this many terms, the Gram matrix costs more than it saves and least squares goes to L-BFGS.
const GRAM_TERMS: usize = 1000;

/// What all the candidates of one linear learner share on one set of training rows.
pub enum Shared {
    /// The learner is not linear.
    Nothing,
    Rows(Problem),
    Gram(Problem, Gram),
}

pub struct Problem {
    design: Design,
    loss: Loss,
    /// The scores that the optimiser starts from.
    start: Vec<f64>,
    /// A regression target is standardised too, which keeps tolerances and huge values harmless.
    target: Moments,
    seed: u64,
}

/// Weights in standardised units: for each output, one for every term and then the intercept.
#[derive(Clone)]
pub struct Solution {
    weights: Vec<f64>,
    converged: bool,
}

impl Shared {
    pub fn new(
        training: &Training,
        settings: &Settings,
        watch: &Watch,
    ) -> Result<Self, LearnError> {
        let terms: usize = training.encodings.iter().map(Encoding::terms).sum();
        Ok(match settings {
            Settings::Linear(_) if terms <= GRAM_TERMS => {
                let problem = Problem::new(training, training.rows, Layout::Apart);
                let gram = Gram::new(&problem.design, problem.loss.truth(), watch)?;
                Self::Gram(problem, gram)
            }
            // L-BFGS keeps some twenty copies of the weights.
            Settings::Logistic(_)
                if terms * outputs(training.target().classes) > limits::MODEL_NUMBERS / 20 =>
            {
                return Err(LearnError::TooLarge);
            }
            Settings::Logistic(_) | Settings::Linear(_) => {
                Self::Rows(Problem::new(training, training.rows, Layout::Fused))
            }
            Settings::Sgd(_) => {
                let mut rows = training.rows.to_vec();
                Random::new(training.data.seed, Purpose::Shuffle).shuffle(&mut rows);
                Self::Rows(Problem::new(training, &rows, Layout::Apart))
            }
            _ => Self::Nothing,
        })
    }

    /// Fits the members of one family.
    pub fn fit(&self, members: &[Settings], watch: &Watch) -> Result<Vec<Fit>, LearnError> {
        let (problem, solutions) = match (self, members) {
            (Self::Gram(problem, gram), [Settings::Linear(own)]) => (
                problem,
                vec![gram.solve(problem.penalties(own), own, watch)?],
            ),
            (Self::Rows(problem), [Settings::Sgd(own)]) => {
                (problem, vec![sgd::descend(problem, own, watch)?])
            }
            (Self::Rows(problem), [Settings::Logistic(first) | Settings::Linear(first), ..]) => {
                let stop = |member: &Settings| match member {
                    Settings::Logistic(own) | Settings::Linear(own) => Some(Stop::from(own)),
                    _ => None,
                };
                let stops: Vec<Stop> = members.iter().filter_map(stop).collect();
                (
                    problem,
                    lbfgs::minimise(
                        Objective::new(problem, problem.penalties(first)),
                        &stops,
                        watch,
                    )?,
                )
            }
            _ => return Ok(Vec::new()),
        };
        Ok(solutions
            .iter()
            .map(|solution| problem.model(solution))
            .collect())
    }
}

impl Problem {
    fn new(training: &Training, rows: &[u32], layout: Layout) -> Self {
        let target = training.target();
        let seed = training.data.seed;
        let design = Design::new(training, rows, layout);
        let mut truth = target.at(rows);
        if target.classes == 0 {
            let moments = Moments::of(&truth);
            truth
                .iter_mut()
                .for_each(|value| *value = moments.standardise(*value));
            return Self {
                design,
                loss: Loss::Squared(truth),
                start: vec![0.0],
                target: moments,
                seed,
            };
        }
        let loss = Loss::Log {
            truth,
            class_weights: target.class_weights(rows),
        };
        Self {
            design,
            loss,
            start: target.prior_scores(rows),
            target: Moments {
                mean: 0.0,
                spread: 1.0,
            },
            seed,
        }
    }

    /// The L1 and L2 factors that give the stated objective on the standardised target.
    fn penalties(&self, settings: &Penalised) -> (f64, f64) {
        let (l1, l2) = settings.l1_l2(self.design.rows);
        (
            if self.target.spread > 0.0 {
                (l1 / self.target.spread).min(1e100)
            } else {
                0.0
            },
            l2,
        )
    }

    fn model(&self, solution: &Solution) -> Fit {
        let mut linear = Linear {
            intercepts: Vec::new(),
            weights: Vec::new(),
        };
        for standard in solution.weights.chunks(self.design.terms() + 1) {
            let mut weights = vec![0.0; self.design.terms()];
            let intercept = self.design.unscale(standard, &mut weights);
            // Adding 0 turns -0 into 0.
            weights
                .iter_mut()
                .for_each(|weight| *weight = *weight * self.target.spread + 0.0);
            linear
                .intercepts
                .push(intercept * self.target.spread + self.target.mean);
            linear.weights.push(weights);
        }
        Fit {
            converged: solution.converged,
            ..Predictor::Linear(linear).into()
        }
    }
}

/// Moves `value` toward zero by `amount`, and no further.
fn shrink(value: f64, amount: f64) -> f64 {
    if value.abs() <= amount {
        0.0
    } else {
        value - amount.copysign(value)
    }
}

/// Adds one output's terms to the scores of a block of `rows`.
pub fn add_scores(mut weights: &[f64], columns: &[Encoded], rows: &[u32], scores: &mut [f64]) {
    let mut gathered = [0.0; BLOCK];
    for column in columns {
        let own;
        match column {
            Encoded::Numbers { values, moments } => {
                (own, weights) = weights.split_at(1);
                if own[0] != 0.0 {
                    // Gathered first, so that the arithmetic vectorises.
                    gathered
                        .iter_mut()
                        .zip(rows)
                        .for_each(|(value, &row)| *value = values[row as usize]);
                    for (score, &value) in scores.iter_mut().zip(&gathered[..rows.len()]) {
                        *score += own[0] * moments.standardise(value);
                    }
                }
            }
            Encoded::Levels {
                codes,
                indices,
                blank,
            } => {
                (own, weights) = weights.split_at(*blank as usize + 1);
                for (score, &row) in scores.iter_mut().zip(rows) {
                    *score += own
                        .get(encode::index(codes, indices, row) as usize)
                        .unwrap_or(&0.0);
                }
            }
        }
    }
}
