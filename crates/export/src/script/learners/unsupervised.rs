//! Principal components and the clusterings.

use super::entry::{LearnerMapping, Preprocessing, Sklearn};
use crate::script::estimator::{EstimatorMapping, ParamMapping};

/// The Spark script passes over every experiment that has no target, before it asks for a mapping.
fn without_target(estimator: EstimatorMapping) -> LearnerMapping {
    let sklearn = Sklearn {
        estimator,
        preprocessing: Preprocessing::OneHotDense,
        takes_sample_weight: false,
    };
    LearnerMapping {
        sklearn,
        spark: Err("mapping for this learner"),
    }
}

pub fn pca() -> LearnerMapping {
    without_target(EstimatorMapping {
        module: "sklearn.decomposition",
        class: "PCA",
        fixed: "svd_solver=\"full\"",
        params: vec![ParamMapping::new("components", "n_components")],
        differences: "without `n_components`, all the components are kept.",
    })
}

pub fn kmeans() -> LearnerMapping {
    without_target(EstimatorMapping {
        module: "sklearn.cluster",
        class: "KMeans",
        fixed: "random_state=0",
        params: vec![
            ParamMapping::new("k", "n_clusters"),
            ParamMapping::new("n_init", "n_init").auto("10"),
            ParamMapping::new("max_iter", "max_iter"),
        ],
        differences: "the starts are other random draws, and clusters are not numbered by size.",
    })
}

pub fn hierarchical() -> LearnerMapping {
    without_target(EstimatorMapping {
        module: "sklearn.cluster",
        class: "AgglomerativeClustering",
        fixed: "",
        params: vec![
            ParamMapping::new("k", "n_clusters"),
            ParamMapping::new("linkage", "linkage"),
        ],
        differences: "all the rows are joined, however many, and clusters are not numbered by size.",
    })
}

pub fn gaussian_mixture() -> LearnerMapping {
    without_target(EstimatorMapping {
        module: "sklearn.mixture",
        class: "GaussianMixture",
        fixed: "random_state=0",
        params: vec![
            ParamMapping::new("k", "n_components"),
            ParamMapping::new("covariance", "covariance_type"),
            ParamMapping::new("reg_covar", "reg_covar"),
            ParamMapping::new("n_init", "n_init").auto("5"),
            ParamMapping::new("max_iter", "max_iter"),
            ParamMapping::new("tolerance", "tol"),
        ],
        differences: "the starts are other random draws, and clusters are not numbered by size.",
    })
}
