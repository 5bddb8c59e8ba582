//! What to train, and how to hold rows out to evaluate it.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::experiment_json::ExperimentJson;
use crate::learner::Learner;
use crate::metric::Metric;
use crate::task::Task;

/// Parameters by name. In a recipe, a list is swept.
pub type Params = IndexMap<String, Value>;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Split"))]
#[serde(from = "super::SplitKeys", into = "super::SplitKeys")]
pub struct SplitOptions {
    pub sample: f64,
    pub train: f64,
    /// 0 for none, or [`Self::LEAVE_ONE_OUT`].
    pub folds: u32,
    pub seed: u64,
    /// Rows that share this column's value stay on one side of every split. This field also holds
    /// the keys that have none of their own: see [`Self::keys`] and [`Self::edit`].
    pub group: Option<String>,
    /// Models train on this column's past and are evaluated on its future.
    pub time: Option<String>,
}

impl Default for SplitOptions {
    fn default() -> Self {
        Self {
            sample: 1.0,
            train: 0.75,
            folds: 5,
            seed: 1,
            group: None,
            time: None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Weighting {
    /// Each class weighs the same in total.
    Balanced,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(
    untagged,
    expecting = "`class_weight` is \"balanced\", or a weight for each class by name"
)]
pub enum ClassWeight {
    Rule(Weighting),
    ByClass(IndexMap<String, f64>),
}

/// The probability from which a row is called positive.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(
    untagged,
    expecting = "`threshold` is a probability, or a metric to choose it by, such as \"f1\""
)]
pub enum Threshold {
    Fixed(f64),
    /// The one that does best by this metric on the out-of-fold scores.
    BestFor(Metric),
}

/// Random search: at most `budget` candidates are drawn from the grid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Search"))]
#[serde(deny_unknown_fields)]
pub struct RandomSearch {
    pub budget: u32,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(from = "ExperimentJson", into = "ExperimentJson")]
pub struct Experiment {
    pub name: String,
    /// Empty for a learner that needs none.
    pub target: String,
    pub learner: Learner,
    pub task: Option<Task>,
    pub features: Option<Vec<String>>,
    pub metric: Option<Metric>,
    pub positive: Option<String>,
    /// It also holds `preprocess` and the other [`options`](super::options).
    pub params: Params,
    pub search: Option<RandomSearch>,
    pub class_weight: Option<ClassWeight>,
    pub threshold: Option<Threshold>,
    /// Once evaluated, the model is fitted again on training and test rows together.
    pub refit_all: bool,
}

impl Experiment {
    pub fn new(name: &str, target: &str, learner: Learner) -> Self {
        Self {
            name: name.to_owned(),
            target: target.to_owned(),
            learner,
            task: None,
            features: None,
            metric: None,
            positive: None,
            params: Params::new(),
            search: None,
            class_weight: None,
            threshold: None,
            refit_all: false,
        }
    }

    /// Adds the learner's initial sweep, unless its parameter is set. A sweep needs folds.
    pub fn add_initial_sweep(&mut self, split: &SplitOptions) {
        let can_sweep = split.folds > 0 && !self.has_inference();
        if let Some(sweep) = self.learner.initial_sweep().filter(|_| can_sweep) {
            let entry = self.params.entry(sweep.param.to_owned());
            entry.or_insert_with(|| sweep.to_value());
        }
    }

    /// The parameter that holds the learner's initial sweep, if the user has not changed it.
    pub fn initial_sweep_param(&self) -> Option<&'static str> {
        let sweep = self.learner.initial_sweep()?;
        (*self.params.get(sweep.param)? == sweep.to_value()).then_some(sweep.param)
    }

    /// Sets the task, and drops what only suited another. A linear model stays a linear model.
    pub fn set_task(&mut self, task: Option<Task>) {
        self.task = task;
        self.metric = None;
        self.positive = None;
        self.threshold = None;
        self.class_weight = None;
        let Some(task) = task.filter(|_| self.learner.capabilities().needs_target) else {
            return;
        };
        if task == Task::Classification {
            self.set_preprocess(super::preprocess::LOG_TARGET, None);
        }
        if !self.learner.suits(task) {
            [self.learner, ..] = Learner::defaults(task);
            self.reset_learner_params();
        }
        if let Some(param) = self.learner.member_param() {
            param.retain_suited(&mut self.params, task);
        }
        for param in self.learner.params() {
            if param.choices_for(task).is_some() {
                self.params.shift_remove(param.name);
            }
        }
    }
}
