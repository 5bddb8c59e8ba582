//! L-BFGS, which becomes OWL-QN under an L1 penalty (Andrew and Gao, 2007).
//!
//! It is written here rather than taken from `argmin` because one run must serve many stopping rules, leave the
//! intercepts unpenalised, and sum in a fixed order.

use std::collections::VecDeque;

use super::objective::Objective;
use super::{Solution, shrink};
use crate::LearnError;
use crate::math::{add_scaled, dot, largest};
use crate::settings::Penalised;
use crate::watch::Watch;

const MEMORY: usize = 10;
const SUFFICIENT_DECREASE: f64 = 1e-4;
const MOST_HALVINGS: usize = 40;

pub struct Stop {
    max_iter: usize,
    tolerance: f64,
}

impl From<&Penalised> for Stop {
    fn from(settings: &Penalised) -> Self {
        Self {
            max_iter: settings.max_iter,
            tolerance: settings.tolerance,
        }
    }
}

#[derive(Clone)]
struct Point {
    weights: Vec<f64>,
    gradient: Vec<f64>,
    value: f64,
}

/// A step, the change of the gradient along it, and their product.
#[derive(Default)]
struct Curvature {
    step: Vec<f64>,
    change: Vec<f64>,
    product: f64,
}

struct Search<'a> {
    objective: Objective<'a>,
    /// Each weight's L1 factor.
    l1: Vec<f64>,
    here: Point,
    trial: Point,
    /// The steepest slope of the whole objective, which has a kink where a penalised weight is 0.
    slope: Vec<f64>,
    direction: Vec<f64>,
    history: VecDeque<Curvature>,
}

/// Gives the solution at each of `stops`, from one run.
pub fn minimise(
    objective: Objective,
    stops: &[Stop],
    watch: &Watch,
) -> Result<Vec<Solution>, LearnError> {
    let mut search = Search::new(objective, watch)?;
    let mut solutions: Vec<Option<Solution>> = vec![None; stops.len()];
    let expected = stops
        .iter()
        .map(|stop| stop.max_iter)
        .max()
        .unwrap_or(1)
        .min(60);
    let mut stalled = false;
    for iteration in 0.. {
        let steepest = search.update_slope();
        for (stop, solution) in stops
            .iter()
            .zip(&mut solutions)
            .filter(|(_, solution)| solution.is_none())
        {
            let converged = stalled || steepest <= stop.tolerance;
            if converged || iteration >= stop.max_iter {
                *solution = Some(Solution {
                    weights: search.here.weights.clone(),
                    converged,
                });
            }
        }
        if solutions.iter().all(Option::is_some) {
            break;
        }
        // Where not even the steepest descent lowers the objective, it is as low as floats can tell.
        stalled = !search.step(watch)?
            && (search.history.drain(..).count() == 0 || !search.step(watch)?);
        watch.advance(1.0 / expected as f64)?;
    }
    Ok(solutions.into_iter().flatten().collect())
}

impl<'a> Search<'a> {
    fn new(mut objective: Objective<'a>, watch: &Watch) -> Result<Self, LearnError> {
        let weights = objective.start();
        let stride = objective.stride();
        let zeros = vec![0.0; weights.len()];
        let l1 = (1..=weights.len())
            .map(|place| {
                if place % stride == 0 {
                    0.0
                } else {
                    objective.l1
                }
            })
            .collect();
        let mut here = Point {
            weights,
            gradient: zeros.clone(),
            value: 0.0,
        };
        here.value = objective.evaluate(&here.weights, &mut here.gradient, watch)?;
        let slope = zeros.clone();
        let direction = zeros;
        Ok(Self {
            objective,
            l1,
            trial: here.clone(),
            here,
            slope,
            direction,
            history: VecDeque::new(),
        })
    }

    fn update_slope(&mut self) -> f64 {
        let terms = self
            .here
            .weights
            .iter()
            .zip(&self.here.gradient)
            .zip(&self.l1);
        for (slope, ((&weight, &gradient), &l1)) in self.slope.iter_mut().zip(terms) {
            *slope = if weight == 0.0 {
                shrink(gradient, l1)
            } else {
                gradient + l1.copysign(weight)
            };
        }
        largest(&self.slope)
    }

    /// The two-loop recursion.
    fn choose_direction(&mut self) {
        let direction = &mut self.direction;
        direction
            .iter_mut()
            .zip(&self.slope)
            .for_each(|(direction, slope)| *direction = -slope);
        let mut shares = [0.0; MEMORY];
        for (share, past) in shares.iter_mut().zip(&self.history).rev() {
            *share = dot(&past.step, direction) / past.product;
            add_scaled(direction, -*share, &past.change);
        }
        let scale = match self.history.back() {
            Some(last) => last.product / dot(&last.change, &last.change),
            None => self.objective.first_step(),
        };
        direction
            .iter_mut()
            .for_each(|direction| *direction *= scale);
        for (share, past) in shares.iter().zip(&self.history) {
            let correction = share - dot(&past.change, direction) / past.product;
            add_scaled(direction, correction, &past.step);
        }
        // A weight leaves zero only downhill. Others may follow the curvature, which converges far sooner.
        for (place, direction) in direction.iter_mut().enumerate() {
            if self.l1[place] > 0.0
                && self.here.weights[place] == 0.0
                && *direction * self.slope[place] >= 0.0
            {
                *direction = 0.0;
            }
        }
    }

    /// Takes one step by backtracking. False if none lowers the objective.
    fn step(&mut self, watch: &Watch) -> Result<bool, LearnError> {
        self.choose_direction();
        let mut length = 1.0;
        for _ in 0..MOST_HALVINGS {
            let mut promised = 0.0;
            for (place, (trial, &weight)) in self
                .trial
                .weights
                .iter_mut()
                .zip(&self.here.weights)
                .enumerate()
            {
                let moved = weight + length * self.direction[place];
                *trial = if self.l1[place] > 0.0 && moved * weight < 0.0 {
                    0.0
                } else {
                    moved
                };
                promised += self.slope[place] * (*trial - weight);
            }
            if promised.abs() <= f64::EPSILON * self.here.value.abs() {
                break;
            }
            self.trial.value =
                self.objective
                    .evaluate(&self.trial.weights, &mut self.trial.gradient, watch)?;
            if self.trial.value < self.here.value + SUFFICIENT_DECREASE * promised.min(0.0) {
                self.remember();
                std::mem::swap(&mut self.here, &mut self.trial);
                return Ok(true);
            }
            length *= 0.5;
        }
        Ok(false)
    }

    fn remember(&mut self) {
        let full = self.history.len() == MEMORY;
        let mut latest = self.history.pop_front_if(|_| full).unwrap_or_default();
        latest.step.clone_from(&self.trial.weights);
        add_scaled(&mut latest.step, -1.0, &self.here.weights);
        latest.change.clone_from(&self.trial.gradient);
        add_scaled(&mut latest.change, -1.0, &self.here.gradient);
        // A weight held at zero tells nothing of the curvature among the others.
        for ((change, &step), &l1) in latest.change.iter_mut().zip(&latest.step).zip(&self.l1) {
            if l1 > 0.0 && step == 0.0 {
                *change = 0.0;
            }
        }
        latest.product = dot(&latest.step, &latest.change);
        if latest.product > 1e-300 {
            self.history.push_back(latest);
        }
    }
}
