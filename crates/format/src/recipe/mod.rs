//! The recipe: a whole analysis as a small JSON document.

mod data;
mod data_json;
mod experiment;
mod experiment_json;
mod lesson;
pub(crate) mod missing;
pub mod options;
pub mod preprocess;
mod split;
mod step;
mod view;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

pub use self::data::{ColumnOptions, DataOptions};
pub use self::experiment::{
    ClassWeight, Experiment, Params, RandomSearch, SplitOptions, Threshold, Weighting,
};
pub use self::lesson::{LessonPart, LessonQuestion, Section};
pub use self::missing::MissingMarks;
pub use self::split::{FoldRule, Folds, SplitKeys};
pub use self::step::{Action, Step};
pub use self::view::{ChartKind, View};
pub use crate::compat::recipe::*;
use crate::document::{self, DocumentError};
pub use crate::task::Task;

pub const VERSION: u32 = 1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Recipe {
    pub format: String,
    pub version: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    pub data: DataOptions,
    pub steps: Vec<Step>,
    pub views: Vec<View>,
    pub split: SplitOptions,
    /// The default for all experiments. `None` is every usable column but the target.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub features: Option<Vec<String>>,
    pub experiments: Vec<Experiment>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub lesson: BTreeMap<Section, LessonPart>,
    /// The student's own words, for the report.
    #[serde(skip_serializing_if = "String::is_empty")]
    pub comments: String,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            format: "tablab-recipe".to_owned(),
            version: VERSION,
            title: None,
            data: DataOptions::default(),
            steps: Vec::new(),
            views: Vec::new(),
            split: SplitOptions::default(),
            features: None,
            experiments: Vec::new(),
            lesson: BTreeMap::new(),
            comments: String::new(),
        }
    }
}

impl Recipe {
    /// Reads the document's shape. Its values are checked when it runs, so that the page can open a
    /// recipe with mistakes and show each beside its field.
    pub fn from_json(text: &str) -> Result<Self, DocumentError> {
        document::parse(text, "recipe", VERSION)
    }

    pub fn to_json(&self) -> String {
        // Serialising fails only on a map with keys that are not text, and a recipe has none.
        serde_json::to_string_pretty(self).unwrap_or_default() + "\n"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(body: &str) -> String {
        Recipe::from_json(&format!(
            r#"{{"format": "tablab-recipe", "version": 1, {body}}}"#
        ))
        .unwrap_err()
        .to_string()
    }

    #[test]
    fn the_taxi_recipe_survives_saving() {
        let recipe = Recipe::from_json(include_str!(
            "../../../../web/static/samples/taxi.recipe.json"
        ))
        .unwrap();
        assert_eq!(
            (
                recipe.steps.len(),
                recipe.views.len(),
                recipe.experiments.len()
            ),
            (8, 4, 9)
        );
        assert_eq!(Recipe::from_json(&recipe.to_json()).unwrap(), recipe);
    }

    #[test]
    fn a_mistake_is_placed_and_gets_the_nearest_name() {
        assert!(error(r#""split": {"fold": 3}"#).contains("Did you mean `folds`?"));
        assert!(error(r#""steps": [{"filtre": "x"}]"#).contains("Did you mean `filter`?"));
        assert!(error(r#""steps": [{"derive": "x"}]"#).contains("`as`"));
        let learner =
            error(r#""experiments": [{"name": "m", "target": "y", "learner": "forrest"}]"#);
        assert!(
            learner.contains("experiments[0].learner") && learner.contains("`forest`"),
            "{learner}"
        );
    }

    #[test]
    fn a_newer_version_is_refused_as_newer() {
        let error = Recipe::from_json(r#"{"format": "tablab-recipe", "version": 2, "novel": 1}"#)
            .unwrap_err();
        assert_eq!(
            error,
            DocumentError::Newer {
                kind: "recipe",
                found: 2,
                newest: 1
            }
        );
    }
}
