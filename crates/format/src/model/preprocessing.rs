//! Fitted preprocessing: features that are derived from the model's own, in front of a predictor.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use super::text::Vocabulary;
use super::{Encoding, Feature, Model, Predictor};

/// Values are numbered: first the model's features, then each of `derived`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Preprocessed {
    pub derived: Vec<Derivation>,
    /// The values that are the predictor's features.
    pub outputs: Vec<usize>,
    /// One for each of `outputs`. That of a `tf_idf` is a category with no levels.
    pub encodings: Vec<Encoding>,
    /// Each value's mean and standard deviation in training. They play no part in a prediction.
    pub means: Vec<f64>,
    pub stds: Vec<f64>,
    pub predictor: Predictor,
}

/// One value, made from earlier ones. It is a number, but for `fill_level`, `pair` and `tf_idf`. A
/// missing number gives a missing number, unless the entry says otherwise.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Derivation {
    /// The number, or `value` if it is missing.
    Fill {
        input: usize,
        value: f64,
    },
    /// The category, with the level of this index if it is missing.
    FillLevel {
        input: usize,
        level: u32,
    },
    /// 1 if it is missing, else 0.
    IsMissing {
        input: usize,
    },
    /// 1 if the category has the level of this index, else 0.
    Indicator {
        input: usize,
        level: u32,
    },
    /// `values` has an entry for each level, then for a missing value and for an unseen level. Past
    /// two classes, a target encoding has one lookup for each `class`.
    Lookup {
        input: usize,
        values: Vec<Option<f64>>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        class: Option<usize>,
    },
    Power {
        input: usize,
        degree: u32,
    },
    Product {
        left: usize,
        right: usize,
    },
    /// A term of a natural cubic spline: `d(knots[0]) - d(knots[1])`, where `d(k)` is
    /// `((x - k)₊³ - (x - knots[2])₊³) / (knots[2] - k)`. `number` counts the input's terms.
    Spline {
        input: usize,
        knots: [f64; 3],
        number: u32,
    },
    /// Linear interpolation from ascending `values` to `shares`, and constant beyond them.
    Quantile {
        input: usize,
        values: Vec<f64>,
        shares: Vec<f64>,
    },
    /// The principal component of this `number`: `offset` plus each input times its weight.
    Component {
        inputs: Vec<usize>,
        weights: Vec<f64>,
        offset: f64,
        number: u32,
    },
    /// A category with a level for each of `keys`, which ascend. Only a `lookup` reads it. A row's
    /// key is the index of `left` × (the levels of `right` + 2) + the index of `right`.
    Pair {
        left: usize,
        right: usize,
        keys: Vec<u32>,
    },
    /// A value for each term in the text of a feature, and last a 1 if the text is missing. The
    /// predictor takes them as it takes the indicators of a category.
    TfIdf {
        input: usize,
        vocabulary: Vocabulary,
    },
    /// `offset` plus the first values of a `tf_idf`, each times its weight.
    Projection {
        input: usize,
        weights: Vec<f64>,
        offset: f64,
        name: String,
    },
}

impl Derivation {
    /// The values that it reads.
    pub fn inputs(&self) -> Vec<usize> {
        match self {
            Self::Fill { input, .. }
            | Self::FillLevel { input, .. }
            | Self::IsMissing { input }
            | Self::Indicator { input, .. }
            | Self::Lookup { input, .. }
            | Self::Power { input, .. }
            | Self::Spline { input, .. }
            | Self::Quantile { input, .. }
            | Self::TfIdf { input, .. }
            | Self::Projection { input, .. } => vec![*input],
            Self::Product { left, right } | Self::Pair { left, right, .. } => vec![*left, *right],
            Self::Component { inputs, .. } => inputs.clone(),
        }
    }
}

