//! The bootstrap: a statistic's standard error and interval, from resamples of its rows.

use rayon::prelude::*;
use tablab_format::report::BootstrapEstimate;

use crate::dataset::RowKeys;
use crate::error::FitError;
use crate::math::MeanStd;
use crate::progress::Progress;
use crate::random::{Purpose, Random, derive_seed};

/// The values of some statistics on one resample, given as places among the rows.
type Statistics<'a> = dyn Fn(&[u32], &Progress) -> Vec<Option<f64>> + Sync + 'a;

/// Draws rows with replacement. Rows of one group are drawn together, as they are not independent.
pub struct Resampler {
    /// Places among the rows, with each group's side by side.
    places: Vec<u32>,
    /// Where each group starts in `places`, and last their end. Empty without groups.
    group_starts: Vec<usize>,
    seed: u64,
}

impl Resampler {
    pub fn new(rows: &[u32], keys: &RowKeys, seed: u64) -> Self {
        let mut places = Vec::from_iter(0..rows.len() as u32);
        let mut group_starts = Vec::new();
        if let RowKeys::Groups(keys) = keys {
            // Keys may be codes that depend on how the file was read; first rows do not.
            let mut first_places = std::collections::BTreeMap::new();
            let first_place = |&place: &u32| {
                let key = keys[rows[place as usize] as usize];
                *first_places.entry(key).or_insert(place)
            };
            let group_of: Vec<u32> = places.iter().map(first_place).collect();
            places.sort_by_key(|&place| group_of[place as usize]);
            let starts_group = |&at: &usize| group_of[places[at] as usize] == places[at];
            group_starts.extend((0..places.len()).filter(starts_group));
            group_starts.push(places.len());
        }
        Self {
            places,
            group_starts,
            seed,
        }
    }

    /// One resample, as ascending places among the rows.
    fn draw(&self, index: u32) -> Vec<u32> {
        let mut random = Random::new(derive_seed(self.seed, index.into()), Purpose::Sample);
        let n_rows = self.places.len();
        let mut counts = vec![0u32; n_rows];
        match self.group_starts.len().checked_sub(1) {
            None => (0..n_rows).for_each(|_| counts[random.below(n_rows)] += 1),
            Some(n_groups) => {
                for _ in 0..n_groups {
                    let group = random.below(n_groups);
                    let members = self.group_starts[group]..self.group_starts[group + 1];
                    self.places[members]
                        .iter()
                        .for_each(|&place| counts[place as usize] += 1);
                }
            }
        }
        let repeated = |(place, count): (u32, u32)| std::iter::repeat_n(place, count as usize);
        (0..).zip(counts).flat_map(repeated).collect()
    }

    /// The values that `statistics` gives on each resample.
    pub fn run(
        &self,
        n_resamples: u32,
        progress: &Progress,
        statistics: &Statistics,
    ) -> Result<Vec<Vec<Option<f64>>>, FitError> {
        let of_resample = |index| {
            let progress = progress.subtask(1.0 / f64::from(n_resamples));
            if progress.check_cancelled().is_err() {
                return Vec::new();
            }
            statistics(&self.draw(index), &progress)
        };
        let values = (0..n_resamples).into_par_iter().map(of_resample).collect();
        progress.check_cancelled().map(|()| values)
    }
}

/// Of the statistic at `index` in the result of [`Resampler::run`]. Resamples on which it has no
/// value are passed over; `None` if that is half of them or more.
pub fn bootstrap_estimate(
    term: &str,
    estimate: f64,
    by_resample: &[Vec<Option<f64>>],
    index: usize,
) -> Option<BootstrapEstimate> {
    let known = by_resample.iter().filter_map(|values| *values.get(index)?);
    let mut values: Vec<f64> = known.collect();
    if values.len() * 2 <= by_resample.len().max(2) {
        return None;
    }
    values.sort_by(f64::total_cmp);
    let mut summary = BootstrapEstimate::default();
    summary.term = term.to_owned();
    summary.estimate = estimate;
    summary.std_error = sample_std(&values);
    summary.low = percentile(&values, 0.025);
    summary.high = percentile(&values, 0.975);
    let numbers = [summary.std_error, summary.low, summary.high];
    numbers
        .iter()
        .all(|number| number.is_finite())
        .then_some(summary)
}

/// With one less than the count as the divisor. It is 0 of one value.
pub fn sample_std(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    MeanStd::of(values).std * (count / (count - 1.0).max(1.0)).sqrt()
}

/// Interpolates, as NumPy does. `sorted` has two values or more, and `share` is below 1.
fn percentile(sorted: &[f64], share: f64) -> f64 {
    let place = share * (sorted.len() - 1) as f64;
    let below = place as usize;
    sorted[below] + (place - below as f64) * (sorted[below + 1] - sorted[below])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_is_drawn_whole() {
        let keys = RowKeys::Groups([7, 3, 9, 7, 3, 7].into());
        let resampler = Resampler::new(&[0, 1, 2, 3, 4, 5], &keys, 1);
        let mut different = std::collections::BTreeSet::new();
        for drawn in (0..50).map(|index| resampler.draw(index)) {
            let count = |place| drawn.iter().filter(|&&other| other == place).count();
            assert_eq!(
                [count(0), count(0), count(1)],
                [count(3), count(5), count(4)]
            );
            assert_eq!(count(0) + count(1) + count(2), 3);
            different.insert(drawn);
        }
        assert!(different.len() > 5);
    }

    #[test]
    fn the_interval_holds_the_middle_95_percent() {
        let values = Vec::from_iter((0..=200).rev().map(|value| vec![Some(f64::from(value))]));
        let summary = bootstrap_estimate("x", 1.0, &values, 0).expect("an estimate");
        assert_eq!((summary.low, summary.high), (5.0, 195.0));
        assert!((summary.std_error - (201.0_f64 * 202.0 / 12.0).sqrt()).abs() < 1e-12);
        assert_eq!(bootstrap_estimate("x", 1.0, &values, 1), None);
    }
}
