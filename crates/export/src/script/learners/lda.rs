//! Linear discriminant analysis.

use super::entry::{LearnerMapping, Preprocessing, Sklearn};
use crate::script::estimator::EstimatorMapping;

pub fn lda() -> LearnerMapping {
    let sklearn = Sklearn {
        estimator: EstimatorMapping {
            module: "sklearn.discriminant_analysis",
            class: "LinearDiscriminantAnalysis",
            fixed: "",
            params: Vec::new(),
            differences: "a direction in which no class varies is ignored.",
        },
        preprocessing: Preprocessing::OneHotScaledDense,
        takes_sample_weight: false,
    };
    LearnerMapping {
        sklearn,
        spark: Err("linear discriminant analysis"),
    }
}
