//! Turning numbers into standard scores, or into shares of their range.

use std::sync::Arc;

use rayon::prelude::*;
use tablab_format::model::Encoding;

use crate::base::{FittedTransformer, TrainingRows, Transformer};
use crate::dataset::{DenseFeature, FeatureBlock};
use crate::error::FitError;
use crate::math::MeanStd;
use crate::progress::Progress;

/// Uses the population variance. As in scikit-learn, missing values are left out of the fit and
/// stay missing. A constant feature becomes 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct StandardScaler;

/// It has an entry for each feature.
pub struct FittedStandardScaler(Vec<Option<Statistics>>);

struct Statistics {
    scaling: MeanStd,
    n_missing: u32,
}

impl Statistics {
    fn fit(feature: &DenseFeature, rows: &[u32]) -> Self {
        let values = feature.as_slice();
        let mut known: Vec<f64> = rows.iter().map(|&row| values[row as usize]).collect();
        // Counting vectorises, and most columns are complete.
        if known.iter().filter(|value| value.is_nan()).count() > 0 {
            known.retain(|value| !value.is_nan());
        }
        Self {
            n_missing: (rows.len() - known.len()) as u32,
            scaling: MeanStd::of_owned(known),
        }
    }
}

impl Transformer for StandardScaler {
    fn fit(
        &self,
        training: TrainingRows,
        _: &Progress,
    ) -> Result<Arc<dyn FittedTransformer>, FitError> {
        let fit = |block: &FeatureBlock| match block {
            FeatureBlock::Dense(feature) => Some(Statistics::fit(feature, training.rows)),
            _ => None,
        };
        let statistics = training.features.par_iter().map(fit).collect();
        Ok(Arc::new(FittedStandardScaler(statistics)))
    }
}

/// Divides each number by its range, or leaves its units alone. It is stored as standard scores are,
/// with another mean and scale.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RangeScaler {
    pub divides: bool,
    /// Takes the mean away. Else it takes away the least value if it divides, or nothing.
    pub centres: bool,
}

impl Transformer for RangeScaler {
    fn fit(
        &self,
        training: TrainingRows,
        _: &Progress,
    ) -> Result<Arc<dyn FittedTransformer>, FitError> {
        let fit = |block: &FeatureBlock| {
            let FeatureBlock::Dense(feature) = block else {
                return None;
            };
            let mut statistics = Statistics::fit(feature, training.rows);
            let values = training.rows.iter().map(|&row| feature.value(row));
            let MeanStd { mean, std } = &mut statistics.scaling;
            let least = values.clone().fold(*mean, f64::min);
            let greatest = values.fold(*mean, f64::max);
            *std = match self.divides {
                true => (greatest - least).min(f64::MAX),
                false => 1.0,
            };
            if !self.centres {
                *mean = if self.divides { least } else { 0.0 };
            }
            Some(statistics)
        };
        let statistics = training.features.iter().map(fit).collect();
        Ok(Arc::new(FittedStandardScaler(statistics)))
    }
}

impl FittedStandardScaler {
    pub fn load(encodings: &[Encoding]) -> Self {
        let load = |encoding: &Encoding| match *encoding {
            Encoding::Number {
                mean,
                scale,
                blanks,
            } => Some(Statistics {
                scaling: MeanStd { mean, std: scale },
                n_missing: blanks,
            }),
            Encoding::Category { .. } => None,
        };
        Self(encodings.iter().map(load).collect())
    }
}

impl FittedTransformer for FittedStandardScaler {
    fn transform(&self, features: &[FeatureBlock]) -> Vec<FeatureBlock> {
        let scale = |pair: (&FeatureBlock, &Option<Statistics>)| match pair {
            (FeatureBlock::Dense(feature), Some(statistics)) => {
                FeatureBlock::Dense(feature.scaled(statistics.scaling))
            }
            (other, _) => other.clone(),
        };
        features.iter().zip(&self.0).map(scale).collect()
    }

    fn store(&self, encodings: &mut [Encoding]) -> Result<(), FitError> {
        for (encoding, statistics) in encodings.iter_mut().zip(&self.0) {
            if let Some(Statistics { scaling, n_missing }) = statistics {
                *encoding = Encoding::Number {
                    mean: scaling.mean,
                    scale: scaling.std,
                    blanks: *n_missing,
                };
            }
        }
        Ok(())
    }
}
