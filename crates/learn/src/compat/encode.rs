//! The encodings of version 0.1.
#![deprecated(note = "use `transformers`, through a `pipeline::Pipeline`")]

use std::collections::HashMap;
use std::sync::Arc;

use tablab_format::model::Encoding;

use super::data::{BLANK, Values};
use super::math::Moments;
use crate::base::{FoldData, Tags};
use crate::dataset::{
    CategoricalFeature, Dataset, DenseFeature, FeatureBlock, LevelIndexer, Target,
};
use crate::pipeline::fit_encodings;

pub fn fit(values: &Values, rows: &[u32]) -> Encoding {
    let dataset = Dataset::new(vec![values.to_block()], Target::None, 0);
    match fit_encodings(&FoldData::new(&dataset, rows)) {
        Ok(mut encodings) => encodings.swap_remove(0),
        Err(_) => unreachable!("only a sparse feature has no encoding"),
    }
}

pub struct Lookup(HashMap<String, u32>);

impl Lookup {
    pub fn new(encoding: &Encoding) -> Self {
        match encoding {
            Encoding::Number { .. } => Self(HashMap::new()),
            Encoding::Category { levels, .. } => Self(levels.iter().cloned().zip(0..).collect()),
        }
    }
}

#[derive(Clone)]
pub enum Encoded<'a> {
    Numbers {
        values: &'a [f64],
        moments: Moments,
    },
    Levels {
        codes: &'a [u32],
        indices: Vec<u32>,
        blank: u32,
    },
}

impl<'a> Encoded<'a> {
    pub fn new(values: &'a Values, encoding: &Encoding, lookup: &Lookup) -> Self {
        match values {
            Values::Numbers(values) => {
                let moments = match *encoding {
                    Encoding::Number { mean, scale, .. } => Moments {
                        mean,
                        spread: scale,
                    },
                    Encoding::Category { .. } => Moments::of(&[]),
                };
                Self::Numbers { values, moments }
            }
            Values::Levels { codes, names } => {
                let blank = encoding.terms() as u32 - 1;
                let index = |name| lookup.0.get(name).copied().unwrap_or(blank + 1);
                Self::Levels {
                    codes,
                    indices: names.iter().map(index).chain([blank]).collect(),
                    blank,
                }
            }
        }
    }

    pub fn all(features: &'a [Values], encodings: &[Encoding]) -> Vec<Self> {
        let encode = |(values, encoding)| Self::new(values, encoding, &Lookup::new(encoding));
        features.iter().zip(encodings).map(encode).collect()
    }

    pub fn at(&self, row: u32) -> f64 {
        match self {
            Self::Numbers { values, .. } => values[row as usize],
            Self::Levels { codes, indices, .. } => f64::from(
                LevelIndexer {
                    codes,
                    index_of_code: indices,
                }
                .index(row),
            ),
        }
    }

    pub fn standard_at(&self, row: u32) -> f64 {
        match self {
            Self::Numbers { moments, .. } => moments.standardise(self.at(row)),
            Self::Levels { .. } => self.at(row),
        }
    }

    pub fn is_blank(&self, row: u32) -> bool {
        match self {
            Self::Numbers { values, .. } => values[row as usize].is_nan(),
            Self::Levels { codes, .. } => codes[row as usize] == BLANK,
        }
    }

    pub fn is_unseen(&self, row: u32) -> bool {
        matches!(self, Self::Levels { blank, .. } if self.at(row) > f64::from(*blank))
    }

    pub fn is_category(&self) -> bool {
        matches!(self, Self::Levels { .. })
    }
}

/// A copy of `rows`, as an estimator with these tags takes them. Encoded levels have lost their
/// names, which no predictor reads.
pub(super) fn transformed(columns: &[Encoded], rows: &[u32], tags: Tags) -> Vec<FeatureBlock> {
    let to_block = |column: &Encoded| {
        let values = rows.iter().map(|&row| column.at(row));
        match column {
            Encoded::Numbers { moments, .. } => {
                let mut feature = DenseFeature::new(values.collect());
                if tags.requires_scaling {
                    feature = feature.scaled(moments.to_mean_std());
                }
                if !tags.allows_missing {
                    feature = feature.imputed(0.0);
                }
                FeatureBlock::Dense(feature)
            }
            Encoded::Levels { blank, .. } => {
                let levels = Arc::new(vec![String::new(); *blank as usize]);
                let indices = values.map(|index| index as u32).collect();
                FeatureBlock::Categorical(CategoricalFeature::from_indices(indices, levels))
            }
        }
    };
    columns.iter().map(to_block).collect()
}
