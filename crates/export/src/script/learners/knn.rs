//! Nearest neighbours.

use super::entry::{LearnerMapping, Preprocessing, Sklearn};
use crate::script::ResolvedExperiment;
use crate::script::estimator::{EstimatorMapping, ParamMapping};

pub fn knn(planned: &ResolvedExperiment) -> LearnerMapping {
    let sklearn = Sklearn {
        estimator: EstimatorMapping {
            module: "sklearn.neighbors",
            class: planned.by_task("KNeighborsClassifier", "KNeighborsRegressor"),
            fixed: "",
            params: vec![
                ParamMapping::new("k", "n_neighbors"),
                ParamMapping::new("weights", "weights"),
            ],
            differences: "all training rows are kept, and ties are broken otherwise.",
        },
        preprocessing: Preprocessing::OneHot,
        takes_sample_weight: false,
    };
    LearnerMapping {
        sklearn,
        spark: Err("nearest neighbours"),
    }
}
