//! The dataset of version 0.1.
#![deprecated(note = "use `dataset`")]

use crate::dataset::{self, FeatureBlock};
pub use crate::dataset::{ClassWeights, MISSING_CODE as BLANK};

#[derive(Debug, Clone, PartialEq)]
pub enum Values {
    Numbers(Vec<f64>),
    Levels { codes: Vec<u32>, names: Vec<String> },
}

impl Values {
    pub(super) fn to_block(&self) -> FeatureBlock {
        match self.clone() {
            Self::Numbers(values) => FeatureBlock::dense(values),
            Self::Levels { codes, names } => FeatureBlock::categorical(codes, names),
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Target {
    pub values: Vec<f64>,
    pub classes: usize,
    pub weights: ClassWeights,
}

impl Target {
    pub(super) fn to_enum(&self) -> dataset::Target {
        dataset::Target::new(self.values.clone(), self.classes)
            .with_class_weights(self.weights.clone())
    }

    pub fn at(&self, rows: &[u32]) -> Vec<f64> {
        rows.iter().map(|&row| self.values[row as usize]).collect()
    }

    pub fn counts(&self, rows: &[u32]) -> Vec<usize> {
        self.to_enum().class_counts(rows)
    }

    pub fn class_weights(&self, rows: &[u32]) -> Option<Vec<f64>> {
        self.to_enum().compute_class_weights(rows)
    }

    pub fn priors(&self, rows: &[u32]) -> Vec<f64> {
        self.to_enum().priors(rows)
    }
}

#[derive(Debug, Clone)]
pub struct Dataset {
    pub features: Vec<Values>,
    pub target: Target,
    pub seed: u64,
}

impl Dataset {
    pub(super) fn to_blocks(&self) -> dataset::Dataset {
        dataset::Dataset::new(
            self.features.iter().map(Values::to_block).collect(),
            self.target.to_enum(),
            self.seed,
        )
    }
}
