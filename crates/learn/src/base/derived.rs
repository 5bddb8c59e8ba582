//! Features that are derived from others, in the form that a model file stores.

use tablab_format::model::{Derivation, Preprocessed};

/// Values are numbered: first the input features, then each of `derived`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct DerivedFeatures {
    pub n_inputs: usize,
    pub derived: Vec<Derivation>,
    /// The values that come out.
    pub outputs: Vec<usize>,
    /// Each value's mean and standard deviation among the training rows, or 0 for a category.
    pub means: Vec<f64>,
    pub stds: Vec<f64>,
}

impl DerivedFeatures {
    /// `stored` comes from a model that has been checked.
    pub fn load(stored: &Preprocessed) -> Self {
        Self {
            n_inputs: stored.stds.len() - stored.derived.len(),
            derived: stored.derived.clone(),
            outputs: stored.outputs.clone(),
            means: stored.means.clone(),
            stds: stored.stds.clone(),
        }
    }

    /// For each output, the input features that it is made from, in ascending order.
    pub fn sources(&self) -> Vec<Vec<usize>> {
        let mut sources: Vec<Vec<usize>> = (0..self.n_inputs).map(|input| vec![input]).collect();
        for derivation in &self.derived {
            let inputs = derivation.inputs().into_iter();
            let mut own: Vec<usize> = inputs.flat_map(|input| sources[input].clone()).collect();
            own.sort_unstable();
            own.dedup();
            sources.push(own);
        }
        let of_output = |&value: &usize| sources[value].clone();
        self.outputs.iter().map(of_output).collect()
    }
}
