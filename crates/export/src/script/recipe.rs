//! What a training script is written from.

use serde::{Deserialize, Serialize};
use tablab_format::metric::Metric;
use tablab_format::model::{DatePart, ResolvedStep};
use tablab_format::recipe::{Experiment, Params, Recipe};
use tablab_format::schema::{ColumnSpec, ColumnType, Layout};

/// A recipe with all that the engine settled on its table. Every name is written as the table has
/// it.
#[derive(Serialize)]
pub struct ResolvedRecipe<'a> {
    pub recipe: &'a Recipe,
    pub layout: &'a Layout,
    pub columns: &'a [ColumnSpec],
    pub steps: Vec<CleaningStep>,
    pub rows_read: usize,
    pub rows_kept: usize,
    /// The columns that the split goes by.
    pub group: Option<String>,
    pub time: Option<String>,
    pub experiments: Vec<ResolvedExperiment<'a>>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub enum CleaningStep {
    Drop(Vec<String>),
    Distinct,
    /// A filter or a derive step.
    Step(ResolvedStep),
}

/// An experiment with its target, features and candidates settled.
#[derive(Serialize)]
pub struct ResolvedExperiment<'a> {
    pub experiment: &'a Experiment,
    pub target: (String, ColumnType),
    /// Empty for regression.
    pub classes: Vec<String>,
    pub positive: Option<usize>,
    /// One for each class, if the recipe gives them by name.
    pub class_weights: Option<Vec<f64>>,
    pub metric: Metric,
    pub features: Vec<(String, ColumnType, Option<DatePart>)>,
    pub candidates: Vec<Params>,
}
