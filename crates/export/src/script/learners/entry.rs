//! What a learner's entry holds.

use tablab_format::learner::ParamDefault;
use tablab_format::model::DatePart;
use tablab_format::schema::ColumnType;

use crate::script::ResolvedExperiment;
use crate::script::estimator::{EstimatorMapping, values};

pub struct LearnerMapping {
    pub sklearn: Sklearn,
    /// Or what Spark lacks, in words that follow "Spark ML has no".
    pub spark: Result<Spark, &'static str>,
}

pub struct Sklearn {
    pub estimator: EstimatorMapping,
    pub preprocessing: Preprocessing,
    /// Its `fit` takes `sample_weight`, which is how `class_weight` is carried over.
    pub takes_sample_weight: bool,
}

/// The transformer in front of a scikit-learn estimator.
#[derive(Clone, Copy, PartialEq)]
pub enum Preprocessing {
    /// Categories are one-hot, a missing number is the mean, and every column is standardised.
    OneHotScaled,
    /// Likewise, for an estimator that takes no sparse matrix.
    OneHotScaledDense,
    /// As `OneHotScaled`, but the indicators stay 0 or 1.
    OneHot,
    /// Likewise, for an estimator that takes no sparse matrix.
    OneHotDense,
    /// Categories are target encoded, and numbers pass through.
    TargetEncoded,
    /// Likewise, but a missing number is the mean.
    TargetEncodedImputed,
}

pub struct Spark {
    pub estimator: EstimatorMapping,
    /// Categories are one-hot, and not indices.
    pub one_hot: bool,
    /// It takes two classes only, so for more it is wrapped in `OneVsRest`.
    pub is_binary_only: bool,
    /// How many trees it grows one after another, each in several jobs.
    pub rounds: f64,
}

impl ResolvedExperiment<'_> {
    pub(super) fn by_task<T>(&self, classification: T, regression: T) -> T {
        if self.classes.is_empty() {
            regression
        } else {
            classification
        }
    }

    /// A parameter's first value, or else its default if that is a number.
    pub(super) fn first_number(&self, name: &str) -> Option<f64> {
        let default = self.experiment.learner.param(name)?.default;
        match (self.experiment.params.get(name), default) {
            (Some(given), _) => values(given).first()?.as_f64(),
            (None, ParamDefault::Number(number)) => Some(number),
            (None, _) => None,
        }
    }

    pub(super) fn has_categories(&self) -> bool {
        self.features.iter().any(|(_, kind, part)| {
            *kind == ColumnType::Category || *part == Some(DatePart::Weekday)
        })
    }

    pub(super) fn spark_module(&self) -> &'static str {
        self.by_task("pyspark.ml.classification", "pyspark.ml.regression")
    }
}
