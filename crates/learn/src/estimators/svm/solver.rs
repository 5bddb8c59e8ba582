//! Solving the dual of any size, by decomposition (Joachims, 1999; Wen and others, 2018).
//!
//! Each round solves a working set of the worst violators, and then updates every residual in one
//! pass, which vectorises and shares out among threads. Each stage of rounds leaves out the rows
//! that lie well clear of the margin (shrinking), and catches them up only after the rest
//! are far nearer to the optimum.

use rayon::prelude::*;
use tablab_format::model::Kernel;

use super::dual::{Variable, WorkingSet, extremes};
use super::points::{LANES, Points};
use crate::error::FitError;
use crate::math::sort_key;
use crate::progress::Progress;

/// LIBSVM's bound on the violation of the optimum.
pub const TOLERANCE: f64 = 1e-3;
const WORKING_SET: usize = 512;
/// A stage, and a working set, each end when they have cut their violation to this share.
const STAGE_SHARE: f64 = 0.25;
const WORKING_SET_SHARE: f64 = 0.1;
/// The shrunk variables are caught up when the violation has fallen to this share.
const CATCH_UP_SHARE: f64 = 0.01;
const STEPS_PER_VARIABLE: usize = 50;
/// Points that one thread updates while they stay in its cache.
const CHUNK: usize = 256;
/// Kernel values that one fit may keep: 32 MB.
const CACHED_VALUES: usize = 8_000_000;

pub struct Solver<'a> {
    pub points: &'a Points<f32>,
    pub epsilon: f64,
    pub max_rounds: usize,
}

impl Solver<'_> {
    /// Starts from any feasible `variables`, and returns whether their violation of the optimum fell
    /// under `tolerance`. One whose bounds are both 0 takes no part, but its residual is kept up to
    /// date.
    pub fn solve(
        &self,
        variables: &mut [Variable],
        tolerance: f64,
        progress: &Progress,
    ) -> Result<bool, FitError> {
        let mut rounds_left = self.max_rounds;
        self.reduce(
            self.points,
            variables,
            tolerance,
            &mut rounds_left,
            progress,
        )
    }

    fn reduce(
        &self,
        points: &Points<f32>,
        variables: &mut [Variable],
        tolerance: f64,
        rounds_left: &mut usize,
        progress: &Progress,
    ) -> Result<bool, FitError> {
        loop {
            let (up, down) = extremes(variables, self.epsilon);
            let violation = up - down;
            if !violation.is_finite() || violation < tolerance || *rounds_left == 0 {
                return Ok(violation < tolerance);
            }
            let can_violate = |&index: &usize| {
                let variable = &variables[index];
                variable.up(self.epsilon) > down || variable.down(self.epsilon) < up
            };
            let (active, shrunk): (Vec<usize>, Vec<usize>) =
                (0..variables.len()).partition(can_violate);
            let active_points = points.take(&active);
            let mut solved = gather(variables, &active);
            let goal = (violation * STAGE_SHARE).max(tolerance);
            Stage::new(&active_points, &mut solved, self.epsilon).run(
                goal,
                rounds_left,
                progress,
            )?;
            // From a violation of 2, it takes about six stages.
            progress.advance(0.15)?;
            if shrunk.len() > active.len() / 4 {
                // Catching up is dear, so first the active ones go on, and shrink further.
                let goal = (violation * CATCH_UP_SHARE).max(tolerance);
                self.reduce(&active_points, &mut solved, goal, rounds_left, progress)?;
            }

            let changes = changes(&solved, variables, &active);
            let mut others = gather(variables, &shrunk);
            let other_points = points.take(&shrunk);
            for changes in changes.chunks(WORKING_SET) {
                update(&mut others, &other_points, points, changes, &[]);
                progress.check_cancelled()?;
            }
            let updated = active.iter().zip(solved).chain(shrunk.iter().zip(others));
            updated.for_each(|(&index, variable)| variables[index] = variable);
        }
    }
}

