//! What is known of a learner without fitting it.

use serde_json::Value;

use super::param::Param;
use crate::task::Task;

pub struct LearnerInfo {
    pub name: &'static str,
    pub title: &'static str,
    pub summary: &'static str,
    pub objective: &'static str,
    pub tasks: &'static [Task],
    pub params: &'static [Param],
    pub capabilities: Capabilities,
    pub regularisation: Option<RegularisationSweep>,
    /// What a new experiment sweeps, where the parameter's own default is a poor start.
    pub initial_sweep: Option<RegularisationSweep>,
}

/// What a learner's models can do, like scikit-learn's estimator tags. Guards, explanations and the
/// page ask this, never which learner they have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Capabilities {
    /// The model has one or more trees to draw.
    pub has_trees: bool,
    /// The model combines many others.
    pub is_ensemble: bool,
    /// The model is built in rounds, and can predict after each.
    pub has_rounds: bool,
    /// Whoever has the model file has training rows.
    pub holds_training_rows: bool,
    /// The model exports to ONNX, and so to a Spark scoring job.
    pub exports_model: bool,
    /// Else it suits no task, and describes the features alone.
    pub needs_target: bool,
    /// It gives each row a cluster.
    pub finds_clusters: bool,
    /// It takes `inference`.
    pub has_inference: bool,
    /// It finds text columns, encodes the features and chooses its members itself, and takes
    /// `effort`.
    pub chooses_members: bool,
}

impl Capabilities {
    pub(super) const BASIC: Self = Self {
        has_trees: false,
        is_ensemble: false,
        has_rounds: false,
        holds_training_rows: false,
        exports_model: true,
        needs_target: true,
        finds_clusters: false,
        has_inference: false,
        chooses_members: false,
    };

    pub(super) const INFERENCE: Self = Self {
        has_inference: true,
        ..Self::BASIC
    };
}

/// Values of one parameter that make a simpler model, to offer when a model overfits.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct RegularisationSweep {
    /// The words on its button.
    pub label: &'static str,
    pub param: &'static str,
    pub values: &'static [f64],
}

impl RegularisationSweep {
    /// The list as a recipe holds it, with no point in a whole number.
    pub fn to_value(&self) -> Value {
        let written = |&number: &f64| {
            if number.fract() == 0.0 {
                Value::from(number as u64)
            } else {
                Value::from(number)
            }
        };
        self.values.iter().map(written).collect()
    }
}
