//! The learners and the one list of their parameters, which drives validation, the page's forms and the docs.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use self::Preset::{Auto, Number};
use crate::recipe::Task;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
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
    /// A value as a number. `early_stopping` may also be written as a switch.
    pub fn number(&self, value: &Value) -> Option<f64> {
        match value {
            Value::Bool(on) if *self == EARLY_STOPPING => Some(if *on { 10.0 } else { 0.0 }),
            _ => value.as_f64(),
        }
    }

    /// Says what is wrong with one value, if anything is.
    pub fn check(&self, value: &Value) -> Result<(), String> {
        let number = self.number(value);
        let (fits, wanted) = match self.domain {
            Domain::Whole { min, max } => (
                number.is_some_and(|x| x.fract() == 0.0 && x >= min as f64 && x <= max as f64),
                format!("a whole number from {min} to the limit of {max}"),
            ),
            Domain::Real { min, max } => (
                number.is_some_and(|x| x >= min && x <= max),
                format!("a number from {min} to {max}"),
            ),
            Domain::Positive { max } => (
                number.is_some_and(|x| x > 0.0 && x <= max),
                format!("a number above 0, up to {max}"),
            ),
            Domain::Choice(choices) => (
                value.as_str().is_some_and(|text| choices.contains(&text)),
                format!("one of {}", choices.join(", ")),
            ),
        };
        if fits {
            Ok(())
        } else {
            Err(format!("`{}` must be {wanted}, not {value}.", self.name))
        }
    }
}

/// The most trees in a forest, or rounds of boosting.
pub const MAX_TREES: u64 = 10_000;
/// The most questions between a tree's root and a leaf.
pub const MAX_DEPTH: u64 = 100;

const fn param(name: &'static str, domain: Domain, default: Preset, help: &'static str) -> Param {
    Param {
        name,
        domain,
        default,
        help,
    }
}

const fn whole(min: u64, max: u64) -> Domain {
    Domain::Whole { min, max }
}

const fn real(min: f64, max: f64) -> Domain {
    Domain::Real { min, max }
}

const fn penalty(default: Preset) -> Param {
    param(
        "penalty",
        real(0.0, 1e12),
        default,
        "How hard the weights are pulled toward zero.",
    )
}

const fn max_iter(default: f64, help: &'static str) -> Param {
    param("max_iter", whole(1, 1_000_000), Number(default), help)
}

const fn tolerance(default: f64, help: &'static str) -> Param {
    param("tolerance", real(0.0, 1.0), Number(default), help)
}

const fn max_depth(default: Preset) -> Param {
    param(
        "max_depth",
        whole(1, MAX_DEPTH),
        default,
        "The most questions on the way to a leaf.",
    )
}

const fn min_leaf(default: &'static str) -> Param {
    param(
        "min_leaf",
        whole(1, 1_000_000_000),
        Auto(default),
        "The fewest training rows in a leaf.",
    )
}

const SHARE: Domain = Domain::Positive { max: 1.0 };
const L1_RATIO: Param = param(
    "l1_ratio",
    real(0.0, 1.0),
    Number(0.0),
    "0 shrinks all weights (ridge); 1 sets weak ones to zero (lasso).",
);
const MAX_BINS: Param = param(
    "max_bins",
    whole(2, 255),
    Number(255.0),
    "A number column is cut into at most this many ranges.",
);
const IMPURITY: Param = param(
    "impurity",
    Domain::Choice(&["gini", "entropy", "variance"]),
    Auto("gini for classes, variance for numbers"),
    "The measure of mixing that each question lowers.",
);
const EARLY_STOPPING: Param = param(
    "early_stopping",
    whole(0, MAX_TREES),
    Number(0.0),
    "Stop after this many rounds without gain on a tenth of the training rows, set aside. 0 is off.",
);

const LOGISTIC: &[Param] = &[
    penalty(Auto("1 / training rows")),
    L1_RATIO,
    max_iter(500.0, "The most steps of the optimiser."),
    tolerance(1e-4, "Stop once no weight's gradient is larger than this."),
];

const LINEAR: &[Param] = &[
    penalty(Number(0.0)),
    L1_RATIO,
    max_iter(1000.0, "The most passes of the optimiser over the weights."),
    tolerance(
        1e-6,
        "Stop once no weight moves by more than this share of the target's spread.",
    ),
];

const LINEAR_SGD: &[Param] = &[
    penalty(Number(1e-4)),
    L1_RATIO,
    max_iter(100.0, "The most passes over the rows."),
    tolerance(
        1e-4,
        "Stop after five passes that lower the objective by less than this share of it.",
    ),
    param(
        "step",
        Domain::Positive { max: 1e6 },
        Number(0.1),
        "Update t moves by step / sqrt(t) times the gradient.",
    ),
    param(
        "batch_size",
        whole(1, 1_000_000_000),
        Auto("1% of the rows, from 8 to 256"),
        "Rows for each update.",
    ),
];

const TREE: &[Param] = &[
    max_depth(Number(10.0)),
    MAX_BINS,
    min_leaf("1% of the rows, from 1 to 20"),
    IMPURITY,
];

