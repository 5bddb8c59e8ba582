//! The terms of a text, as in scikit-learn's `MultinomialNB`.

use tablab_format::model::Likelihood;

use crate::dataset::SparseFeatures;
use crate::math::add_scaled;

/// Each term's smoothed share of the values of each class.
pub fn likelihood(terms: &SparseFeatures, by_class: &[Vec<u32>], alpha: f64) -> Likelihood {
    let mut log_shares = vec![vec![0.0; by_class.len()]; terms.n_columns()];
    for (class, rows) in by_class.iter().enumerate() {
        let mut sums = vec![alpha; terms.n_columns()];
        for (term, value) in rows.iter().flat_map(|&row| terms.row(row)) {
            sums[term] += value;
        }
        let total = crate::math::sum(&sums);
        for (of_term, sum) in log_shares.iter_mut().zip(sums) {
            of_term[class] = libm::log(sum / total);
        }
    }
    Likelihood::Levels(log_shares)
}

/// `into` has a row's log likelihood for each class.
pub fn add_row(log_shares: &[Vec<f64>], terms: &SparseFeatures, row: u32, into: &mut [f64]) {
    for (term, value) in terms.row(row) {
        add_scaled(into, value, &log_shares[term]);
    }
}
