//! An experiment's keys that are not the learner's parameters, but are kept among them.
//!
//! A new field of [`Experiment`] would break the struct literals of released programs. In JSON each
//! is a key of its own. Each candidate, and so each model file, carries them in its `params`.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::preprocess::{self, Interactions};
use super::{Experiment, Params};
use crate::learner::{EFFORT, ParamDefault};

pub const INFERENCE: &str = "inference";
pub const REFERENCE: &str = "reference";
pub const SELECTION: &str = "selection";
pub const COMPARE_WITH: &str = "compare_with";

/// Whether a name among the parameters is `preprocess.KEY` or one of this module's.
pub fn is_option(name: &str) -> bool {
    name.starts_with(preprocess::PREFIX)
        || [INFERENCE, REFERENCE, SELECTION, COMPARE_WITH].contains(&name)
}

/// Stepwise selection: features are added or removed one at a time, while that helps.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Selection {
    pub direction: Direction,
    #[serde(default)]
    pub criterion: Criterion,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    Forward,
    Backward,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Criterion {
    #[default]
    Aic,
    Bic,
    /// The mean deviance of held-out rows, in five folds of the training rows.
    Cv,
}

impl Selection {
    pub fn new(direction: Direction, criterion: Criterion) -> Self {
        Self {
            direction,
            criterion,
        }
    }

    pub fn from_params(params: &Params) -> Option<Self> {
        let given = params.get(SELECTION)?;
        let direction = match given["direction"].as_str()? {
            "forward" => Direction::Forward,
            "backward" => Direction::Backward,
            _ => return None,
        };
        let criterion = match given["criterion"].as_str() {
            None | Some("aic") => Criterion::Aic,
            Some("bic") => Criterion::Bic,
            Some("cv") => Criterion::Cv,
            Some(_) => return None,
        };
        Some(Self::new(direction, criterion))
    }
}

pub fn has_inference(params: &Params) -> bool {
    params.get(INFERENCE) == Some(&Value::Bool(true))
}

/// Each column that has a chosen reference level, with that level.
pub fn reference_levels(params: &Params) -> IndexMap<String, String> {
    let given = params.get(REFERENCE).and_then(Value::as_object);
    let level = |(column, level): (&String, &Value)| {
        let text = level.as_str().map(str::to_owned);
        (column.clone(), text.unwrap_or_else(|| level.to_string()))
    };
    given.into_iter().flatten().map(level).collect()
}

impl Experiment {
    fn set_option(&mut self, name: &str, value: Option<Value>) {
        match value {
            Some(value) => _ = self.params.insert(name.to_owned(), value),
            None => _ = self.params.shift_remove(name),
        }
    }

    /// The parameters of the learner itself.
    pub fn learner_params(&self) -> Params {
        let mut params = self.params.clone();
        params.retain(|name, _| !is_option(name));
        params
    }

    /// After a change of learner: drops its parameters, and the options that the new one lacks.
    pub fn reset_learner_params(&mut self) {
        let capabilities = self.learner.capabilities();
        self.params.retain(|name, _| match name.as_str() {
            INFERENCE | REFERENCE | SELECTION => capabilities.has_inference,
            COMPARE_WITH => capabilities.finds_clusters,
            _ => is_option(name),
        });
    }

    /// The value of a key of `preprocess`, or a list of them to sweep.
    pub fn preprocess(&self, key: &str) -> Option<&Value> {
        preprocess::get(&self.params, key)
    }

    pub fn set_preprocess(&mut self, key: &str, value: Option<Value>) {
        self.set_option(&preprocess::param_name(key), value);
    }

    pub fn interactions(&self) -> Option<Interactions> {
        Interactions::from_value(self.preprocess(preprocess::INTERACTIONS)?).ok()
    }

    pub fn set_interactions(&mut self, interactions: Option<&Interactions>) {
        let value = interactions.map(Interactions::to_value);
        self.set_preprocess(preprocess::INTERACTIONS, value);
    }

    /// The columns that it names as text.
    pub fn text_columns(&self) -> Vec<String> {
        let given = self.preprocess(preprocess::TEXT);
        let columns = given.and_then(|given| preprocess::text_columns(given).ok());
        columns.unwrap_or_default()
    }

    /// With none, a learner that finds text columns reads none.
    pub fn set_text_columns(&mut self, columns: &[String]) {
        let is_stated = !columns.is_empty() || self.learner.capabilities().chooses_members;
        self.set_preprocess(preprocess::TEXT, is_stated.then(|| columns.into()));
    }

    /// `None` if its learner takes no effort, or if that is swept.
    pub fn effort(&self) -> Option<u32> {
        match (self.params.get(EFFORT), self.learner.param(EFFORT)?.default) {
            (Some(given), _) => given.as_f64().map(|effort| effort as u32),
            (None, ParamDefault::Number(effort)) => Some(effort as u32),
            (None, _) => None,
        }
    }

    pub fn set_effort(&mut self, effort: u32) {
        self.set_option(EFFORT, Some(effort.into()));
    }

    pub fn has_inference(&self) -> bool {
        has_inference(&self.params)
    }

    /// Keeps the keys that inference does not take, so that they are refused and not passed over.
    pub fn request_inference(&mut self) {
        self.set_option(INFERENCE, Some(Value::Bool(true)));
    }

    /// Inference takes no parameters, class weights or text, so turning it on drops them.
    pub fn set_inference(&mut self, is_on: bool) {
        if is_on {
            self.params.retain(|name, _| is_option(name));
            self.class_weight = None;
            self.set_preprocess(preprocess::TEXT, None);
        } else {
            self.set_option(REFERENCE, None);
            self.set_selection(None);
        }
        self.set_option(INFERENCE, is_on.then_some(Value::Bool(true)));
    }

    pub fn reference_levels(&self) -> IndexMap<String, String> {
        reference_levels(&self.params)
    }

    /// `None` is the first level in natural order.
    pub fn set_reference_level(&mut self, column: &str, level: Option<&str>) {
        let mut levels = self.reference_levels();
        match level {
            Some(level) => _ = levels.insert(column.to_owned(), level.to_owned()),
            None => _ = levels.shift_remove(column),
        }
        let value = (!levels.is_empty()).then(|| levels.into_iter().collect());
        self.set_option(REFERENCE, value);
    }

    pub fn selection(&self) -> Option<Selection> {
        Selection::from_params(&self.params)
    }

    pub fn set_selection(&mut self, selection: Option<Selection>) {
        self.set_option(SELECTION, selection.map(|selection| json!(selection)));
    }

    /// The column of known labels that a clustering is compared with.
    pub fn compare_with(&self) -> Option<&str> {
        self.params.get(COMPARE_WITH)?.as_str()
    }

    pub fn set_compare_with(&mut self, column: Option<&str>) {
        self.set_option(COMPARE_WITH, column.map(Value::from));
    }
}