const FOREST: &[Param] = &[
    param(
        "trees",
        whole(1, MAX_TREES),
        Number(100.0),
        "How many trees are averaged.",
    ),
    max_depth(Auto("as deep as needed")),
    MAX_BINS,
    min_leaf("1 for each 10,000 rows, rounded up"),
    param(
        "feature_fraction",
        SHARE,
        Auto("the square root of their number; a third for regression"),
        "The share of the features that each question chooses from.",
    ),
    IMPURITY,
];

const BOOSTING: &[Param] = &[
    param(
        "trees",
        whole(1, MAX_TREES),
        Number(100.0),
        "Rounds. Each adds a tree, or one per class past two classes.",
    ),
    param(
        "learning_rate",
        Domain::Positive { max: 2.0 },
        Number(0.1),
        "The share of each correction that is applied.",
    ),
    max_depth(Auto("as deep as needed")),
    param(
        "max_leaves",
        whole(2, 4096),
        Number(31.0),
        "The most leaves in a tree.",
    ),
    MAX_BINS,
    min_leaf("10% of the rows, from 1 to 20"),
    param(
        "l2",
        real(0.0, 1e12),
        Number(1.0),
        "How hard the leaves' values are pulled toward zero.",
    ),
    param(
        "subsample",
        SHARE,
        Number(1.0),
        "The share of the rows that each round sees.",
    ),
    EARLY_STOPPING,
];

const KNN: &[Param] = &[
    param(
        "k",
        whole(1, 1000),
        Number(5.0),
        "How many neighbours answer.",
    ),
    param(
        "weights",
        Domain::Choice(&["uniform", "distance"]),
        Preset::Choice("uniform"),
        "Whether nearer neighbours count for more.",
    ),
];

const NAIVE_BAYES: &[Param] = &[
    param(
        "alpha",
        Domain::Positive { max: 1e6 },
        Number(1.0),
        "Added to the count of each level in each class.",
    ),
    param(
        "var_smoothing",
        SHARE,
        Number(1e-9),
        "The share of a number column's variance added within each class.",
    ),
];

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

    /// What fitting it computes. P is the penalty on the weights.
    pub fn objective(self) -> &'static str {
        match self {
            Self::Logistic => {
                "Minimises the mean log loss + P by L-BFGS, or OWL-QN under L1. Past two classes it is multinomial."
            }
            Self::Linear => {
                "Minimises half the mean squared error + P: exactly without L1, also on collinear columns, and else by \
                 coordinate descent. Past 1,000 terms it uses L-BFGS."
            }
            Self::LinearSgd => {
                "Minimises half the mean squared error + P by mini-batch gradient descent."
            }
            Self::Tree => {
                "Each question is the one that lowers the impurity most. A leaf holds its rows' mean or shares."
            }
            Self::Forest => {
                "Each tree is grown as `tree` is, on a bootstrap sample and with a draw of the features at each question."
            }
            Self::Boosting => {
                "Minimises the squared error or the log loss by Newton steps, growing the best leaf first. A leaf's value \
                 is -`learning_rate` × G / (H + `l2`), for its rows' summed gradient G and curvature H."
            }
            Self::Knn => {
                "The distance is Euclidean over standard scores and one indicator for each level. The model holds the \
                 training rows."
            }
            Self::NaiveBayes => {
                "Fits a normal distribution to each number, and smoothed counts to each category, within each class."
            }
        }
    }

    pub fn suits(self, task: Task) -> bool {
        match self {
            Self::Logistic | Self::NaiveBayes => task == Task::Classification,
            Self::Linear | Self::LinearSgd => task == Task::Regression,
            Self::Tree | Self::Forest | Self::Boosting | Self::Knn => true,
        }
    }

    pub fn params(self) -> &'static [Param] {
        match self {
            Self::Logistic => LOGISTIC,
            Self::Linear => LINEAR,
            Self::LinearSgd => LINEAR_SGD,
            Self::Tree => TREE,
            Self::Forest => FOREST,
            Self::Boosting => BOOSTING,
            Self::Knn => KNN,
            Self::NaiveBayes => NAIVE_BAYES,
        }
    }

    fn words(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Logistic => (
                "logistic",
                "Logistic regression",
                "Adds up a weight for each column and turns the sum into a probability.",
            ),
            Self::Linear => (
                "linear",
                "Linear regression",
                "Adds up a weight for each column.",
            ),
            Self::LinearSgd => (
                "linear_sgd",
                "Linear regression by SGD",
                "Linear regression, fitted in small steps on batches of rows.",
            ),
            Self::Tree => (
                "tree",
                "Decision tree",
                "One flow chart of yes-or-no questions.",
            ),
            Self::Forest => (
                "forest",
                "Random forest",
                "Averages many trees, each grown on a different draw of the rows.",
            ),
            Self::Boosting => (
                "boosting",
                "Gradient boosting",
                "Adds small trees one by one, each correcting those before it.",
            ),
            Self::Knn => (
                "knn",
                "Nearest neighbours",
                "Answers as the most similar training rows do.",
            ),
            Self::NaiveBayes => (
                "naive_bayes",
                "Naive Bayes",
                "Multiplies the evidence from each column, as if they were independent.",
            ),
        }
    }
}
