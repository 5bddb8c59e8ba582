//! The learners and the one list of their parameters, which drives validation, the page's forms and the docs.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::recipe::Task;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Learner {
    Logistic,
    Linear,
    LinearSgd,
    Tree,
    Forest,
    Boosting,
    Knn,
    NaiveBayes,
}

/// The values that a parameter takes. Bounds are inclusive, but for `Positive`'s zero.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Domain {
    Whole { min: u64, max: u64 },
    Real { min: f64, max: f64 },
    Positive { max: f64 },
    Choice(&'static [&'static str]),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Preset {
    Number(f64),
    Choice(&'static str),
    /// Depends on the data or is switched off, as these words say.
    Auto(&'static str),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Param {
    pub name: &'static str,
    pub domain: Domain,
    pub default: Preset,
    /// One line of plain help.
    pub help: &'static str,
}

impl Param {
    /// Says what is wrong with one value, if anything is.
    pub fn check(&self, value: &Value) -> Result<(), String> {
        let number = value.as_f64();
        let (fits, wanted) = match self.domain {
            Domain::Whole { min, max } => (
                number.is_some_and(|x| x.fract() == 0.0 && x >= min as f64 && x <= max as f64),
                format!("a whole number from {min} to the limit of {max}"),
            ),
            Domain::Real { min, max } => {
                (number.is_some_and(|x| x >= min && x <= max), format!("a number from {min} to {max}"))
            }
            Domain::Positive { max } => {
                (number.is_some_and(|x| x > 0.0 && x <= max), format!("a number above 0, up to {max}"))
            }
            Domain::Choice(choices) => {
                (value.as_str().is_some_and(|text| choices.contains(&text)), format!("one of {}", choices.join(", ")))
            }
        };
        if fits { Ok(()) } else { Err(format!("`{}` must be {wanted}, not {value}.", self.name)) }
    }
}

impl Learner {
    pub const ALL: [Self; 8] = [
        Self::Logistic,
        Self::Linear,
        Self::LinearSgd,
        Self::Tree,
        Self::Forest,
        Self::Boosting,
        Self::Knn,
        Self::NaiveBayes,
    ];

    /// Its key in a recipe.
    pub fn name(self) -> &'static str {
        self.words().0
    }

    pub fn title(self) -> &'static str {
        self.words().1
    }

    /// One line on what it does.
    pub fn summary(self) -> &'static str {
        self.words().2
    }

    pub fn suits(self, task: Task) -> bool {
        match self {
            Self::Logistic | Self::NaiveBayes => task == Task::Classification,
            Self::Linear | Self::LinearSgd => task == Task::Regression,
            Self::Tree | Self::Forest | Self::Boosting | Self::Knn => true,
        }
    }

    pub fn params(self) -> &'static [Param] {
        &[]
    }

    fn words(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Logistic => (
                "logistic",
                "Logistic regression",
                "Adds up a weight for each column and turns the sum into a probability.",
            ),
            Self::Linear => ("linear", "Linear regression", "Adds up a weight for each column."),
            Self::LinearSgd => (
                "linear_sgd",
                "Linear regression by SGD",
                "Linear regression, fitted in small steps on batches of rows.",
            ),
            Self::Tree => ("tree", "Decision tree", "One flow chart of yes-or-no questions."),
            Self::Forest => {
                ("forest", "Random forest", "Averages many trees, each grown on a different draw of the rows.")
            }
            Self::Boosting => {
                ("boosting", "Gradient boosting", "Adds small trees one by one, each correcting those before it.")
            }
            Self::Knn => ("knn", "Nearest neighbours", "Answers as the most similar training rows do."),
            Self::NaiveBayes => {
                ("naive_bayes", "Naive Bayes", "Multiplies the evidence from each column, as if they were independent.")
            }
        }
    }
}
