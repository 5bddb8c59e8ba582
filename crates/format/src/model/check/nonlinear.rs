//! The checks on QDA, a support vector machine and a neural network.

use super::{CheckResult, ensure, has_shape};
use crate::model::{
    Feature, Kernel, MAX_SVM_CLASSES, Network, Quadratic, QuadraticScore, SupportGroup,
    SupportVectors, outputs,
};

fn n_terms(features: &[Feature]) -> usize {
    features.iter().map(|one| one.encoding.terms()).sum()
}

pub fn quadratic(stored: &Quadratic, features: &[Feature], classes: usize) -> CheckResult {
    let n_terms = n_terms(features);
    let width = stored.terms.len();
    let fits = |class: &QuadraticScore| {
        class.mean.len() == width && class.whitening.iter().map(Vec::len).eq(1..=width)
    };
    ensure(
        stored.terms.iter().all(|&term| (term as usize) < n_terms),
        "it reads a term that does not exist",
    )?;
    ensure(
        classes >= 2 && stored.classes.len() == classes && stored.classes.iter().all(fits),
        "its covariances do not match its terms and classes",
    )
}

pub fn support_vectors(
    stored: &SupportVectors,
    features: &[Feature],
    classes: usize,
) -> CheckResult {
    let kernel_fits = match stored.kernel {
        Kernel::Linear => true,
        Kernel::Poly { gamma, degree, .. } => {
            gamma > 0.0 && (1..=Kernel::MAX_DEGREE).contains(&degree)
        }
        Kernel::Rbf { gamma } => gamma > 0.0,
    };
    ensure(kernel_fits, "its kernel is out of range")?;
    let n_groups = classes.max(1);
    let is_matrix = |rows: &[Vec<f64>], width: usize| {
        rows.len() == n_groups && rows.iter().all(|row| row.len() == width)
    };
    let fits = |group: &SupportGroup| {
        let n_vectors = group.vectors.len() / features.len().max(1);
        n_vectors * features.len() == group.vectors.len()
            && is_matrix(&group.coefficients, n_vectors)
    };
    ensure(
        classes <= MAX_SVM_CLASSES
            && stored.groups.len() == n_groups
            && stored.groups.iter().all(fits)
            && is_matrix(&stored.intercepts, n_groups),
        "its support vectors do not match its features and classes",
    )
}

pub fn network(stored: &Network, features: &[Feature], classes: usize) -> CheckResult {
    let cause = "its layers do not match each other, its features and its classes";
    let mut n_inputs = n_terms(features);
    for layer in &stored.layers {
        let n_units = layer.intercepts.len();
        ensure(n_units > 0 && has_shape(layer, n_units, n_inputs), cause)?;
        n_inputs = n_units;
    }
    ensure(
        !stored.layers.is_empty() && n_inputs == outputs(classes),
        cause,
    )
}
