//! The fitted numbers of the models that combine others.

use serde::{Deserialize, Serialize};

use super::{Encoding, Linear, Predictor, Tree};
use crate::learner::Learner;
use crate::recipe::Params;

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
/// probabilities, by their `weights` if there are any.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Combination {
    pub members: Vec<FittedMember>,
    /// Its terms are each member's outputs in turn: the prediction, the second of two classes'
    /// probability, or every class's probability.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub final_estimator: Option<Linear>,
    /// One for each member. They add up to 1.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub weights: Vec<f64>,
    /// What the members were chosen from. It plays no part in a prediction.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub trials: Vec<Trial>,
}

/// A model that was tried as a member.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Trial {
    pub title: String,
    pub learner: Learner,
    pub params: Params,
    /// Its log loss or RMSE on the inner folds. `None` if it could not be fitted.
    pub loss: Option<f64>,
    /// Its share of the blend, which is 0 if it was not kept.
    pub weight: f64,
}

impl Trial {
    /// With no result yet.
    pub fn new(title: String, learner: Learner, params: Params) -> Self {
        Self {
            title,
            learner,
            params,
            loss: None,
            weight: 0.0,
        }
    }
}

/// It shares the model's features and their levels.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct FittedMember {
    /// The indices of its features, if it does not take them all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inputs: Option<Vec<usize>>,
    /// For each of its features that is a number, the mean and the scale of its standard scores.
    pub scalings: Vec<[f64; 2]>,
    pub predictor: Predictor,
}

impl FittedMember {
    pub fn new(scalings: Vec<[f64; 2]>, predictor: Predictor) -> Self {
        Self {
            inputs: None,
            scalings,
            predictor,
        }
    }

    /// Its own entries of a list that has one for each of the model's features.
    pub fn select<T: Clone>(&self, all: &[T]) -> Vec<T> {
        match &self.inputs {
            Some(inputs) => inputs.iter().map(|&input| all[input].clone()).collect(),
            None => all.to_vec(),
        }
    }

    /// Turns the model's encodings of this member's features into its own.
    pub fn rescale<'a>(&self, encodings: impl IntoIterator<Item = &'a mut Encoding>) {
        let numbers = encodings.into_iter().filter(|one| !one.is_category());
        for (encoding, &own) in numbers.zip(&self.scalings) {
            if let Encoding::Number { mean, scale, .. } = encoding {
                [*mean, *scale] = own;
            }
        }
    }
}
