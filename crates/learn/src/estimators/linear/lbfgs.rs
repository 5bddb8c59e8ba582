//! L-BFGS, which becomes OWL-QN under an L1 penalty (Andrew and Gao, 2007).
//!
//! It is written here rather than taken from `argmin` because one run must serve many stopping
//! rules, leave the intercepts unpenalised, and sum in a fixed order.

use std::collections::VecDeque;

use super::objective::Objective;
use super::params::ElasticNetParams;
use super::problem::{Solution, soft_threshold};
use crate::error::FitError;
use crate::math::{add_scaled, dot, max_abs};
use crate::progress::Progress;

const MEMORY: usize = 10;
const SUFFICIENT_DECREASE: f64 = 1e-4;
const MAX_HALVINGS: usize = 40;

#[derive(Clone)]
struct Iterate {
    weights: Vec<f64>,
    gradient: Vec<f64>,
    value: f64,
}

/// A step, the change of the gradient along it, and their product.
#[derive(Default)]
struct CorrectionPair {
    step: Vec<f64>,
    gradient_change: Vec<f64>,
    product: f64,
}

struct Lbfgs<'a> {
    objective: Objective<'a>,
    /// Each weight's L1 factor.
    l1: Vec<f64>,
    current: Iterate,
    trial: Iterate,
    /// The minimum-norm subgradient of the whole objective, which has a kink where a penalised
    /// weight is 0.
    pseudo_gradient: Vec<f64>,
    direction: Vec<f64>,
    history: VecDeque<CorrectionPair>,
}

/// Gives the solution at each of `stopping_rules`, from one run.
pub fn minimise(
    objective: Objective,
    stopping_rules: &[ElasticNetParams],
    progress: &Progress,
) -> Result<Vec<Solution>, FitError> {
    let mut lbfgs = Lbfgs::new(objective, progress)?;
    let mut solutions: Vec<Option<Solution>> = vec![None; stopping_rules.len()];
    let expected_iterations = stopping_rules
        .iter()
        .map(|rule| rule.max_iter)
        .max()
        .unwrap_or(1)
        .min(60);
    let mut stalled = false;
    for iteration in 0.. {
        let max_gradient = lbfgs.update_pseudo_gradient();
        for (rule, solution) in stopping_rules
            .iter()
            .zip(&mut solutions)
            .filter(|(_, solution)| solution.is_none())
        {
            let converged = stalled || max_gradient <= rule.tolerance;
            if converged || iteration >= rule.max_iter {
                *solution = Some(Solution {
                    weights: lbfgs.current.weights.clone(),
                    converged,
                });
            }
        }
        if solutions.iter().all(Option::is_some) {
            break;
        }
        // Where not even the steepest descent lowers the objective, it is as low as floats can
        // tell.
        stalled = !lbfgs.line_search(progress)?
            && (lbfgs.history.drain(..).count() == 0 || !lbfgs.line_search(progress)?);
        progress.advance(1.0 / expected_iterations as f64)?;
    }
    Ok(solutions.into_iter().flatten().collect())
}

impl<'a> Lbfgs<'a> {
    fn new(mut objective: Objective<'a>, progress: &Progress) -> Result<Self, FitError> {
        let weights = objective.initial_weights();
        let stride = objective.stride();
        let zeros = vec![0.0; weights.len()];
        let l1 = (1..=weights.len())
            .map(|index| {
                if index % stride == 0 {
                    0.0
                } else {
                    objective.penalty.l1
                }
            })
            .collect();
        let mut current = Iterate {
            weights,
            gradient: zeros.clone(),
            value: 0.0,
        };
        current.value = objective.evaluate(&current.weights, &mut current.gradient, progress)?;

        Ok(Self {
            objective,
            l1,
            trial: current.clone(),
            current,
            pseudo_gradient: zeros.clone(),
            direction: zeros,
            history: VecDeque::new(),
        })
    }

