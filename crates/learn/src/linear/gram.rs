//! Least squares and the elastic net from the Gram matrix, after which a candidate costs nothing per row.

use rayon::prelude::*;

use super::design::Design;
use super::{Solution, shrink};
use crate::LearnError;
use crate::math::{add_scaled, dot};
use crate::settings::Penalised;
use crate::watch::Watch;

/// Rows summed together, with fixed bounds, while they are in the cache.
const BLOCK: usize = 1024;
const MOST_PARTS: usize = 8;
/// A ridge this small makes collinear terms solvable; refinement then takes its pull back out.
const JITTER: f64 = 1e-9;
const REFINEMENTS: usize = 8;

pub struct Gram {
    terms: usize,
    /// The mean product of each pair of standardised terms.
    products: Vec<f64>,
    /// The mean product of each with the standardised target.
    with_target: Vec<f64>,
}

impl Gram {
    /// `design` keeps its categories apart, and `truth` is centred.
    pub fn new(design: &Design, truth: &[f64], watch: &Watch) -> Result<Self, LearnError> {
        let terms = design.terms();
        let length = design.rows.div_ceil(MOST_PARTS).max(4 * BLOCK);
        let part = |index: usize| {
            // One more row and column, for the target.
            let mut sums = vec![0.0; (terms + 1) * (terms + 1)];
            let end = design.rows.min((index + 1) * length);
            for start in (index * length..end).step_by(BLOCK) {
                add_block(design, truth, start..end.min(start + BLOCK), &mut sums);
                watch.check()?;
            }
            Ok(sums)
        };
        let parts: Vec<Vec<f64>> = (0..design.rows.div_ceil(length))
            .into_par_iter()
            .map(part)
            .collect::<Result<_, _>>()?;
        // Each pair was summed on one side of the diagonal only.
        let mean = |a: usize, b: usize| {
            let side = |a: usize, b: usize| {
                parts
                    .iter()
                    .map(|sums| sums[a * (terms + 1) + b])
                    .sum::<f64>()
            };
            (side(a, b) + if a == b { 0.0 } else { side(b, a) }) / design.rows as f64
        };
        let centres = &design.centres;
        let factors = &design.factors;
        let product =
            |a: usize, b: usize| (mean(a, b) - centres[a] * centres[b]) * (factors[a] * factors[b]);
        Ok(Self {
            terms,
            products: (0..terms * terms)
                .map(|at| product(at / terms, at % terms))
                .collect(),
            with_target: (0..terms)
                .map(|term| mean(term, terms) * factors[term])
                .collect(),
        })
    }

    pub fn solve(
        &self,
        (l1, l2): (f64, f64),
        settings: &Penalised,
        watch: &Watch,
    ) -> Result<Solution, LearnError> {
        let mut solution = if l1 == 0.0 {
            self.ridge(l2, watch)?
        } else {
            self.elastic_net(l1, l2, settings, watch)?
        };
        // Terms and target are centred, so the intercept is 0.
        solution.weights.push(0.0);
        Ok(solution)
    }

    fn row(&self, term: usize) -> &[f64] {
        &self.products[term * self.terms..][..self.terms]
    }

    /// By Cholesky's factors. Where terms are collinear, this tends to the solution with the smallest weights.
    fn ridge(&self, l2: f64, watch: &Watch) -> Result<Solution, LearnError> {
        let terms = self.terms;
        let mut lower = vec![0.0; terms * terms];
        for a in 0..terms {
            for b in 0..=a {
                let rest = self.row(a)[b] - dot(&lower[a * terms..][..b], &lower[b * terms..][..b]);
                lower[a * terms + b] = if a == b {
                    (rest + l2.max(JITTER)).max(JITTER).sqrt()
                } else {
                    rest / lower[b * terms + b]
                };
            }
            watch.check()?;
        }
        let mut weights = vec![0.0; terms];
        for _ in 0..REFINEMENTS {
            let gap = |term: usize| {
                self.with_target[term] - dot(self.row(term), &weights) - l2 * weights[term]
            };
            let mut step: Vec<f64> = (0..terms).map(gap).collect();
            for a in 0..terms {
                step[a] =
                    (step[a] - dot(&lower[a * terms..][..a], &step[..a])) / lower[a * terms + a];
            }
            for a in (0..terms).rev() {
                step[a] /= lower[a * terms + a];
                let solved = step[a];
                add_scaled(&mut step[..a], -solved, &lower[a * terms..]);
            }
            add_scaled(&mut weights, 1.0, &step);
        }
        Ok(Solution {
            weights,
            converged: true,
        })
    }

    /// By coordinate descent.
    fn elastic_net(
        &self,
        l1: f64,
        l2: f64,
        settings: &Penalised,
        watch: &Watch,
    ) -> Result<Solution, LearnError> {
        let mut weights = vec![0.0; self.terms];
        let mut unexplained = self.with_target.clone();
        for _ in 0..settings.max_iter {
            let mut furthest: f64 = 0.0;
            for (term, weight) in weights.iter_mut().enumerate() {
                let own = self.row(term)[term];
                let best = if own > 0.0 {
                    shrink(unexplained[term] + own * *weight, l1) / (own + l2)
                } else {
                    0.0
                };
                if best != *weight {
                    add_scaled(&mut unexplained, *weight - best, self.row(term));
                    furthest = furthest.max((best - *weight).abs());
                    *weight = best;
                }
            }
            if furthest <= settings.tolerance {
                return Ok(Solution {
                    weights,
                    converged: true,
                });
            }
            watch.advance(1.0 / settings.max_iter as f64)?;
        }
        Ok(Solution {
            weights,
            converged: false,
        })
    }
}

fn add_block(design: &Design, truth: &[f64], rows: std::ops::Range<usize>, sums: &mut [f64]) {
    let stride = design.terms() + 1;
    let numbers = design
        .numbers
        .iter()
        .map(|(term, values)| (*term, &values[rows.clone()]));
    let dense = numbers.chain([(design.terms(), &truth[rows.clone()])]);
    let coded = design
        .coded
        .iter()
        .map(|group| (group.members[0].start, &group.codes[rows.clone()]));
    for (index, (a, a_values)) in dense.clone().enumerate() {
        let sums = &mut sums[a * stride..][..stride];
        dense
            .clone()
            .skip(index)
            .for_each(|(b, b_values)| sums[b] += dot(a_values, b_values));
        for (first, codes) in coded.clone() {
            codes
                .iter()
                .zip(a_values)
                .for_each(|(&code, value)| sums[first + code as usize] += value);
        }
    }
    // With so few terms every level is kept, so each code has its term.
    for (index, (a, a_codes)) in coded.clone().enumerate() {
        for (b, b_codes) in coded.clone().skip(index) {
            for (&a_code, &b_code) in a_codes.iter().zip(b_codes) {
                sums[(a + a_code as usize) * stride + b + b_code as usize] += 1.0;
            }
        }
    }
}
