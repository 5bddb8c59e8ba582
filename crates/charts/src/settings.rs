//! An experiment's parameters and split, in words.

use serde_json::Value;
use tablab_format::learner::{Param, ParamDefault};
use tablab_format::recipe::preprocess::{self, Interactions};
use tablab_format::recipe::{Folds, Params, SplitKeys, options};
use tablab_format::report::{DETAILS_KEY, ExperimentReport};

use crate::text;

/// A parameter's key as words, such as "max depth".
pub fn param_words(name: &str) -> String {
    let key = name.strip_prefix(preprocess::PREFIX).unwrap_or(name);
    key.replace('_', " ")
}

pub fn param_text(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(values) => values.iter().map(param_text).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

pub fn params_text(params: &Params) -> String {
    let shown = params.iter().filter(|(name, _)| *name != DETAILS_KEY);
    let texts: Vec<String> = shown.map(|(name, value)| setting(name, value)).collect();
    texts.join(", ")
}

/// One parameter or option, such as `degree 1 or 2` or `interactions TV:Radio`.
fn setting(name: &str, value: &Value) -> String {
    let words = param_words(name);
    let name = name.strip_prefix(preprocess::PREFIX).unwrap_or(name);
    let text = match (value, Interactions::from_value(value)) {
        (Value::Bool(true), _) if name != "early_stopping" => return words,
        (_, Ok(Interactions::Pairs(pairs))) if name == preprocess::INTERACTIONS => {
            let products: Vec<String> = pairs.iter().map(|pair| pair.join(":")).collect();
            products.join(" ")
        }
        _ if name == preprocess::TEXT => param_text(value),
        (Value::Object(entries), _) if options::is_option(name) => {
            let entry = |(key, value)| format!("{key}={}", param_text(value));
            entries.iter().map(entry).collect::<Vec<_>>().join(" ")
        }
        (Value::Array(values), _) if values.len() > 8 && values[0].is_number() => {
            let last = &values[values.len() - 1];
            format!("at {} values from {} to {last}", values.len(), values[0])
        }
        _ => param_text(value).replace(", ", " or "),
    };
    format!("{words} {text}")
}

/// Every parameter of the learner: those that were set, and then the defaults.
pub fn all_params_text(report: &ExperimentReport) -> String {
    let is_fixed_by_inference = options::has_inference(&report.params);
    let default = |param: &Param| {
        let value = match param.default {
            _ if is_fixed_by_inference || report.params.contains_key(param.name) => return None,
            ParamDefault::Number(number) => text::number(number),
            ParamDefault::Choice(choice) => choice.to_owned(),
            ParamDefault::Auto(words) => format!("({words})"),
        };
        Some(format!("{} {value}", param_words(param.name)))
    };
    let defaults = Vec::from_iter(report.learner.params().iter().filter_map(default)).join(", ");
    match (params_text(&report.params), defaults) {
        (given, defaults) if given.is_empty() && defaults.is_empty() => "None".to_owned(),
        (given, defaults) if defaults.is_empty() => given,
        (given, defaults) if given.is_empty() => format!("By default: {defaults}"),
        (given, defaults) => format!("{given}. By default: {defaults}"),
    }
}

/// How the rows are held out, as a sentence.
pub fn split_text(split: &SplitKeys) -> String {
    let sample = text::percent(split.sample);
    let train = text::percent(split.train);
    let training = match (&split.test, &split.test_file) {
        (Some(condition), _) => format!("those where {condition} test, and the rest train"),
        (_, Some(file)) => format!("those of {file} test, and the rest train"),
        _ => match &split.time {
            Some(time) => format!("the earliest {train} by {time} train"),
            None => format!("{train} of those train"),
        },
    };
    let group = |column| format!(" Rows of one {column} stay together.");
    let group = split.group.as_ref().map(group).unwrap_or_default();
    let folds = match split.folds {
        Folds::Count(count) => format!("in {}", text::counted(count as usize, "fold")),
        Folds::Rule(_) => "leaving one out at a time".to_owned(),
    };
    format!(
        "{sample} of the rows are used; {training}, {folds}.{group} Seed {}.",
        split.seed
    )
}
