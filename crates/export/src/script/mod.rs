//! Python scripts. What varies is written here; the rest comes from the files in `python/`.

mod cleaning;
mod estimator;
mod expression;
mod learners;
mod library;
mod notebook;
mod options;
mod python;
mod reading;
mod recipe;
mod scoring;
mod sklearn;
mod spark;
mod split;
mod templates;
mod training;

pub use self::notebook::sklearn_notebook;
pub use self::recipe::{CleaningStep, ResolvedExperiment, ResolvedRecipe};
pub use self::scoring::scoring_job;
pub use self::sklearn::sklearn_script;
pub use self::spark::spark_script;
pub use self::split::TEST_COLUMN;

const ARGUMENTS: &str = include_str!("../../python/arguments.py");
const PANDAS_READING: &str = include_str!("../../python/pandas_reading.py");
const CELLS: &str = include_str!("../../python/cells.py");
const STEPS: &str = include_str!("../../python/steps.py");
const SPARK_READING: &str = include_str!("../../python/spark_reading.py");
