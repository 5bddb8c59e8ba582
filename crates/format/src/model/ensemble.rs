//! The fitted numbers of the models that combine others.

use serde::{Deserialize, Serialize};

use super::{Encoding, Linear, Predictor, Tree};

/// Of the trees' leaves in ascending order, the prediction is the first at which their weights
/// reach half of the total.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct WeightedMedian {
    pub trees: Vec<Tree>,
    pub weights: Vec<f64>,
}

/// Without a `final_estimator`, the prediction is the mean of the members' numbers or
/// probabilities.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Combination {
    pub members: Vec<FittedMember>,
    /// Its terms are each member's outputs in turn: the prediction, the second of two classes'
    /// probability, or every class's probability.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub final_estimator: Option<Linear>,
}

/// It shares the model's features and their levels.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct FittedMember {
    /// For each feature that is a number, the mean and the scale of this member's standard scores.
    pub scalings: Vec<[f64; 2]>,
    pub predictor: Predictor,
}

impl FittedMember {
    pub fn new(scalings: Vec<[f64; 2]>, predictor: Predictor) -> Self {
        Self {
            scalings,
            predictor,
        }
    }

    /// Turns the model's encodings into this member's.
    pub fn rescale<'a>(&self, encodings: impl IntoIterator<Item = &'a mut Encoding>) {
        let numbers = encodings.into_iter().filter(|one| !one.is_category());
        for (encoding, &own) in numbers.zip(&self.scalings) {
            if let Encoding::Number { mean, scale, .. } = encoding {
                [*mean, *scale] = own;
            }
        }
    }
}
