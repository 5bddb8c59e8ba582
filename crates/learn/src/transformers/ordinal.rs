//! Numbering each category's levels by how common they are in the training rows.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use tablab_format::model::{Encoding, LevelSpellings, MAX_LEVELS};

use crate::base::{FittedTransformer, TrainingRows, Transformer};
use crate::dataset::{CategoricalFeature, FeatureBlock};
use crate::error::FitError;
use crate::progress::Progress;

/// The most frequent level comes first, and ties go by name, so the order of the rows changes
/// nothing. A level that the training rows lack, or that is not among the [`MAX_LEVELS`] most
/// frequent, is unseen, unless it is one level spelt another way.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct OrdinalEncoder;

/// The same, but the features at these indices are texts. Those keep only the levels that come
/// again, so that a model file holds no single row's text.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct OrdinalEncoderWithTexts(pub Vec<usize>);

/// It has an entry for each feature.
pub struct FittedOrdinalEncoder(Vec<Option<Categories>>);

struct Categories {
    levels: Arc<Vec<String>>,
    index_of_level: HashMap<String, u32>,
    /// Made when the first unknown spelling comes.
    spellings: OnceLock<LevelSpellings>,
    counts: Vec<u32>,
    n_missing: u32,
}

impl Categories {
    fn new(levels: Vec<String>, counts: Vec<u32>, n_missing: u32) -> Self {
        Self {
            index_of_level: levels.iter().cloned().zip(0..).collect(),
            spellings: OnceLock::new(),
            levels: Arc::new(levels),
            counts,
            n_missing,
        }
    }

    fn fit(feature: &CategoricalFeature, rows: &[u32], is_text: bool) -> Self {
        let levels = feature.levels();
        let counts = feature.counts(rows);
        let mut seen: Vec<usize> = (0..levels.len())
            .filter(|&level| counts[level] > u32::from(is_text))
            .collect();
        seen.sort_unstable_by(|&a, &b| {
            counts[b]
                .cmp(&counts[a])
                .then_with(|| levels[a].cmp(&levels[b]))
        });
        seen.truncate(MAX_LEVELS);
        Self::new(
            seen.iter().map(|&level| levels[level].clone()).collect(),
            seen.iter().map(|&level| counts[level]).collect(),
            counts[levels.len()],
        )
    }

    fn encode(&self, feature: &CategoricalFeature) -> CategoricalFeature {
        let respelt = |level: &str| {
            let new = || LevelSpellings::new(&self.levels);
            Some(self.spellings.get_or_init(new).find(level)? as u32)
        };
        let find = |level: &str| {
            let exact = self.index_of_level.get(level).copied();
            exact.or_else(|| respelt(level))
        };
        feature.with_levels(Arc::clone(&self.levels), find)
    }
}

impl Transformer for OrdinalEncoder {
    fn fit(
        &self,
        training: TrainingRows,
        progress: &Progress,
    ) -> Result<Arc<dyn FittedTransformer>, FitError> {
        OrdinalEncoderWithTexts(Vec::new()).fit(training, progress)
    }
}

impl Transformer for OrdinalEncoderWithTexts {
    fn fit(
        &self,
        training: TrainingRows,
        _: &Progress,
    ) -> Result<Arc<dyn FittedTransformer>, FitError> {
        let fit = |(index, block): (usize, &FeatureBlock)| match block {
            FeatureBlock::Categorical(feature) => {
                let is_text = self.0.contains(&index);
                Some(Categories::fit(feature, training.rows, is_text))
            }
            _ => None,
        };
        let categories = training.features.par_iter().enumerate().map(fit).collect();
        Ok(Arc::new(FittedOrdinalEncoder(categories)))
    }
}

impl FittedOrdinalEncoder {
    pub fn load(encodings: &[Encoding]) -> Self {
        let load = |encoding: &Encoding| match encoding {
            Encoding::Category {
                levels,
                counts,
                blanks,
            } => Some(Categories::new(levels.clone(), counts.clone(), *blanks)),
            Encoding::Number { .. } => None,
        };
        Self(encodings.iter().map(load).collect())
    }
}

impl FittedTransformer for FittedOrdinalEncoder {
    fn transform(&self, features: &[FeatureBlock]) -> Vec<FeatureBlock> {
        let encode = |pair: (&FeatureBlock, &Option<Categories>)| match pair {
            (FeatureBlock::Categorical(feature), Some(categories)) => {
                FeatureBlock::Categorical(categories.encode(feature))
            }
            (other, _) => other.clone(),
        };
        features.iter().zip(&self.0).map(encode).collect()
    }

    fn store(&self, encodings: &mut [Encoding]) -> Result<(), FitError> {
        for (encoding, categories) in encodings.iter_mut().zip(&self.0) {
            if let Some(categories) = categories {
                *encoding = Encoding::Category {
                    levels: categories.levels.to_vec(),
                    counts: categories.counts.clone(),
                    blanks: categories.n_missing,
                };
            }
        }
        Ok(())
    }
}
