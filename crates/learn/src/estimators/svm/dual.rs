//! The dual problem that classes and numbers share, and the SMO steps that solve a small one.
//!
//! It minimises βᵀKβ / 2 − yᵀβ + ε Σ|βᵢ|, with Σβᵢ = 0 and each βᵢ between its bounds. For two
//! classes y is ±1, ε is 0, and βᵢ has the sign of yᵢ. The decision function is Σ βᵢ K(xᵢ, x) + b.

use wide::f32x4;

use super::points::{LANES, Points};

/// Stands for the curvature along a pair of identical rows.
const MIN_CURVATURE: f32 = 1e-12;

#[derive(Debug, Clone, Copy)]
pub struct Variable {
    pub beta: f64,
    pub min: f64,
    pub max: f64,
    /// y − Kβ.
    pub residual: f64,
}

impl Variable {
    /// How fast the objective falls as β rises, or −∞ if it cannot.
    #[inline]
    pub fn up(&self, epsilon: f64) -> f64 {
        match self.beta {
            beta if beta >= self.max => f64::NEG_INFINITY,
            beta if beta < 0.0 => self.residual + epsilon,
            _ => self.residual - epsilon,
        }
    }

    /// How fast the objective rises as β falls, or ∞ if it cannot.
    #[inline]
    pub fn down(&self, epsilon: f64) -> f64 {
        match self.beta {
            beta if beta <= self.min => f64::INFINITY,
            beta if beta > 0.0 => self.residual - epsilon,
            _ => self.residual + epsilon,
        }
    }

    /// Strictly between its bounds and not 0, so that its row lies on the margin.
    pub fn is_free(&self) -> bool {
        self.min < self.beta && self.beta < self.max && self.beta != 0.0
    }
}

/// The greatest [`Variable::up`] and the least [`Variable::down`]. At the optimum the first is no
/// greater, and the intercept lies between them.
pub fn extremes(variables: &[Variable], epsilon: f64) -> (f64, f64) {
    let mut up = f64::NEG_INFINITY;
    let mut down = f64::INFINITY;
    for variable in variables {
        up = up.max(variable.up(epsilon));
        down = down.min(variable.down(epsilon));
    }
    (up, down)
}

pub fn intercept(variables: &[Variable], epsilon: f64) -> f64 {
    let free = variables.iter().filter(|variable| variable.is_free());
    let n_free = free.clone().count();
    if n_free > 0 {
        return free.map(|variable| variable.up(epsilon)).sum::<f64>() / n_free as f64;
    }
    match extremes(variables, epsilon) {
        (up, down) if up.is_finite() && down.is_finite() => up.midpoint(down),
        (up, _) if up.is_finite() => up,
        (_, down) if down.is_finite() => down,
        _ => 0.0,
    }
}

/// A few hundred variables, whose kernel stays in the processor's cache.
///
/// The rates are `f32`, as offsets from where the intercept seems to be. Their rounding only
/// steers the steps: the caller recomputes the residuals from the change in β.
pub struct WorkingSet<'a> {
    variables: &'a mut [Variable],
    points: Points<f32>,
    epsilon: f64,
    /// The kernel's rows, each made when it is first needed.
    rows: Vec<Vec<f32>>,
    diagonal: Vec<f32>,
    /// Each [`Variable::up`] and [`Variable::down`], and infinities up to a multiple of [`LANES`].
    ups: Vec<f32>,
    downs: Vec<f32>,
    scores: Vec<f32>,
}

impl<'a> WorkingSet<'a> {
    pub fn new(
        variables: &'a mut [Variable],
        points: Points<f32>,
        diagonal: impl Iterator<Item = f32>,
        epsilon: f64,
    ) -> Self {
        let width = variables.len().next_multiple_of(LANES);
        let padded = |values: &mut dyn Iterator<Item = f32>, padding: f32| {
            Vec::from_iter(values.chain(std::iter::repeat(padding)).take(width))
        };
        let (up, down) = extremes(variables, epsilon);
        let centre = up.midpoint(down);
        let mut ups = variables
            .iter()
            .map(|one| (one.up(epsilon) - centre) as f32);
        let mut downs = variables
            .iter()
            .map(|one| (one.down(epsilon) - centre) as f32);
        Self {
            ups: padded(&mut ups, f32::NEG_INFINITY),
            downs: padded(&mut downs, f32::INFINITY),
            diagonal: padded(&mut { diagonal }, 0.0),
            scores: vec![0.0; width],
            rows: vec![Vec::new(); variables.len()],
            variables,
            points,
            epsilon,
        }
    }

    /// Steps until no pair violates the optimum by more than `tolerance`. It changes only β.
    pub fn solve(&mut self, tolerance: f32, max_steps: usize) {
        for _ in 0..max_steps {
            let Some(i) = argmax(&self.ups) else { return };
            self.compute_row(i);
            let Some(j) = self.best_partner(i, tolerance) else {
                return;
            };
            self.compute_row(j);
            self.step(i, j);
        }
    }

