//! A Bernoulli distribution for a number that takes two values.
//!
//! It is stored as the normal distribution whose density at the two values is the Bernoulli's
//! probabilities, up to a factor that all classes share. So every scorer and export can use it.

use tablab_format::model::Likelihood;

const BISECTIONS: usize = 100;

pub struct TwoValues {
    low: f64,
    high: f64,
}

impl TwoValues {
    /// `None` unless the classes' values together are exactly two.
    pub fn of(by_class: &[Vec<f64>]) -> Option<Self> {
        let values = || by_class.iter().flatten().copied();
        let low = values().reduce(f64::min)?;
        let high = values().reduce(f64::max)?;
        let are_two = low < high && values().all(|value| value == low || value == high);
        are_two.then_some(Self { low, high })
    }

    /// `alpha` is added to the count of each value in each class.
    pub fn likelihood(&self, by_class: &[Vec<f64>], alpha: f64) -> Likelihood {
        let gap = self.high - self.low;
        let of_class = |values: &Vec<f64>| {
            let n_high = values.iter().filter(|&&value| value == self.high).count();
            let log_count = |count: usize| libm::log(count as f64 + alpha);
            let log_odds = log_count(n_high) - log_count(values.len() - n_high);
            let variance = matching_variance(log_odds);
            let mean = 0.5 + variance * log_odds;
            (self.low + mean * gap, variance * gap * gap)
        };
        let (means, variances) = by_class.iter().map(of_class).unzip();
        Likelihood::Normal { means, variances }
    }
}

/// For the values 0 and 1 with log odds L, a variance v and the mean ½ + vL give the right ratio of
/// densities. The densities have the right sum when ln v + 1/(4v) + vL² = 2 ln(2 cosh(L/2)).
fn matching_variance(log_odds: f64) -> f64 {
    let size = log_odds.abs();
    let wanted = size + 2.0 * libm::log1p(libm::exp(-size));
    let left_side = |v: f64| libm::log(v) + 0.25 / v + v * size * size;
    // The left side has its minimum at `below`, and has passed `wanted` by `above`.
    let mut below = 0.5 / (1.0 + libm::hypot(1.0, size));
    let mut above = 4.0;
    for _ in 0..BISECTIONS {
        let middle = below.midpoint(above);
        if left_side(middle) < wanted {
            below = middle;
        } else {
            above = middle;
        }
    }
    above
}
