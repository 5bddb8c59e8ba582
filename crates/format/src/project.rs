//! A project: a recipe with its files and finished models. The browser's store and a project file
//! both hold one.

use serde::{Deserialize, Serialize};

pub use crate::compat::project::*;
use crate::document::{self, DocumentError};
use crate::recipe::{DataOptions, Experiment, Recipe};
use crate::report::ExperimentReport;

pub const VERSION: u32 = 1;
/// The first entry of a project file, which is a zip.
pub const MANIFEST: &str = "tablab-project.json";

/// Tells a project file from other zips, by its first bytes.
pub fn is_project_file(head: &[u8]) -> bool {
    const FIRST_ZIP_NAME: usize = 30;
    head.starts_with(b"PK")
        && head
            .get(FIRST_ZIP_NAME..)
            .is_some_and(|name| name.starts_with(MANIFEST.as_bytes()))
}

/// Names a file whose bytes are kept beside the project.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct FileRef {
    pub id: String,
    pub name: String,
    pub size: u64,
    /// Where it was downloaded from. A file from the user's own disk has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub url: Option<String>,
}

impl FileRef {
    /// The role is in the `id`, as a new field would break released struct literals.
    const TEST_ID_PREFIX: &str = "test-";

    /// Whether it holds the rows of `split.test_file`. It comes after a project's other files.
    pub fn is_test_file(&self) -> bool {
        self.id.starts_with(Self::TEST_ID_PREFIX)
    }

    /// The `id` that a test file takes in place of `id`.
    pub fn test_file_id(id: &str) -> String {
        format!("{}{id}", Self::TEST_ID_PREFIX)
    }
}

/// A project keeps its test file while the recipe names none, so that the edit can be undone.
pub(crate) fn files_in_use(files: &[FileRef], recipe: &Recipe) -> Vec<FileRef> {
    let test_file = recipe.split.keys().test_file;
    let is_used = |file: &&FileRef| !file.is_test_file() || test_file.is_some();
    files.iter().filter(is_used).cloned().collect()
}

/// All that a model depends on. While this stays the same, so does the model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TrainingInputs {
    pub files: Vec<FileRef>,
    /// Pared down to one experiment and the steps that are on.
    pub recipe: Recipe,
}

impl TrainingInputs {
    pub fn of(files: &[FileRef], recipe: &Recipe, experiment: &Experiment) -> Self {
        let recipe = Recipe {
            data: DataOptions {
                source: None,
                fingerprint: None,
                ..recipe.data.clone()
            },
            steps: recipe
                .steps
                .iter()
                .filter(|step| !step.off)
                .cloned()
                .collect(),
            split: recipe.split.clone(),
            features: recipe
                .features
                .clone()
                .filter(|_| experiment.features.is_none()),
            experiments: vec![experiment.clone()],
            ..Recipe::default()
        };
        Self {
            files: files_in_use(files, &recipe),
            recipe,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct TrainedModel {
    pub basis: TrainingInputs,
    pub report: ExperimentReport,
    pub model: FileRef,
}

impl TrainedModel {
    /// Whether running the recipe on these files would give this very model.
    pub fn is_fresh(&self, files: &[FileRef], recipe: &Recipe) -> bool {
        let experiment = recipe
            .experiments
            .iter()
            .find(|experiment| experiment.name == self.report.name);
        experiment
            .is_some_and(|experiment| TrainingInputs::of(files, recipe, experiment) == self.basis)
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Project {
    pub format: String,
    pub version: u32,
    pub recipe: Recipe,
    pub files: Vec<FileRef>,
    pub trained: Vec<TrainedModel>,
}

impl Project {
    pub fn new(recipe: Recipe, files: Vec<FileRef>, trained: Vec<TrainedModel>) -> Self {
        Self {
            format: "tablab-project".to_owned(),
            version: VERSION,
            recipe,
            files,
            trained,
        }
    }

    pub fn from_json(text: &str) -> Result<Self, DocumentError> {
        document::parse(text, "project", VERSION)
    }

    pub fn to_json(&self) -> String {
        // Serialising fails only on a map with keys that are not text, and a project has none.
        serde_json::to_string(self).unwrap_or_default()
    }

    /// The data files, then the model files.
    pub fn contents(&self) -> impl Iterator<Item = &FileRef> {
        self.files
            .iter()
            .chain(self.trained.iter().map(|trained| &trained.model))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::learner::Learner;
    use crate::recipe::{Action, Step};

    #[test]
    fn a_basis_changes_only_with_what_the_model_depends_on() {
        let experiment = Experiment::new("m", "y", Learner::Forest);
        let basis = |edit: &dyn Fn(&mut Recipe)| {
            let mut recipe = Recipe::default();
            edit(&mut recipe);
            TrainingInputs::of(&[], &recipe, &experiment)
        };
        let plain = basis(&|_| {});
        assert_eq!(basis(&|recipe| recipe.title = Some("Mine".into())), plain);
        assert_eq!(
            basis(&|recipe| recipe.steps.push(Step {
                action: Action::Distinct,
                off: true
            })),
            plain
        );
        assert_eq!(
            basis(&|recipe| recipe
                .experiments
                .push(Experiment::new("n", "y", Learner::Tree))),
            plain
        );
        assert_ne!(
            basis(&|recipe| recipe.steps.push(Action::Distinct.into())),
            plain
        );
        assert_ne!(basis(&|recipe| recipe.split.seed = 2), plain);
        assert_ne!(basis(&|recipe| recipe.data.header = Some(false)), plain);
    }
}