/// The problem without its shrunk variables.
struct Stage<'a> {
    points: &'a Points<f32>,
    variables: &'a mut [Variable],
    diagonal: Vec<f32>,
    epsilon: f64,
    /// Kernel rows of the variables that changed more than once. Most change only once.
    cache: Vec<Vec<f32>>,
    has_changed: Vec<bool>,
    n_cached: usize,
}

impl<'a> Stage<'a> {
    fn new(points: &'a Points<f32>, variables: &'a mut [Variable], epsilon: f64) -> Self {
        let mut point = Vec::new();
        let own_kernel = |index: usize| {
            let mut lanes = [0.0; LANES];
            let first = index / LANES * LANES;
            point.clear();
            point.extend(points.point(index));
            points.kernel_row(&point, first..first + 1, &mut lanes);
            lanes[index % LANES]
        };
        Self {
            diagonal: (0..points.len).map(own_kernel).collect(),
            points,
            variables,
            epsilon,
            cache: vec![Vec::new(); points.len],
            has_changed: vec![false; points.len],
            n_cached: 0,
        }
    }

    fn run(
        mut self,
        goal: f64,
        rounds_left: &mut usize,
        progress: &Progress,
    ) -> Result<(), FitError> {
        let mut working_set = Vec::new();
        while *rounds_left > 0 && self.violation() >= goal {
            working_set = self.select(working_set);
            self.round(&working_set);
            *rounds_left -= 1;
            progress.check_cancelled()?;
        }
        Ok(())
    }

    fn violation(&self) -> f64 {
        let (up, down) = extremes(self.variables, self.epsilon);
        up - down
    }

    /// The worst violators in each direction, after some of the `previous` set that are on the
    /// margin. Without those, the rounds would undo each other.
    fn select(&self, mut previous: Vec<usize>) -> Vec<usize> {
        if self.variables.len() <= WORKING_SET {
            return (0..self.variables.len()).collect();
        }
        previous.retain(|&index| self.variables[index].is_free());
        let mut chosen = previous.split_off(previous.len().saturating_sub(WORKING_SET / 2));
        let mut is_chosen = vec![false; self.variables.len()];
        chosen.iter().for_each(|&index| is_chosen[index] = true);
        let count = (WORKING_SET - chosen.len()) / 2;
        for is_up in [true, false] {
            let mut ranked: Vec<(u64, u32)> = Vec::new();
            for (index, variable) in self.variables.iter().enumerate() {
                let rank = match is_up {
                    true => -variable.up(self.epsilon),
                    false => variable.down(self.epsilon),
                };
                if rank.is_finite() && !is_chosen[index] {
                    ranked.push((sort_key(rank), index as u32));
                }
            }
            if ranked.len() > count {
                ranked.select_nth_unstable(count);
                ranked.truncate(count);
            }
            ranked.sort_unstable();
            for (_, index) in ranked {
                is_chosen[index as usize] = true;
                chosen.push(index as usize);
            }
        }
        chosen
    }

    fn round(&mut self, working_set: &[usize]) {
        let mut solved = gather(self.variables, working_set);
        let (up, down) = extremes(&solved, self.epsilon);
        let tolerance = ((up - down) * WORKING_SET_SHARE).max(TOLERANCE / 2.0);
        let points = self.points.take(working_set);
        let diagonal = working_set.iter().map(|&index| self.diagonal[index]);
        WorkingSet::new(&mut solved, points, diagonal, self.epsilon)
            .solve(tolerance as f32, STEPS_PER_VARIABLE * WORKING_SET);

        let changes = changes(&solved, self.variables, working_set);
        for (&index, variable) in working_set.iter().zip(solved) {
            self.variables[index].beta = variable.beta;
        }
        if self.points.kernel != Kernel::Linear {
            self.cache_rows(&changes);
        }
        update(
            self.variables,
            self.points,
            self.points,
            &changes,
            &self.cache,
        );
    }

