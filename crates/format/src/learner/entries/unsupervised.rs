//! The entries of the learners that have no target.

use crate::learner::common::{max_iter, param, real, tolerance, whole};
use crate::learner::info::{Capabilities, LearnerInfo};
use crate::learner::param::ParamDefault::{Auto, Choice, Number};
use crate::learner::param::{Domain, Param};
use crate::model::MAX_CLASSES;

const WITHOUT_TARGET: Capabilities = Capabilities {
    needs_target: false,
    ..Capabilities::BASIC
};

const CLUSTERING: Capabilities = Capabilities {
    finds_clusters: true,
    ..WITHOUT_TARGET
};

const K: Param = param(
    "k",
    whole(2, MAX_CLASSES as u64),
    Number(3.0),
    "How many clusters. Give several to compare them.",
);

pub const PCA: LearnerInfo = LearnerInfo {
    name: "pca",
    title: "Principal component analysis",
    summary: "Finds the few directions along which the rows differ most.",
    objective: "The components are the eigenvectors of the scaled features' covariance, each with \
                its largest loading positive. It takes up to 1,000 terms.",
    tasks: &[],
    params: &[param(
        "components",
        whole(1, 1000),
        Auto("all that vary, up to 10"),
        "How many components are kept.",
    )],
    capabilities: WITHOUT_TARGET,
    regularisation: None,
    initial_sweep: None,
};

pub const KMEANS: LearnerInfo = LearnerInfo {
    name: "kmeans",
    title: "k-means clustering",
    summary: "Groups the rows around k means.",
    objective: "Minimises the inertia, the sum of squared distances from each row to its cluster's \
                mean, by Lloyd's algorithm from k-means++ starts. Past 20,000 rows and 1,000 \
                for each cluster, the starts run on a sample, and the best two go on to all the \
                rows. A sweep is won by the silhouette.",
    tasks: &[],
    params: &[
        K,
        param(
            "n_init",
            whole(1, 1000),
            Auto("10; up to 100 for a small table"),
            "How many starts are tried. The one with the least inertia is kept.",
        ),
        max_iter(300.0, "The most passes over the rows from each start."),
    ],
    capabilities: CLUSTERING,
    regularisation: None,
    initial_sweep: None,
};

pub const HIERARCHICAL: LearnerInfo = LearnerInfo {
    name: "hierarchical",
    title: "Hierarchical clustering",
    summary: "Joins the two nearest groups again and again, until k are left.",
    objective: "Agglomerates by Euclidean distance. The model holds its rows, up to a seeded \
                sample of 5,000, and any other row joins the cluster of the nearest one. A sweep \
                is won by the silhouette.",
    tasks: &[],
    params: &[
        K,
        param(
            "linkage",
            Domain::Choice(&["ward", "complete", "average", "single"]),
            Choice("ward"),
            "How far apart two groups are: by the rise in inertia, or by their furthest, mean or \
             nearest pair of rows.",
        ),
    ],
    capabilities: Capabilities {
        holds_training_rows: true,
        ..CLUSTERING
    },
    regularisation: None,
    initial_sweep: None,
};

pub const GAUSSIAN_MIXTURE: LearnerInfo = LearnerInfo {
    name: "gaussian_mixture",
    title: "Gaussian mixture",
    summary: "Fits k bell curves, and gives each row a probability of belonging to each.",
    objective: "Maximises the likelihood by EM, from k-means starts. It takes up to 200 terms. A \
                sweep is won by the BIC.",
    tasks: &[],
    params: &[
        K,
        param(
            "covariance",
            Domain::Choice(&["full", "tied", "diag", "spherical"]),
            Choice("full"),
            "Each cluster has any shape, one shared shape, a shape along the axes, or a round one.",
        ),
        param(
            "reg_covar",
            real(1e-12, 1e6),
            Number(1e-6),
            "Added to each variance, so that none is 0.",
        ),
        param(
            "n_init",
            whole(1, 1000),
            Auto("1; up to 10 for a small table"),
            "How many starts are tried. The likeliest result is kept.",
        ),
        max_iter(300.0, "The most steps of EM from each start."),
        tolerance(
            1e-4,
            "Stop once the mean log likelihood rises by less than this.",
        ),
    ],
    capabilities: CLUSTERING,
    regularisation: None,
    initial_sweep: None,
};
