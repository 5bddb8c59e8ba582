//! Python scripts. What varies is written here; the rest comes from the files in `python/`.

mod cleaning;
mod expression;
mod python;
mod scoring;
mod sklearn;
mod spark;
mod templates;
mod training;
mod twin;

use tablab_format::metric::Metric;
use tablab_format::model::{DatePart, ResolvedStep};
use tablab_format::recipe::{Experiment, Params, Recipe};
use tablab_format::schema::{ColumnSpec, ColumnType, Layout};

pub use self::scoring::scoring_job;
pub use self::sklearn::sklearn_script;
pub use self::spark::spark_script;

const CELLS: &str = include_str!("../../python/cells.py");
const STEPS: &str = include_str!("../../python/steps.py");
const SPARK_READING: &str = include_str!("../../python/spark_reading.py");

/// A recipe with all that the engine settled on its table. Every name is spelt as the table spells it.
pub struct Analysis<'a> {
    pub recipe: &'a Recipe,
    pub layout: &'a Layout,
    pub columns: &'a [ColumnSpec],
    pub steps: Vec<Cleaning>,
    pub rows_read: usize,
    pub rows_kept: usize,
    /// The columns that the split goes by.
    pub group: Option<String>,
    pub time: Option<String>,
    pub experiments: Vec<Planned<'a>>,
}

#[derive(Clone, PartialEq)]
pub enum Cleaning {
    Drop(Vec<String>),
    Distinct,
    /// A filter or a derive step.
    Step(ResolvedStep),
}

pub struct Planned<'a> {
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
