//! Limits, and the parameters that several learners share.

use super::param::ParamDefault::{Auto, Number};
use super::param::{Domain, Param, ParamDefault};

/// The most trees in a forest, or rounds of boosting.
pub const MAX_TREES: u64 = 10_000;
/// The most splits between a tree's root and a leaf.
pub const MAX_DEPTH: u64 = 100;

pub const fn param(
    name: &'static str,
    domain: Domain,
    default: ParamDefault,
    help: &'static str,
) -> Param {
    Param {
        name,
        domain,
        default,
        help,
    }
}

pub const fn whole(min: u64, max: u64) -> Domain {
    Domain::Whole { min, max }
}

pub const fn real(min: f64, max: f64) -> Domain {
    Domain::Real { min, max }
}

pub const fn penalty(default: ParamDefault) -> Param {
    param(
        "penalty",
        real(0.0, 1e12),
        default,
        "Regularisation: how hard the weights are pulled toward zero.",
    )
}

pub const fn max_iter(default: f64, help: &'static str) -> Param {
    param("max_iter", whole(1, 1_000_000), Number(default), help)
}

pub const fn tolerance(default: f64, help: &'static str) -> Param {
    param("tolerance", real(0.0, 1.0), Number(default), help)
}

pub const fn max_depth(default: ParamDefault) -> Param {
    param(
        "max_depth",
        whole(1, MAX_DEPTH),
        default,
        "The most splits on the way from the root to a leaf.",
    )
}

pub const fn min_leaf(default: &'static str) -> Param {
    param(
        "min_leaf",
        whole(1, 1_000_000_000),
        Auto(default),
        "The fewest training rows in a leaf.",
    )
}

pub const SHARE: Domain = Domain::Positive { max: 1.0 };
pub const L1_RATIO: Param = param(
    "l1_ratio",
    real(0.0, 1.0),
    Number(0.0),
    "0 shrinks all weights (ridge); 1 sets weak ones to zero (lasso).",
);
pub const MAX_BINS: Param = param(
    "max_bins",
    whole(2, 255),
    Number(255.0),
    "A number column is cut into at most this many bins.",
);
pub const IMPURITY: Param = param(
    "impurity",
    Domain::Choice(&["gini", "entropy", "variance"]),
    Auto("gini for classes, variance for numbers"),
    "The measure of mixing that each split lowers.",
);
pub const EARLY_STOPPING: Param = param(
    "early_stopping",
    whole(0, MAX_TREES),
    Number(0.0),
    "Stop after this many rounds without a lower loss on a validation set, a tenth of the training \
     rows that follows the split's groups or time. 0 is off.",
);
pub const SPLITTER: Param = param(
    "splitter",
    Domain::Choice(&["best", "random"]),
    ParamDefault::Choice("best"),
    "Whether a split tries all the thresholds of a number, or one that is drawn at random.",
);
