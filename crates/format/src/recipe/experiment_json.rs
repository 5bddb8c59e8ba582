//! An experiment as JSON has it.

use indexmap::IndexMap;
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

use super::options::{REFERENCE, Selection};
use super::{ClassWeight, Experiment, Params, RandomSearch, Threshold, preprocess};
use crate::learner::Learner;
use crate::metric::Metric;
use crate::task::Task;

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct ExperimentJson {
    name: String,
    /// Absent for a learner that needs none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    target: Option<String>,
    learner: Learner,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    task: Option<Task>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    features: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    metric: Option<Metric>,
    #[serde(
        default,
        deserialize_with = "label",
        skip_serializing_if = "Option::is_none"
    )]
    positive: Option<String>,
    /// Fitted on each fold's training rows. A list of numbers or words is swept.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    preprocess: Params,
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    params: Params,
    /// Fit with no penalty, and report standard errors, p-values and intervals.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    inference: bool,
    /// A column's reference level. By default it is the first in natural order.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    reference: Params,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    selection: Option<Selection>,
    /// A column of known labels, to compare the clusters with.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    compare_with: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    search: Option<RandomSearch>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    class_weight: Option<ClassWeight>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    threshold: Option<Threshold>,
    /// Once evaluated, the model is fitted again on training and test rows together.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    refit_all: bool,
}

impl From<ExperimentJson> for Experiment {
    fn from(json: ExperimentJson) -> Self {
        let mut experiment = Self {
            name: json.name,
            target: json.target.unwrap_or_default(),
            learner: json.learner,
            task: json.task,
            features: json.features,
            metric: json.metric,
            positive: json.positive,
            params: Params::new(),
            search: json.search,
            class_weight: json.class_weight,
            threshold: json.threshold,
            refit_all: json.refit_all,
        };
        for (key, value) in json.preprocess {
            experiment.set_preprocess(&key, Some(value));
        }
        if json.inference {
            experiment.request_inference();
        }
        if !json.reference.is_empty() {
            let levels = json.reference.into_iter().collect();
            experiment.params.insert(REFERENCE.to_owned(), levels);
        }
        experiment.set_selection(json.selection);
        experiment.set_compare_with(json.compare_with.as_deref());
        experiment.params.extend(json.params);
        experiment
    }
}

impl From<Experiment> for ExperimentJson {
    fn from(experiment: Experiment) -> Self {
        let of_preprocess = |(name, value): (&String, &Value)| {
            let key = name.strip_prefix(preprocess::PREFIX)?;
            Some((key.to_owned(), value.clone()))
        };
        let reference = experiment.params.get(REFERENCE).and_then(Value::as_object);
        let has_target =
            experiment.learner.capabilities().needs_target || !experiment.target.is_empty();
        Self {
            preprocess: experiment.params.iter().filter_map(of_preprocess).collect(),
            params: experiment.learner_params(),
            inference: experiment.has_inference(),
            reference: reference.cloned().into_iter().flatten().collect(),
            selection: experiment.selection(),
            compare_with: experiment.compare_with().map(str::to_owned),
            name: experiment.name,
            target: has_target.then_some(experiment.target),
            learner: experiment.learner,
            task: experiment.task,
            features: experiment.features,
            metric: experiment.metric,
            positive: experiment.positive,
            search: experiment.search,
            class_weight: experiment.class_weight,
            threshold: experiment.threshold,
            refit_all: experiment.refit_all,
        }
    }
}

/// A class may be written as `1` or `true` as well as in quotes.
fn label<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<String>, D::Error> {
    match Value::deserialize(deserializer)? {
        Value::Null => Ok(None),
        Value::String(text) => Ok(Some(text)),
        Value::Bool(flag) => Ok(Some(flag.to_string())),
        Value::Number(number) => Ok(number.as_f64().map(|number| number.to_string())),
        _ => Err(serde::de::Error::custom(
            "`positive` is the name of one class",
        )),
    }
}
