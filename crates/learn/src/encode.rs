//! Fitting encodings on training rows, and reading any rows through them.

use std::collections::HashMap;

use tablab_format::model::{Encoding, MAX_LEVELS};

use crate::data::{BLANK, Values};
use crate::math::Moments;

pub fn fit(values: &Values, rows: &[u32]) -> Encoding {
    match values {
        Values::Numbers(numbers) => {
            let mut known: Vec<f64> = rows.iter().map(|&row| numbers[row as usize]).collect();
            known.retain(|number| !number.is_nan());
            let Moments { mean, spread } = Moments::of(&known);
            Encoding::Number {
                mean,
                scale: spread,
                blanks: (rows.len() - known.len()) as u32,
            }
        }
        Values::Levels { codes, names } => {
            let mut counts = vec![0u32; names.len() + 1];
            rows.iter()
                .for_each(|&row| counts[(codes[row as usize] as usize).min(names.len())] += 1);
            let mut seen: Vec<usize> = (0..names.len()).filter(|&code| counts[code] > 0).collect();
            seen.sort_unstable_by(|&a, &b| {
                counts[b]
                    .cmp(&counts[a])
                    .then_with(|| names[a].cmp(&names[b]))
            });
            seen.truncate(MAX_LEVELS);
            Encoding::Category {
                levels: seen.iter().map(|&code| names[code].clone()).collect(),
                counts: seen.iter().map(|&code| counts[code]).collect(),
                blanks: counts[names.len()],
            }
        }
    }
}

/// Finds a level's index by its name. It is built once for a model, however many batches are scored.
pub struct Lookup(HashMap<String, u32>);

impl Lookup {
    pub fn new(encoding: &Encoding) -> Self {
        match encoding {
            Encoding::Number { .. } => Self(HashMap::new()),
            Encoding::Category { levels, .. } => Self(levels.iter().cloned().zip(0..).collect()),
        }
    }
}

/// One column seen through its encoding.
#[derive(Clone)]
pub enum Encoded<'a> {
    Numbers {
        values: &'a [f64],
        moments: Moments,
    },
    Levels {
        codes: &'a [u32],
        /// The encoded index of each code, and last of a blank.
        indices: Vec<u32>,
        /// The index of a blank. An unseen level's is one more.
        blank: u32,
    },
}

impl<'a> Encoded<'a> {
    /// The caller sees to it that `values` and `encoding` are of one kind.
    pub fn new(values: &'a Values, encoding: &Encoding, lookup: &Lookup) -> Self {
        match values {
            Values::Numbers(values) => Self::Numbers {
                values,
                moments: moments(encoding),
            },
            Values::Levels { codes, names } => {
                let blank = encoding.terms() as u32 - 1;
                let known = names
                    .iter()
                    .map(|name| lookup.0.get(name).copied().unwrap_or(blank + 1));
                Self::Levels {
                    codes,
                    indices: known.chain([blank]).collect(),
                    blank,
                }
            }
        }
    }

    pub fn all(features: &'a [Values], encodings: &[Encoding]) -> Vec<Self> {
        features
            .iter()
            .zip(encodings)
            .map(|(values, each)| Self::new(values, each, &Lookup::new(each)))
            .collect()
    }

    /// A number (NaN for a blank) or a level's index.
    #[inline]
    pub fn at(&self, row: u32) -> f64 {
        match self {
            Self::Numbers { values, .. } => values[row as usize],
            Self::Levels { codes, indices, .. } => f64::from(index(codes, indices, row)),
        }
    }

    /// A number's standard score or a level's index.
    #[inline]
    pub fn standard_at(&self, row: u32) -> f64 {
        match self {
            Self::Numbers { values, moments } => moments.standardise(values[row as usize]),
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
        matches!(self, Self::Levels { codes, indices, blank } if index(codes, indices, row) > *blank)
    }

    pub fn is_category(&self) -> bool {
        matches!(self, Self::Levels { .. })
    }
}

/// The encoded index of a row of [`Encoded::Levels`].
#[inline(always)]
pub(crate) fn index(codes: &[u32], indices: &[u32], row: u32) -> u32 {
    indices[(codes[row as usize] as usize).min(indices.len() - 1)]
}

fn moments(encoding: &Encoding) -> Moments {
    match *encoding {
        Encoding::Number { mean, scale, .. } => Moments {
            mean,
            spread: scale,
        },
        Encoding::Category { .. } => Moments {
            mean: 0.0,
            spread: 0.0,
        },
    }
}
