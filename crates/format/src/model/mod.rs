//! The model file: everything needed to score a raw table. A row goes through `columns`, `steps`,
//! `features` and `predictor`, in that order.

mod check;
mod check_preprocessing;
mod ensemble;
mod far;
mod feature;
mod file;
mod glm;
mod nonlinear;
mod predictor;
mod preprocessing;
mod spelling;
mod symmetric;
pub mod text;
mod tree;
mod unsupervised;

use serde::{Deserialize, Serialize};

pub use self::ensemble::{Combination, FittedMember, Trial, WeightedMedian};
pub use self::far::{NearRange, TREND_SUFFIX};
pub use self::feature::{DatePart, Encoding, Feature};
pub use self::file::ModelError;
pub use self::glm::{Family, FitSummary, Glm, Term};
pub use self::nonlinear::{
    Kernel, MAX_SVM_CLASSES, Network, Quadratic, QuadraticScore, SupportGroup, SupportVectors,
};
pub use self::predictor::{BoostedTrees, Likelihood, Linear, NaiveBayes, Neighbours, Predictor};
pub use self::preprocessing::{Derivation, Preprocessed};
pub use self::spelling::{LevelSpellings, level_key};
pub use self::symmetric::{MAX_SYMMETRIC_DEPTH, SymmetricTree, SymmetricTrees};
pub use self::tree::{Child, Tree};
pub use self::unsupervised::{NearestPoint, PrincipalAxes};
pub use crate::compat::model::*;
use crate::expr::Expr;
use crate::learner::Learner;
use crate::recipe::missing::in_model_file;
use crate::recipe::{MissingMarks, Params, Task};
use crate::schema::ColumnSpec;

pub const FORMAT: &str = "tablab-model";
/// The version of a model that needs nothing newer. See [`Model::lowest_version`].
pub const VERSION: u32 = 1;
/// The newest version that can be read.
pub const NEWEST_VERSION: u32 = 2;
/// The largest model file, in bytes.
pub const MAX_BYTES: usize = 500_000_000;
/// The most classes of a target.
pub const MAX_CLASSES: usize = 500;
/// The most levels that a feature tells apart. Rarer ones count as unseen.
pub const MAX_LEVELS: usize = 10_000;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Model {
    pub format: String,
    pub version: u32,
    pub name: String,
    pub learner: Learner,
    /// Those that the recipe gave, one value each.
    pub params: Params,
    pub target: ModelTarget,
    pub train_rows: usize,
    /// It was fitted again on training and test rows together, after it was evaluated.
    pub refit_all: bool,
    /// The raw columns that the steps, the features or the target read.
    pub columns: Vec<RawColumn>,
    /// The marks for a missing value, if the recipe replaced the usual ones or added to them.
    #[serde(
        default,
        skip_serializing_if = "Option::is_none",
        with = "in_model_file"
    )]
    #[cfg_attr(test, schemars(with = "Option<in_model_file::Marks>"))]
    pub missing: Option<Vec<String>>,
    pub steps: Vec<ResolvedStep>,
    pub features: Vec<Feature>,
    pub predictor: Predictor,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Target"))]
pub struct ModelTarget {
    pub name: String,
    pub task: Task,
    /// Empty for regression.
    pub classes: Vec<String>,
    /// Of two classes, the index of the one that `threshold` speaks of.
    pub positive: Option<usize>,
    /// A row is positive from this probability up. Without it, the first likeliest class is
    /// predicted.
    pub threshold: Option<f64>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct RawColumn {
    pub spec: ColumnSpec,
    /// Present if a feature comes from this column, which a file must then have.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub profile: Option<Profile>,
}

/// A raw column as it was in training: for forms, to notice drift and far values, and to find a
/// level that is spelt another way.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Profile {
    /// The median or the most frequent level, as a user would type it.
    pub typical: String,
    /// A category's most frequent levels.
    pub levels: Vec<String>,
    /// Ascending upper bounds of ranges of a number. They run from its least to its greatest value.
    pub edges: Vec<f64>,
    /// The share of rows in each level or range, then of all other values, then of missing values.
    pub shares: Vec<f64>,
}

impl Profile {
    /// Whether it is of a category, and no row of its sample had a level that it does not list.
    pub fn has_all_levels(&self) -> bool {
        !self.levels.is_empty() && self.shares.get(self.levels.len()) == Some(&0.0)
    }
}

/// A step of the recipe, or one that training added after them, with its SQL resolved.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema), schemars(rename = "Step"))]
pub struct ResolvedStep {
    /// The column that it adds or replaces. A step without one is a filter.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub derive: Option<String>,
    pub sql: String,
    pub expr: Expr,
}

/// What it takes to compute some columns of the cleaned table.
#[derive(Debug, Clone, PartialEq)]
pub struct Lineage<'a> {
    /// The raw columns that are read.
    pub columns: Vec<&'a str>,
    /// Indices of the derive steps to run, ascending.
    pub steps: Vec<usize>,
}

impl<'a> Lineage<'a> {
    /// Follows `wanted` back through `steps`.
    pub fn of(steps: &'a [ResolvedStep], wanted: impl IntoIterator<Item = &'a str>) -> Self {
        let mut lineage = Self {
            columns: Vec::new(),
            steps: Vec::new(),
        };
        lineage.want(wanted);
        for (index, step) in steps.iter().enumerate().rev() {
            if let Some(place) = lineage
                .columns
                .iter()
                .position(|&name| Some(name) == step.derive.as_deref())
            {
                lineage.columns.remove(place);
                lineage.steps.insert(0, index);
                lineage.want(step.expr.columns());
            }
        }
        lineage
    }

    fn want(&mut self, names: impl IntoIterator<Item = &'a str>) {
        for name in names {
            if !self.columns.contains(&name) {
                self.columns.push(name);
            }
        }
    }
}

impl Model {
    /// The lowest version whose scorers score this model rightly. Version 2 adds `also_missing`,
    /// the predictors after `NaiveBayes`, and the learners after `lda`.
    pub fn lowest_version(&self) -> u32 {
        let of_columns = self.columns.iter().map(|column| &column.spec.missing);
        let adds_marks = |field: &Option<Vec<String>>| {
            !MissingMarks::from_field(field.as_deref()).also.is_empty()
        };
        let is_of_version_1 = matches!(
            self.predictor,
            Predictor::Linear(_)
                | Predictor::Forest(_)
                | Predictor::Boosting(_)
                | Predictor::Knn(_)
                | Predictor::NaiveBayes(_)
        );
        if !is_of_version_1 || of_columns.chain([&self.missing]).any(adds_marks) {
            2
        } else {
            self.learner.model_version()
        }
    }

    /// The raw columns and the steps that a prediction needs.
    pub fn lineage(&self) -> Lineage<'_> {
        Lineage::of(
            &self.steps,
            self.features.iter().map(|feature| feature.column.as_str()),
        )
    }
}

/// How many raw scores a linear or tree model gives: one, which of two classes speaks for the
/// second, or else one for each class.
pub fn outputs(classes: usize) -> usize {
    if classes > 2 { classes } else { 1 }
}
