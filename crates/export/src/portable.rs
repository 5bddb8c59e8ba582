//! An export as JSON text, so that the page's engine can leave the writing to a module that is
//! fetched on first use.

use serde::Deserialize;
use tablab_format::metric::Metric;
use tablab_format::model::{DatePart, Model};
use tablab_format::note::InputError;
use tablab_format::recipe::{Experiment, Params, Recipe};
use tablab_format::schema::{ColumnSpec, ColumnType, Layout};

use crate::{CleaningStep, ResolvedExperiment, ResolvedRecipe};

/// Writes the export called `kind`: `onnx` or `scoring_job` from a model file, and
/// `sklearn_script`, `spark_script` or `sklearn_notebook` from [`ResolvedRecipe::to_json`].
pub fn write_from_json(kind: &str, json: &str) -> Result<Vec<u8>, InputError> {
    let model = || Model::from_json(json).map_err(InputError::new);
    let write = match kind {
        "onnx" => return crate::onnx(&model()?),
        "scoring_job" => return Ok(crate::scoring_job(&model()?)?.into_bytes()),
        "sklearn_script" => crate::sklearn_script,
        "spark_script" => crate::spark_script,
        "sklearn_notebook" => crate::sklearn_notebook,
        _ => return Err(InputError::new(format!("There is no export `{kind}`."))),
    };
    let owned: OwnedRecipe = serde_json::from_str(json).map_err(InputError::new)?;
    Ok(write(&owned.borrowed())?.into_bytes())
}

impl ResolvedRecipe<'_> {
    /// For [`write_from_json`] of the same release. It is no stored format.
    pub fn to_json(&self) -> Result<String, InputError> {
        serde_json::to_string(self).map_err(InputError::new)
    }
}

/// Unknown fields are refused, so that one which [`ResolvedRecipe`] gains cannot be lost here.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct OwnedRecipe {
    recipe: Recipe,
    layout: Layout,
    columns: Vec<ColumnSpec>,
    steps: Vec<CleaningStep>,
    rows_read: usize,
    rows_kept: usize,
    group: Option<String>,
    time: Option<String>,
    experiments: Vec<OwnedExperiment>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct OwnedExperiment {
    experiment: Experiment,
    target: (String, ColumnType),
    classes: Vec<String>,
    positive: Option<usize>,
    class_weights: Option<Vec<f64>>,
    metric: Metric,
    features: Vec<(String, ColumnType, Option<DatePart>)>,
    candidates: Vec<Params>,
}

impl OwnedRecipe {
    fn borrowed(&self) -> ResolvedRecipe<'_> {
        ResolvedRecipe {
            recipe: &self.recipe,
            layout: &self.layout,
            columns: &self.columns,
            steps: self.steps.clone(),
            rows_read: self.rows_read,
            rows_kept: self.rows_kept,
            group: self.group.clone(),
            time: self.time.clone(),
            experiments: self
                .experiments
                .iter()
                .map(OwnedExperiment::borrowed)
                .collect(),
        }
    }
}

impl OwnedExperiment {
    fn borrowed(&self) -> ResolvedExperiment<'_> {
        ResolvedExperiment {
            experiment: &self.experiment,
            target: self.target.clone(),
            classes: self.classes.clone(),
            positive: self.positive,
            class_weights: self.class_weights.clone(),
            metric: self.metric,
            features: self.features.clone(),
            candidates: self.candidates.clone(),
        }
    }
}
