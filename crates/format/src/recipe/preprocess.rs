//! An experiment's `preprocess`: what is fitted on each fold's training rows, before the learner.
//!
//! Its keys are kept among the parameters as `preprocess.KEY`, as in a scikit-learn grid, so they
//! are swept, reported and stored as parameters are.

use serde_json::Value;

use super::Params;
use crate::learner::ParamDefault::Auto;
use crate::learner::{Domain, Param};

pub const PREFIX: &str = "preprocess.";

/// The keys that take a number or a word, a list of which is swept. Names lack the [`PREFIX`].
pub const PARAMS: &[Param] = &[
    Param {
        name: "select",
        domain: Domain::Whole {
            min: 1,
            max: 100_000,
        },
        default: Auto("all columns"),
        help: "Keep this many columns: those with the most mutual information with the target.",
    },
    Param {
        name: "impute",
        domain: Domain::Choice(&["mean", "median", "most_frequent", "drop_rows"]),
        default: Auto("the mean; trees and naive Bayes need none"),
        help: "What fills a missing number. `most_frequent` fills categories too.",
    },
    Param {
        name: "categories",
        domain: Domain::Choice(&["one_hot", "ordinal", "target", "ordered_target"]),
        default: Auto("as the learner takes them"),
        help: "A level becomes an indicator, its place in natural order, or its mean target: in \
               the other folds, or if ordered in the rows before it.",
    },
    Param {
        name: "category_pairs",
        domain: Domain::Whole { min: 1, max: 200 },
        default: Auto("none"),
        help: "Add the ordered mean target of this many pairs of categories: those that tell most.",
    },
    Param {
        name: "degree",
        domain: Domain::Whole { min: 1, max: 20 },
        default: Auto("1"),
        help: "Add the powers of each number, up to this one.",
    },
    Param {
        name: "splines",
        domain: Domain::Whole { min: 2, max: 50 },
        default: Auto("none"),
        help: "Knots of a natural cubic spline of each number, the two ends included.",
    },
    Param {
        name: "scale",
        domain: Domain::Choice(&["standard", "min_max", "quantile", "none"]),
        default: Auto("standard"),
        help: "A number becomes a standard score, a share of its range, or its quantile.",
    },
    Param {
        name: "pca",
        domain: Domain::Whole { min: 1, max: 1000 },
        default: Auto("none"),
        help: "Replace the features with this many principal components.",
    },
];

/// The keys that are true or false, each with its help. A list of both is swept.
pub const SWITCHES: [(&str, &str); 2] = [
    (
        MISSING_INDICATOR,
        "Add a flag for each column that has missing values.",
    ),
    (
        LOG_TARGET,
        "Fit the target's logarithm. Predictions and scores stay in its own units.",
    ),
];

pub const MISSING_INDICATOR: &str = "missing_indicator";
pub const LOG_TARGET: &str = "log_target";
/// Pairs of columns, or `"all"`. It is never swept.
pub const INTERACTIONS: &str = "interactions";
/// The columns that are read as words. It is never swept.
pub const TEXT: &str = "text";

/// Whether a list is one value of this key. Else it is the values of a sweep.
pub fn takes_a_list(key: &str) -> bool {
    key == INTERACTIONS || key == TEXT
}

/// The columns that a value of [`TEXT`] names: a list of them, or one.
pub fn text_columns(value: &Value) -> Result<Vec<String>, String> {
    let names = value
        .as_array()
        .map_or(std::slice::from_ref(value), Vec::as_slice);
    let name = |name: &Value| name.as_str().map(str::to_owned);
    let names: Option<Vec<String>> = names.iter().map(name).collect();
    names.ok_or_else(|| format!(r#"`text` is a list of columns, such as ["review"], not {value}."#))
}

/// A key's name among the parameters.
pub fn param_name(key: &str) -> String {
    format!("{PREFIX}{key}")
}

/// The value that `params` give to a key.
pub fn get<'a>(params: &'a Params, key: &str) -> Option<&'a Value> {
    params.get(&param_name(key))
}

pub fn keys() -> impl Iterator<Item = &'static str> {
    let params = PARAMS.iter().map(|param| param.name);
    params.chain([MISSING_INDICATOR, LOG_TARGET, INTERACTIONS, TEXT])
}

/// Says what is wrong with a key, or with one value of it.
pub fn check(key: &str, value: &Value) -> Result<(), String> {
    if let Some(param) = PARAMS.iter().find(|param| param.name == key) {
        return param.check(value);
    }
    match key {
        MISSING_INDICATOR | LOG_TARGET if value.is_boolean() => Ok(()),
        MISSING_INDICATOR | LOG_TARGET => Err(format!("`{key}` is true or false, not {value}.")),
        INTERACTIONS => Interactions::from_value(value).map(drop),
        TEXT => text_columns(value).map(drop),
        _ => {
            let hint = crate::suggest::hint(key, keys());
            Err(format!("`{key}` is not a key of `preprocess`. {hint}"))
        }
    }
}

/// The pairs of columns whose products are added.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Interactions {
    All,
    Pairs(Vec<[String; 2]>),
}

impl Interactions {
    pub fn from_value(value: &Value) -> Result<Self, String> {
        if value == "all" {
            return Ok(Self::All);
        }
        let pair = |pair: &Value| match &pair.as_array()?[..] {
            [Value::String(left), Value::String(right)] => Some([left.clone(), right.clone()]),
            _ => None,
        };
        let pairs = value
            .as_array()
            .and_then(|pairs| pairs.iter().map(pair).collect());
        pairs.map(Self::Pairs).ok_or_else(|| {
            format!(
                r#"`interactions` is "all", or pairs of columns such as [["TV", "Radio"]], not {value}."#
            )
        })
    }

    pub fn to_value(&self) -> Value {
        match self {
            Self::All => "all".into(),
            Self::Pairs(pairs) => pairs.iter().map(|pair| Value::from(&pair[..])).collect(),
        }
    }
}
