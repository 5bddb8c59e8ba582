//! Grid search and random search. A candidate is the index of its value for each parameter.

use std::collections::BTreeSet;

use tablab_format::report::CrossValidation;

use super::validation::ValidationResult;
use crate::error::FitError;
use crate::random::{Purpose, Random};

/// Every candidate, given how many values each parameter has. The last parameter changes fastest.
pub fn parameter_grid(n_values: &[usize]) -> Vec<Vec<usize>> {
    let mut candidates = vec![Vec::new()];
    for &count in n_values {
        let extend =
            |start: Vec<usize>| (0..count).map(move |index| [&start[..], &[index]].concat());
        candidates = candidates.into_iter().flat_map(extend).collect();
    }
    candidates
}

/// `n_candidates` different candidates, in the grid's order. The grid has at least that many.
pub fn sample_parameters(n_values: &[usize], n_candidates: usize, seed: u64) -> Vec<Vec<usize>> {
    let mut random = Random::new(seed, Purpose::Search);
    let mut candidates = BTreeSet::new();
    while candidates.len() < n_candidates {
        candidates.insert(n_values.iter().map(|&count| random.below(count)).collect());
    }
    candidates.into_iter().collect()
}

/// The index of the best score, the first of equals. A candidate without a score comes after all
/// that have one. `None` if every fit failed.
pub fn best_candidate(results: &[Result<ValidationResult, FitError>]) -> Option<usize> {
    let losses = results.iter().enumerate().filter_map(|(index, result)| {
        let cv = result.as_ref().ok()?.cv.as_ref();
        Some((index, cv.map_or(f64::INFINITY, CrossValidation::loss)))
    });
    let (best, _) = losses.min_by(|(_, a), (_, b)| a.total_cmp(b))?;
    Some(best)
}