    fn compute_row(&mut self, index: usize) {
        if self.rows[index].is_empty() {
            let point = Vec::from_iter(self.points.point(index));
            self.rows[index] = vec![0.0; self.ups.len()];
            let all = 0..self.points.len;
            self.points.kernel_row(&point, all, &mut self.rows[index]);
        }
    }

    /// The variable that, falling as `i` rises, lowers the objective most: the second-order rule of
    /// Fan, Chen and Lin (2005).
    #[inline(never)]
    fn best_partner(&mut self, i: usize, tolerance: f32) -> Option<usize> {
        let up = f32x4::splat(self.ups[i]);
        let own = f32x4::splat(self.diagonal[i]);
        let mut max_gap = f32x4::ZERO;
        let kernels = fours(&self.rows[i]).zip(fours(&self.diagonal));
        let others = fours(&self.downs).zip(kernels);
        for (score, (down, (kernel, other))) in self.scores.as_chunks_mut().0.iter_mut().zip(others)
        {
            let gap = (up - down).fast_max(f32x4::ZERO);
            let curvature = (own + other - kernel - kernel).fast_max(f32x4::splat(MIN_CURVATURE));
            *score = (gap * gap / curvature).to_array();
            max_gap = max_gap.fast_max(gap);
        }
        let is_violated = max_gap.to_array().iter().any(|&gap| gap > tolerance);
        argmax(&self.scores).filter(|&j| is_violated && self.ups[i] > self.downs[j])
    }

    /// Raises `i` and lowers `j` alike, stopping at a bound or at the kink at 0.
    #[inline(never)]
    fn step(&mut self, i: usize, j: usize) {
        let (rising, falling) = (self.variables[i], self.variables[j]);
        let ceiling = if rising.beta < 0.0 { 0.0 } else { rising.max };
        let floor = if falling.beta > 0.0 { 0.0 } else { falling.min };
        let curvature = self.diagonal[i] + self.diagonal[j] - 2.0 * self.rows[i][j];
        let best = f64::from(self.ups[i] - self.downs[j]) / f64::from(curvature.max(MIN_CURVATURE));
        let step = best.min(ceiling - rising.beta).min(falling.beta - floor);

        // A bound is met exactly, which adding the step would not ensure.
        let meets_ceiling = step == ceiling - rising.beta;
        let meets_floor = step == falling.beta - floor;
        self.set_beta(
            i,
            if meets_ceiling {
                ceiling
            } else {
                rising.beta + step
            },
        );
        self.set_beta(
            j,
            if meets_floor {
                floor
            } else {
                falling.beta - step
            },
        );
        let rates = self.ups.iter_mut().zip(&mut self.downs);
        for ((up, down), (of_i, of_j)) in rates.zip(self.rows[i].iter().zip(&self.rows[j])) {
            let change = step as f32 * (of_i - of_j);
            *up -= change;
            *down -= change;
        }
    }

    fn set_beta(&mut self, index: usize, beta: f64) {
        let epsilon = self.epsilon;
        let mut offsets = Variable {
            residual: 0.0,
            ..self.variables[index]
        };
        // A variable that can move has a finite rate, which gives its residual.
        let residual = if self.ups[index].is_finite() {
            f64::from(self.ups[index]) - offsets.up(epsilon)
        } else {
            f64::from(self.downs[index]) - offsets.down(epsilon)
        };
        offsets.beta = beta;
        self.ups[index] = (residual + offsets.up(epsilon)) as f32;
        self.downs[index] = (residual + offsets.down(epsilon)) as f32;
        self.variables[index].beta = beta;
    }
}

#[inline(always)]
fn fours(values: &[f32]) -> impl Iterator<Item = f32x4> {
    values.as_chunks::<4>().0.iter().copied().map(f32x4::from)
}

/// The first greatest of `values`, whose length is a multiple of [`LANES`]. `None` if all are −∞.
#[inline(never)]
fn argmax(values: &[f32]) -> Option<usize> {
    let blocks = values.as_chunks::<LANES>().0;
    let mut maxima = [f32x4::splat(f32::NEG_INFINITY); LANES / 4];
    for block in blocks {
        for (max, four) in maxima.iter_mut().zip(fours(block)) {
            *max = max.fast_max(four);
        }
    }
    let lanes = maxima.into_iter().reduce(f32x4::fast_max)?.to_array();
    let max = lanes.into_iter().fold(f32::MIN, f32::max);
    let has_max = |block: &[f32; LANES]| block.iter().fold(false, |has, &x| has | (x == max));
    let block = blocks.iter().position(has_max)?;
    Some(block * LANES + blocks[block].iter().position(|&x| x == max)?)
}