    fn cache_rows(&mut self, changes: &[(usize, f64)]) {
        let width = self.points.len.next_multiple_of(LANES);
        let mut wanted = Vec::new();
        for &(index, _) in changes {
            let is_repeat = std::mem::replace(&mut self.has_changed[index], true);
            if is_repeat && self.cache[index].is_empty() && self.n_cached < CACHED_VALUES {
                self.n_cached += width;
                wanted.push(index);
            }
        }
        let compute = |&index: &usize| {
            let mut row = vec![0.0; width];
            let point = Vec::from_iter(self.points.point(index));
            self.points.kernel_row(&point, 0..self.points.len, &mut row);
            row
        };
        let rows: Vec<Vec<f32>> = wanted.par_iter().map(compute).collect();
        for (index, row) in wanted.into_iter().zip(rows) {
            self.cache[index] = row;
        }
    }
}

fn gather(variables: &[Variable], indices: &[usize]) -> Vec<Variable> {
    indices.iter().map(|&index| variables[index]).collect()
}

/// The index and the change of each β that differs. `new` has those of `old` at `indices`.
fn changes(new: &[Variable], old: &[Variable], indices: &[usize]) -> Vec<(usize, f64)> {
    let change = |(new, &index): (&Variable, &usize)| (index, new.beta - old[index].beta);
    let all = new.iter().zip(indices).map(change);
    all.filter(|&(_, change)| change != 0.0).collect()
}

/// Takes `changes`, which are of `changed` points, out of the residuals of `points`. Each residual
/// adds them in one order, whichever thread has it. `cache` may hold some of their kernel rows.
fn update(
    variables: &mut [Variable],
    points: &Points<f32>,
    changed: &Points<f32>,
    changes: &[(usize, f64)],
    cache: &[Vec<f32>],
) {
    if points.kernel == Kernel::Linear {
        return update_linear(variables, points, changed, changes);
    }
    let values = changes.iter().flat_map(|&(index, _)| changed.point(index));
    let values = Vec::from_iter(values);
    let update_chunk = |(chunk, variables): (usize, &mut [Variable])| {
        let range = chunk * CHUNK..chunk * CHUNK + variables.len();
        let mut computed = [0.0; CHUNK];
        let mut sums = [0.0; CHUNK];
        for (&(index, change), point) in changes.iter().zip(values.chunks(points.n_features)) {
            let cached = cache.get(index).and_then(|row| row.get(range.clone()));
            let row = cached.unwrap_or_else(|| {
                points.kernel_row(point, range.clone(), &mut computed);
                &computed[..range.len()]
            });
            for (sum, &kernel) in sums.iter_mut().zip(row) {
                *sum += change * f64::from(kernel);
            }
        }
        for (variable, sum) in variables.iter_mut().zip(sums) {
            variable.residual -= sum;
        }
    };
    variables
        .par_chunks_mut(CHUNK)
        .enumerate()
        .for_each(update_chunk);
}

/// With a linear kernel the changes add up to one vector of weights, so no kernel row is needed.
fn update_linear(
    variables: &mut [Variable],
    points: &Points<f32>,
    changed: &Points<f32>,
    changes: &[(usize, f64)],
) {
    // One weight for a number, and one for each level of a category.
    let mut weights = vec![vec![0.0]; points.n_features];
    for &(index, change) in changes {
        for (feature, (weights, value)) in weights.iter_mut().zip(changed.point(index)).enumerate()
        {
            if feature < points.n_numbers {
                weights[0] += change * f64::from(value);
            } else {
                weights.resize(weights.len().max(value as usize + 1), 0.0);
                weights[value as usize] += change;
            }
        }
    }
    for (block, variables) in variables.chunks_mut(LANES).enumerate() {
        let mut sums = [0.0; LANES];
        for (feature, (weights, lanes)) in weights.iter().zip(points.block(block)).enumerate() {
            let terms = sums.iter_mut().zip(lanes);
            if feature < points.n_numbers {
                terms.for_each(|(sum, &value)| *sum += weights[0] * f64::from(value));
            } else {
                terms.for_each(|(sum, &level)| *sum += weights.get(level as usize).unwrap_or(&0.0));
            }
        }
        for (variable, sum) in variables.iter_mut().zip(sums) {
            variable.residual -= sum;
        }
    }
}
