//! The proxy gain as sum² / (weight + l2) on each side of a split. That one formula gives the fall
//! in squared error, in the Gini impurity of two classes, and in boosting's second-order loss.

use super::fixed_point::HistogramBin;
use super::splitter::BinScanner;

/// Neighbouring thresholds that are ruled out together.
const RUN_BINS: usize = 16;

pub struct SquaredSumScanner<'a> {
    bins: &'a [HistogramBin; 256],
    total: HistogramBin,
    left: HistogramBin,
    l2: f64,
    /// Weight that pulls a level's mean toward the node's when levels are ranked.
    smoothing: f64,
}

impl<'a> SquaredSumScanner<'a> {
    pub fn new(
        bins: &'a [HistogramBin; 256],
        total: HistogramBin,
        l2: f64,
        smoothing: f64,
    ) -> Self {
        Self {
            bins,
            total,
            left: HistogramBin::default(),
            l2,
            smoothing,
        }
    }

    /// The best proxy gain of any threshold among the first `n_bins` bins, or `best_proxy_gain` if
    /// none beats it.
    ///
    /// With sums a and b over weights x and y:
    ///
    /// a²/x + b²/y = (a + b)²/(x + y) + (a - x·mean)²·(x + y)/(x·y)
    ///
    /// Nearly every bin is ruled out by comparing that last term, which needs no division, and most
    /// are ruled out in runs, by a bound on it.
    pub fn best_threshold(
        &mut self,
        n_bins: usize,
        min_samples_leaf: u32,
        mut best_proxy_gain: f64,
    ) -> f64 {
        let sum = self.total.sum() as f64;
        let weight = f64::from(self.total.weight()) + 2.0 * self.l2;
        let mean = sum / weight;
        let allowed = min_samples_leaf..=self.rows().saturating_sub(min_samples_leaf);
        let bound_of =
            |best_proxy_gain: f64| (best_proxy_gain * (1.0 - 1e-9) - sum * mean) / weight;
        let missing = self.bins[0];
        let mut bound = bound_of(best_proxy_gain);
        for start in [HistogramBin::default(), missing]
            .into_iter()
            .take(1 + usize::from(missing.count() > 0))
        {
            let mut left = start;
            for run in self.bins[1..n_bins].chunks(RUN_BINS) {
                let before = left;
                if let Some(run) = run.first_chunk::<RUN_BINS>() {
                    let [low, high] = left.add_and_bound(run);
                    let first = f64::from(before.weight()) + self.l2;
                    let last = f64::from(left.weight()) + self.l2;
                    // The gap is linear in x, and x·y is concave, so the run's ends bound both.
                    let greater = |a: f64, b: f64| if a > b { a } else { b };
                    let gap_at = |x: f64| greater(high - x * mean, x * mean - low);
                    let gap = greater(gap_at(first), gap_at(last));
                    let is_beaten = |x: f64| gap * gap < bound * x * (weight - x);
                    if is_beaten(first) && is_beaten(last) {
                        continue;
                    }
                }
                let mut left_sum = before.sum();
                let mut left_weight = before.weight();
                let mut left_rows = before.count();
                for bin in run {
                    left_sum += bin.sum();
                    left_weight += bin.weight();
                    left_rows += bin.count();
                    let x = f64::from(left_weight) + self.l2;
                    let gap = left_sum as f64 - x * mean;
                    if gap * gap > bound * x * (weight - x) && allowed.contains(&left_rows) {
                        self.left = HistogramBin::new(left_sum, left_weight, left_rows);
                        let proxy_gain = self.proxy_gain();
                        if proxy_gain > best_proxy_gain {
                            best_proxy_gain = proxy_gain;
                            bound = bound_of(proxy_gain);
                        }
                    }
                }
            }
        }
        best_proxy_gain
    }

    /// The proxy gain of leaving these rows together.
    pub fn leaf_proxy_gain(total: HistogramBin, l2: f64) -> f64 {
        let sum = total.sum() as f64;
        sum * sum / (f64::from(total.weight()) + l2)
    }
}

impl BinScanner for SquaredSumScanner<'_> {
    #[inline(always)]
    fn rows(&self) -> u32 {
        self.total.count()
    }

    #[inline(always)]
    fn rows_in(&self, bin: u8) -> u32 {
        self.bins[usize::from(bin)].count()
    }

    #[inline(always)]
    fn reset(&mut self) {
        self.left = HistogramBin::default();
    }

    #[inline(always)]
    fn move_left(&mut self, bin: u8) -> u32 {
        self.left += self.bins[usize::from(bin)];
        self.left.count()
    }

    #[inline(always)]
    fn proxy_gain(&self) -> f64 {
        let right = self.total - self.left;
        let left_sum = self.left.sum() as f64;
        let left_weight = f64::from(self.left.weight()) + self.l2;
        let right_sum = right.sum() as f64;
        let right_weight = f64::from(right.weight()) + self.l2;
        (left_sum * left_sum * right_weight + right_sum * right_sum * left_weight)
            / (left_weight * right_weight)
    }

    fn n_orderings(&self) -> usize {
        1
    }

    #[inline]
    fn rank(&self, _: usize, bin: u8) -> f64 {
        let sums = self.bins[usize::from(bin)];
        let mean = self.total.sum() as f64 / f64::from(self.total.weight());
        (sums.sum() as f64 + self.smoothing * mean) / (f64::from(sums.weight()) + self.smoothing)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{Purpose, Random};

    #[test]
    fn ruling_out_runs_never_loses_the_best_threshold() {
        let mut random = Random::new(1, Purpose::Trees);
        for trial in 0..2000 {
            let unit = 1i64 << (10 + trial % 30);
            let mean = (trial % 5) as i64 - 2;
            let bins: [HistogramBin; 256] = std::array::from_fn(|bin| {
                let count = random.below(4) as u32 * u32::from(bin > 0);
                let gradient = random.below(201) as i64 - 100 + 30 * mean;
                HistogramBin::new(gradient * i64::from(count) * unit, 1000 * count, count)
            });
            let total: HistogramBin = bins.iter().copied().sum();
            let mut scanner = SquaredSumScanner::new(&bins, total, 500.0, 0.0);
            let mut expected: f64 = 0.0;
            for bin in 1..=255 {
                if (5..=total.count() - 5).contains(&scanner.move_left(bin)) {
                    expected = expected.max(scanner.proxy_gain());
                }
            }
            assert_eq!(scanner.best_threshold(256, 5, 0.999 * expected), expected);
        }
    }
}