    fn update_pseudo_gradient(&mut self) -> f64 {
        let terms = self
            .current
            .weights
            .iter()
            .zip(&self.current.gradient)
            .zip(&self.l1);
        for (pseudo_gradient, ((&weight, &gradient), &l1)) in
            self.pseudo_gradient.iter_mut().zip(terms)
        {
            *pseudo_gradient = if weight == 0.0 {
                soft_threshold(gradient, l1)
            } else {
                gradient + l1.copysign(weight)
            };
        }
        max_abs(&self.pseudo_gradient)
    }

    /// The two-loop recursion.
    fn choose_direction(&mut self) {
        let direction = &mut self.direction;
        direction
            .iter_mut()
            .zip(&self.pseudo_gradient)
            .for_each(|(direction, pseudo_gradient)| *direction = -pseudo_gradient);
        let mut alphas = [0.0; MEMORY];
        for (alpha, pair) in alphas.iter_mut().zip(&self.history).rev() {
            *alpha = dot(&pair.step, direction) / pair.product;
            add_scaled(direction, -*alpha, &pair.gradient_change);
        }
        let scale = match self.history.back() {
            Some(last) => last.product / dot(&last.gradient_change, &last.gradient_change),
            None => self.objective.first_step(),
        };
        direction
            .iter_mut()
            .for_each(|direction| *direction *= scale);
        for (alpha, pair) in alphas.iter().zip(&self.history) {
            let correction = alpha - dot(&pair.gradient_change, direction) / pair.product;
            add_scaled(direction, correction, &pair.step);
        }
        // A weight leaves zero only downhill. Others may follow the curvature, which converges far
        // sooner.
        for (index, direction) in direction.iter_mut().enumerate() {
            if self.l1[index] > 0.0
                && self.current.weights[index] == 0.0
                && *direction * self.pseudo_gradient[index] >= 0.0
            {
                *direction = 0.0;
            }
        }
    }

    /// Takes one step by backtracking. False if none lowers the objective.
    fn line_search(&mut self, progress: &Progress) -> Result<bool, FitError> {
        self.choose_direction();
        let mut length = 1.0;
        for _ in 0..MAX_HALVINGS {
            let mut expected_change = 0.0;
            for (index, (trial, &weight)) in self
                .trial
                .weights
                .iter_mut()
                .zip(&self.current.weights)
                .enumerate()
            {
                let moved = weight + length * self.direction[index];
                *trial = if self.l1[index] > 0.0 && moved * weight < 0.0 {
                    0.0
                } else {
                    moved
                };
                expected_change += self.pseudo_gradient[index] * (*trial - weight);
            }
            if expected_change.abs() <= f64::EPSILON * self.current.value.abs() {
                break;
            }
            self.trial.value =
                self.objective
                    .evaluate(&self.trial.weights, &mut self.trial.gradient, progress)?;
            if self.trial.value
                < self.current.value + SUFFICIENT_DECREASE * expected_change.min(0.0)
            {
                self.update_history();
                std::mem::swap(&mut self.current, &mut self.trial);
                return Ok(true);
            }
            length *= 0.5;
        }
        Ok(false)
    }

    fn update_history(&mut self) {
        let full = self.history.len() == MEMORY;
        let mut latest = self.history.pop_front_if(|_| full).unwrap_or_default();
        latest.step.clone_from(&self.trial.weights);
        add_scaled(&mut latest.step, -1.0, &self.current.weights);
        latest.gradient_change.clone_from(&self.trial.gradient);
        add_scaled(&mut latest.gradient_change, -1.0, &self.current.gradient);
        // A weight held at zero tells nothing of the curvature among the others.
        for ((gradient_change, &step), &l1) in latest
            .gradient_change
            .iter_mut()
            .zip(&latest.step)
            .zip(&self.l1)
        {
            if l1 > 0.0 && step == 0.0 {
                *gradient_change = 0.0;
            }
        }
        latest.product = dot(&latest.step, &latest.gradient_change);
        if latest.product > 1e-300 {
            self.history.push_back(latest);
        }
    }
}
