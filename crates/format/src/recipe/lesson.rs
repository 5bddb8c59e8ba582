//! A teacher's text and questions for each of the workbench's six steps.

use serde::{Deserialize, Serialize};

/// One of the workbench's six steps. (A `Step` is a cleaning step.)
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Section {
    #[default]
    Data,
    Prepare,
    Explore,
    Train,
    Evaluate,
    Predict,
}

impl Section {
    pub const ALL: [Self; 6] = [
        Self::Data,
        Self::Prepare,
        Self::Explore,
        Self::Train,
        Self::Evaluate,
        Self::Predict,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Self::Data => "Data",
            Self::Prepare => "Prepare",
            Self::Explore => "Explore",
            Self::Train => "Train",
            Self::Evaluate => "Evaluate",
            Self::Predict => "Predict",
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct LessonPart {
    /// Markdown.
    pub text: String,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub questions: Vec<LessonQuestion>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Prompt"))]
#[serde(default, deny_unknown_fields)]
pub struct LessonQuestion {
    pub ask: String,
    #[serde(skip_serializing_if = "String::is_empty")]
    pub answer: String,
}
