//! AdaBoost, and the learners that are made of others.

use tablab_format::recipe::{Experiment, Task};

use super::entry::{LearnerMapping, Preprocessing, Sklearn};
use super::mapping;
use crate::script::ResolvedExperiment;
use crate::script::estimator::{EstimatorMapping, ParamMapping};

pub fn adaboost(planned: &ResolvedExperiment) -> LearnerMapping {
    let depth = if planned.classes.len() == 2 { "1" } else { "3" };
    let sklearn = Sklearn {
        estimator: EstimatorMapping {
            module: "sklearn.ensemble",
            class: planned.by_task("adaboost_classifier", "adaboost_regressor"),
            fixed: "",
            params: vec![
                ParamMapping::new("trees", "n_estimators"),
                ParamMapping::new("learning_rate", "learning_rate"),
                ParamMapping::new("max_depth", "estimator__max_depth").auto(depth),
            ],
            differences: "numbers are not binned, a category is split by its target's mean, and \
                 probabilities stay near even, as the votes are divided by their total.",
        },
        preprocessing: Preprocessing::TargetEncodedImputed,
        takes_sample_weight: true,
    };
    LearnerMapping {
        sklearn,
        spark: Err("AdaBoost"),
    }
}

pub fn bagging(planned: &ResolvedExperiment) -> LearnerMapping {
    let estimator = EstimatorMapping {
        module: "sklearn.ensemble",
        class: planned.by_task("BaggingClassifier", "BaggingRegressor"),
        fixed: "random_state=0",
        params: vec![
            ParamMapping::new("n_estimators", "n_estimators"),
            ParamMapping::new("max_samples", "max_samples").converted("float({})"),
        ],
        differences: "the columns are encoded once, not for each sample, and the member differs as \
             it does alone.",
    };
    of_members(planned, estimator, "bagging of any learner")
}

const SHARED_ENCODING: &str =
    "the members share one encoding of the columns, and each differs as it does alone.";

pub fn voting(planned: &ResolvedExperiment) -> LearnerMapping {
    let estimator = EstimatorMapping {
        module: "sklearn.ensemble",
        class: planned.by_task("VotingClassifier", "VotingRegressor"),
        fixed: planned.by_task("voting=\"soft\"", ""),
        params: Vec::new(),
        differences: SHARED_ENCODING,
    };
    of_members(planned, estimator, "voting")
}

pub fn stacking(planned: &ResolvedExperiment) -> LearnerMapping {
    let estimator = EstimatorMapping {
        module: "sklearn.ensemble",
        class: planned.by_task("StackingClassifier", "StackingRegressor"),
        fixed: "",
        params: vec![ParamMapping::new("folds", "cv")],
        differences: "the members share one encoding of the columns, and each differs as it does \
             alone. The inner folds heed no groups or time.",
    };
    of_members(planned, estimator, "stacking")
}

fn of_members(
    planned: &ResolvedExperiment,
    estimator: EstimatorMapping,
    spark_lacks: &'static str,
) -> LearnerMapping {
    let members = map_members(planned, |member| mapping(member).sklearn);
    // Dense standard scores and indicators suit every estimator.
    let own = members.iter().map(|member| member.preprocessing);
    let shared = own.reduce(|a, b| {
        if a == b {
            a
        } else {
            Preprocessing::OneHotDense
        }
    });
    let sklearn = Sklearn {
        estimator,
        preprocessing: shared.unwrap_or(Preprocessing::OneHotDense),
        takes_sample_weight: members.iter().all(|member| member.takes_sample_weight),
    };
    LearnerMapping {
        sklearn,
        spark: Err(spark_lacks),
    }
}

/// Visits each member as if it were the experiment's learner.
fn map_members<T>(planned: &ResolvedExperiment, visit: fn(&ResolvedExperiment) -> T) -> Vec<T> {
    let task = planned.by_task(Task::Classification, Task::Regression);
    let param = planned.experiment.learner.member_param();
    let members = param.map(|param| param.members(&planned.experiment.params, task));
    let mut visited = Vec::new();
    for member in members.unwrap_or_default() {
        let experiment = Experiment {
            learner: member.learner,
            params: member.params,
            ..planned.experiment.clone()
        };
        visited.push(visit(&ResolvedExperiment {
            experiment: &experiment,
            target: planned.target.clone(),
            classes: planned.classes.clone(),
            class_weights: planned.class_weights.clone(),
            features: planned.features.clone(),
            candidates: Vec::new(),
            ..*planned
        }));
    }
    visited
}

/// The argument that gives scikit-learn an ensemble's members.
pub fn members_argument(planned: &ResolvedExperiment) -> Option<String> {
    let param = planned.experiment.learner.member_param()?;
    let members = map_members(planned, |member| {
        let estimator = mapping(member).sklearn.estimator;
        let code = format!(
            "{}({})",
            estimator.class,
            estimator.arguments(member).join(", ")
        );
        (member.experiment.learner.name(), code)
    });
    if !param.is_list {
        return Some(format!("{}={}", param.name, members.first()?.1));
    }
    let named = |(number, (name, code))| format!("            (\"{name}_{number}\", {code}),\n");
    let lines: String = (1..).zip(members).map(named).collect();
    Some(format!("{}=[\n{lines}        ]", param.name))
}

/// The imports of the experiment's estimator, and of any members.
pub fn sklearn_imports(planned: &ResolvedExperiment) -> Vec<String> {
    let mut imports = map_members(planned, sklearn_imports).concat();
    imports.push(mapping(planned).sklearn.estimator.import());
    imports
}