impl Preprocessed {
    /// The levels of a value that is a category. `features` are the model's.
    pub fn levels<'a>(&self, value: usize, features: &'a [Feature]) -> Option<&'a [String]> {
        let feature = match value.checked_sub(features.len()) {
            None => value,
            Some(index) => match self.derived.get(index)? {
                Derivation::FillLevel { input, .. } => *input,
                _ => return None,
            },
        };
        match &features.get(feature)?.encoding {
            Encoding::Category { levels, .. } => Some(levels),
            Encoding::Number { .. } => None,
        }
    }

    /// How many levels a value has, if it is a category or a pair of them.
    pub fn n_levels(&self, value: usize, features: &[Feature]) -> Option<usize> {
        match self.derivation(value, features) {
            Some(Derivation::Pair { keys, .. }) => Some(keys.len()),
            _ => self.levels(value, features).map(<[String]>::len),
        }
    }

    /// The vocabulary of a value that is a `tf_idf`.
    pub fn vocabulary(&self, value: usize, features: &[Feature]) -> Option<&Vocabulary> {
        match self.derivation(value, features)? {
            Derivation::TfIdf { vocabulary, .. } => Some(vocabulary),
            _ => None,
        }
    }

    fn derivation(&self, value: usize, features: &[Feature]) -> Option<&Derivation> {
        self.derived.get(value.checked_sub(features.len())?)
    }

    /// Each value's name, such as `student=Yes`, `horsepower^2` or `TV:Radio`.
    pub fn names(&self, features: &[Feature], classes: &[String]) -> Vec<String> {
        let mut names: Vec<String> = features.iter().map(Feature::label).collect();
        for derivation in &self.derived {
            let name = match derivation {
                Derivation::Fill { input, .. } | Derivation::FillLevel { input, .. } => {
                    names[*input].clone()
                }
                Derivation::IsMissing { input } => format!("{} (missing)", names[*input]),
                Derivation::Indicator { input, level } => {
                    let levels = self.levels(*input, features).unwrap_or_default();
                    let level = levels.get(*level as usize).map_or("(missing)", |own| own);
                    format!("{}={level}", names[*input])
                }
                Derivation::Lookup { input, class, .. } => {
                    match class.and_then(|class| classes.get(class)) {
                        Some(class) => format!("{} (encoded for {class})", names[*input]),
                        None => format!("{} (encoded)", names[*input]),
                    }
                }
                Derivation::Power { input, degree } => format!("{}^{degree}", names[*input]),
                Derivation::Product { left, right } | Derivation::Pair { left, right, .. } => {
                    let short = |value: usize| names[value].chars().take(200).collect::<String>();
                    format!("{}:{}", short(*left), short(*right))
                }
                Derivation::Spline { input, number, .. } => {
                    format!("{} (spline {number})", names[*input])
                }
                Derivation::Quantile { input, .. } => format!("{} (quantile)", names[*input]),
                Derivation::Component { number, .. } => format!("PC{number}"),
                Derivation::TfIdf { input, .. } => names[*input].clone(),
                Derivation::Projection { input, name, .. } => format!("{} ({name})", names[*input]),
            };
            names.push(name);
        }
        names
    }

    /// The predictor's features, each under its name. A text's terms stand as its levels.
    pub fn features(&self, features: &[Feature], classes: &[String]) -> Vec<Feature> {
        let names = self.names(features, classes);
        let feature = |(&value, encoding): (&usize, &Encoding)| Feature {
            column: names[value].clone(),
            part: None,
            encoding: match self.vocabulary(value, features) {
                Some(vocabulary) => Encoding::Category {
                    levels: vocabulary.labels(),
                    counts: vocabulary.counts.clone(),
                    blanks: vocabulary.blanks,
                },
                None => encoding.clone(),
            },
        };
        let outputs = self.outputs.iter().zip(&self.encodings);
        outputs.map(feature).collect()
    }
}

impl Model {
    pub fn preprocessing(&self) -> Option<&Preprocessed> {
        match &self.predictor {
            Predictor::Pipeline(preprocessed) => Some(preprocessed),
            _ => None,
        }
    }

    /// The indices of the features that are read as text.
    pub fn text_features(&self) -> Vec<usize> {
        let derived = self
            .preprocessing()
            .into_iter()
            .flat_map(|own| &own.derived);
        let input = |derivation: &Derivation| match derivation {
            Derivation::TfIdf { input, .. } => Some(*input),
            _ => None,
        };
        derived.filter_map(input).collect()
    }

    /// The predictor behind any preprocessing.
    pub fn final_predictor(&self) -> &Predictor {
        self.preprocessing()
            .map_or(&self.predictor, |preprocessed| &preprocessed.predictor)
    }

    /// The features of [`Self::final_predictor`].
    pub fn final_features(&self) -> Cow<'_, [Feature]> {
        match self.preprocessing() {
            Some(own) => Cow::Owned(own.features(&self.features, &self.target.classes)),
            None => Cow::Borrowed(&self.features),
        }
    }
}
