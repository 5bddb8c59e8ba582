//! The parts of an experiment's report that only some experiments have.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::{
    Bootstrap, ClassScores, Clusters, Components, ExperimentReport, Inference, Metrics, Repeats,
};
use crate::model::Trial;

/// The details' place in [`ExperimentReport::params`]. A new field would break the struct literals
/// of released programs. In JSON they are keys of the experiment, and `params` lacks this one.
pub const DETAILS_KEY: &str = "(details)";

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Details {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inference: Option<Inference>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub components: Option<Components>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub clusters: Option<Clusters>,
    /// Each training row's scores, by the trees whose samples left it out.
    #[serde(skip_serializing_if = "Metrics::is_empty")]
    pub out_of_bag: Metrics,
    /// It follows from the confusion matrix, so it is not kept, and older reports have it too.
    #[serde(skip)]
    pub per_class: Vec<ClassScores>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeats: Option<Repeats>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bootstrap: Option<Bootstrap>,
    /// What a learner that chooses its members tried, and what it kept.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub members: Vec<Trial>,
}

impl ExperimentReport {
    pub fn details(&self) -> Details {
        // Through text, so that the page links one reader of these types and not two.
        let text = self.params.get(DETAILS_KEY).map(Value::to_string);
        let kept = text.and_then(|text| serde_json::from_str(&text).ok());
        Details {
            per_class: self.class_scores(),
            ..kept.unwrap_or_default()
        }
    }

    pub(super) fn class_scores(&self) -> Vec<ClassScores> {
        let diagnostics = self.diagnostics.as_ref();
        diagnostics.map_or_else(Vec::new, |own| own.class_scores(&self.classes))
    }

    pub fn set_details(&mut self, details: &Details) {
        self.params.shift_remove(DETAILS_KEY);
        let text = serde_json::to_string(details).unwrap_or_default();
        if let Ok(Value::Object(keys)) = serde_json::from_str(&text)
            && !keys.is_empty()
        {
            self.params.insert(DETAILS_KEY.to_owned(), keys.into());
        }
    }

    pub fn update_details(&mut self, change: impl FnOnce(&mut Details)) {
        let mut details = self.details();
        change(&mut details);
        self.set_details(&details);
    }

    /// The winner's parameters, with no details among them.
    pub fn winning_params(&self) -> crate::recipe::Params {
        let mut params = self.params.clone();
        params.shift_remove(DETAILS_KEY);
        params
    }

    /// Else it has no scores, and its `task` and `metric` mean nothing.
    pub fn has_target(&self) -> bool {
        self.learner.capabilities().needs_target
    }
}
